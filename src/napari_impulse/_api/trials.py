"""Run several methods on one noisy image, and score them with or without a reference."""

import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from .._core.arrays import as_image
from .._core.errors import ImpulseError
from .._core.types import Array, Progress
from .._methods.table import find_method
from .._metrics import METRICS, evaluate
from .denoising import denoise, estimate_noise
from .held_out import spoil_clean_pixels
from .results import Result

LITERAL = str | int | float | None
"""The values that can be written out in a call or a command."""

Entry: TypeAlias = str | tuple[str, Mapping[str, Any]]
"""A method's name, or its name and parameters."""

NOISY_INPUT = "noisy input"
"""Stands for the method in a row that scores the image before any cleaning."""

EXPLANATIONS = METRICS | {
    "density": "Share of pixels that the added noise hit",
    "changed": "Pixels that the method replaced",
    "mean_change": "Mean size of those changes, in the image's units",
    "largest_change": "Size of the largest change",
    "noise_left": "Density of the impulse noise that can still be found in the result",
    "held_out_error": "Error at clean pixels that were spoiled on purpose, then repaired",
    "held_out_rank": "Rank by that error. It does not count harm done to other clean pixels",
    "runs": "Images times seeds. Figures are their mean ± standard deviation",
    "seconds": "Wall time, without compiling",
}


@dataclass(eq=False)
class Trial:
    """One method's result and scores, or the reason that it does not suit the image."""

    label: str
    noisy: Array
    result: Result | None = None
    scores: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    reference: Array | None = None
    baseline: dict[str, Any] = field(default_factory=dict)
    """The row of the noisy image itself, if there is a reference."""

    @property
    def row(self) -> dict[str, Any]:
        return {
            "method": self.label,
            **self.scores,
            **({"error": self.error} if self.error else {}),
        }


def describe_params(params: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name}={value!r}" if isinstance(value, LITERAL) else f"{name}=<{type(value).__name__}>"
        for name, value in params.items()
    )


def checked_entries(methods: Iterable[Entry]) -> dict[str, tuple[str, dict[str, Any]]]:
    """Name and parameters by label. A misspelling fails here, before any work."""
    entries = {}
    for entry in [methods] if isinstance(methods, str) else methods:
        name, params = (entry, {}) if isinstance(entry, str) else entry
        find_method(name).check(params)
        entries[f"{name}({describe_params(params)})" if params else name] = (name, dict(params))
    if not entries:
        raise ImpulseError("Choose at least one method to compare.")
    return entries


def run_trials(
    noisy: Any,
    methods: Iterable[Entry],
    *,
    reference: Any = None,
    true_map: Any = None,
    hold_out: bool = False,
    data_range: float | None = None,
    channel_axis: int | None = None,
    alpha: bool | None = None,
    progress: Progress | None = None,
) -> list[Trial]:
    """Score each method against `reference`, or else by what it changed and left.

    `hold_out` adds a ranking by how well each repairs clean pixels that are spoiled on purpose.
    """
    entries, image = checked_entries(methods), np.asarray(as_image(noisy))
    trials: list[Trial] = []

    def advance(*_: int) -> None:
        if progress:
            progress(len(trials), len(entries))

    channels: dict[str, Any] = {"channel_axis": channel_axis, "alpha": alpha}
    options: dict[str, Any] = channels | {"progress": advance}
    held_out = spoil_clean_pixels(image, channels, advance) if hold_out else None
    baseline: dict[str, Any] = {}
    if reference is not None:
        reference = np.asarray(as_image(reference, "reference"))
        scores = evaluate(reference, image, data_range=data_range, **options)
        baseline = {"method": NOISY_INPUT, **scores}
    for label, (name, params) in entries.items():
        trial = Trial(label, image, reference=reference, baseline=baseline)
        try:
            result, seconds = _timed(image, name, options | params)
        except ImpulseError as error:
            trial.error = str(error)
        else:
            trial.result = result
            if reference is None:
                trial.scores = _blind_scores(image, result, channels)
            else:
                maps = {"true_map": true_map, "noise_map": result.noise_map}
                known: dict[str, Any] = {"noisy": image, "data_range": data_range}
                known |= {} if true_map is None else maps
                trial.scores = evaluate(reference, result.image, **known, **options)
            if held_out:
                spoiled, where = held_out
                repaired = denoise(spoiled, name, **options | params).image[where]
                trial.scores["held_out_error"] = _rms(repaired.astype(float) - image[where])
            trial.scores["seconds"] = seconds
        trials.append(trial)
        advance()
    _rank(trials)
    return trials


def _timed(image: Array, name: str, arguments: Mapping[str, Any]) -> tuple[Result, float]:
    """A run that had to import or compile something is repeated once."""
    from numba.core.event import install_recorder

    for _ in range(2):
        modules, start = len(sys.modules), time.perf_counter()
        with install_recorder("numba:compiler_lock") as compiling:
            result = denoise(image, name, **arguments)
        seconds = time.perf_counter() - start
        if not compiling.buffer and len(sys.modules) == modules:
            break
    return result, seconds


def _blind_scores(noisy: Array, result: Result, channels: Mapping[str, Any]) -> dict[str, Any]:
    changed = (result.noise_map != 0) & np.isfinite(noisy)
    sizes = np.abs(result.image[changed].astype(float) - noisy[changed])
    return {
        "changed": int(np.count_nonzero(result.noise_map)),
        "mean_change": float(sizes.mean()) if sizes.size else 0.0,
        "largest_change": float(sizes.max(initial=0)),
        "noise_left": 100 * estimate_noise(result.image, **channels).density,
    }


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _rank(trials: Sequence[Trial]) -> None:
    scores = [trial.scores for trial in trials if "held_out_error" in trial.scores]
    for own in scores:
        own["held_out_rank"] = 1 + sum(s["held_out_error"] < own["held_out_error"] for s in scores)
