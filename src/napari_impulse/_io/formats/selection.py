"""Which of the arrays in a FITS or HDF5 file are cleaned."""

import re
from collections.abc import Sequence

from ..image import FileProblem

_MOST_LISTED = 5


def with_namesakes(name: str, names: Sequence[str], notes: list[str]) -> list[str]:
    """The evident image, and those whose names differ only in numbers: chips, frames, entries."""
    chosen = [each for each in names if re.sub(r"\d+", "", each) == re.sub(r"\d+", "", name)]
    if others := [each for each in names if each not in chosen]:
        notes.append(
            f"The image is {_listed(chosen)}; --dataset names another ({_listed(others)})."
        )
    return chosen


def no_such_image(wanted: str | None, names: Sequence[str]) -> FileProblem:
    if not names:
        return FileProblem("holds no image")
    return FileProblem(f"has no image called {wanted!r}, only {_listed(names)}")


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
