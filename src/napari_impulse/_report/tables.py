"""Rows of results as text and as CSV."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from .._core.atomic import atomic_path

Rows = Sequence[Mapping[str, Any]]

HEADINGS = {
    "mse": "MSE",
    "psnr": "PSNR (dB)",
    "ssim": "SSIM",
    "ief": "IEF",
    "noisy_restored": "Noisy restored (%)",
    "noisy_attenuated": "Noisy attenuated (%)",
    "clean_modified": "Clean modified (%)",
    "changed": "Pixels changed",
    "noise_left": "Noise left (%)",
    "held_out_error": "Held-out RMS error",
    "held_out_rank": "Held-out rank",
}

_FORMULA_STARTS = ("=", "+", "-", "@")


def columns(rows: Rows) -> list[str]:
    """Every key of the rows, in the order first met."""
    return list(dict.fromkeys(key for row in rows for key in row))


def heading(column: str) -> str:
    return HEADINGS.get(column, column.replace("_", " ").capitalize())


def cell_text(value: object) -> str:
    """A value as a table shows it: counts in full, other numbers to four digits."""
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return ""
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral) or 1000 <= abs(float(value)) < 1e9:
        return f"{float(value):,.0f}"
    return f"{float(value):.4g}"


def _inert(value: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    if value is None or isinstance(value, Real):
        return value
    text = str(value)
    risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text


def write_csv(
    path: str | PathLike[str], rows: Iterable[Mapping[str, Any]], names: Sequence[str] = ()
) -> None:
    """Write rows at full precision. The byte-order mark tells spreadsheets that it is UTF-8."""
    if not names:
        rows = list(rows)
        names = columns(rows)
    with (
        atomic_path(Path(path)) as partial,
        partial.open("w", newline="", encoding="utf-8-sig", errors="backslashreplace") as file,
    ):
        # Quoted text stays in one cell also where the list separator is a semicolon.
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(map(_inert, names))
        writer.writerows([_inert(row.get(name)) for name in names] for row in rows)
