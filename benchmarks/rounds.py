"""Repeat timings on a machine that is shared with other work."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

Key = TypeVar("Key")
Trial = Callable[[], Sequence[float]]

CALM_SHARE = 0.02
PATIENCE_MINUTES = 2


class Round(NamedTuple):
    stolen_share: float
    figures: Sequence[float]


def stolen_seconds() -> float:
    """How long a hypervisor has withheld this machine's cores. Only Linux tells."""
    if sys.platform != "linux":
        return 0.0
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def one_round(trial: Trial) -> Round:
    start, stolen = time.perf_counter(), stolen_seconds()
    figures = trial()
    return Round((stolen_seconds() - stolen) / (time.perf_counter() - start), figures)


def calm_rounds(trials: Mapping[Key, Trial], count: int) -> dict[Key, list[Sequence[float]]]:
    """The figures of each round. Trials take turns, so no busy minute falls on one alone."""
    rounds: dict[Key, list[Round]] = {key: [] for key in trials}

    def take_turns(keys: Iterable[Key]) -> None:
        for key in keys:
            rounds[key].append(one_round(trials[key]))
            print(key, rounds[key][-1], file=sys.stderr)

    def calmest(key: Key) -> list[Round]:
        return sorted(rounds[key], key=lambda past: past.stolen_share)[:count]

    take_turns([*trials] * count)
    end = time.perf_counter() + 60 * PATIENCE_MINUTES
    while disturbed := [key for key in trials if calmest(key)[-1].stolen_share >= CALM_SHARE]:
        if time.perf_counter() > end:
            print(f"{len(disturbed)} trials stayed disturbed:", *disturbed, file=sys.stderr)
            break
        take_turns(disturbed)
    return {key: [kept.figures for kept in calmest(key)] for key in trials}


def how_measured(count: int) -> str:
    return (
        f"Each figure is the median of {count} rounds. Those in which a hypervisor withheld the "
        f"cores for {100 * CALM_SHARE:.0f} % of the time are replaced by calmer ones, for up to "
        f"{PATIENCE_MINUTES} minutes."
    )
