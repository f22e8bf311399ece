"""Print text as text: never as markup or terminal codes, and never wrapped."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import rich.progress
from rich.console import Console

from .._core.types import Progress
from .._metrics import METRICS
from .._report.tables import cell_text

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def _printable(line: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], line)


def say(line: str) -> None:
    out.print(_printable(line), soft_wrap=True)


def say_scores(scores: dict[str, float]) -> None:
    for name, value in scores.items():
        say(f"{name:<17}{cell_text(value) or 'undefined':>10}  {METRICS[name]}")


def complain(line: str) -> None:
    err.print(f"Error: {_printable(line)}", style="red", soft_wrap=True)


def note(path: Path, notes: Iterable[str], kind: str = "Note") -> None:
    for line in notes:
        err.print(_printable(f"{kind}: {path}: {line}"), style="yellow", soft_wrap=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Shown on a terminal only. Lines printed meanwhile appear above it."""
    console = out if out.is_terminal else err
    with rich.progress.Progress(
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=False,
        redirect_stderr=err.is_terminal,
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
