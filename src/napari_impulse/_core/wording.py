"""Shares and counts as users read them."""

import numpy as np


def percent(share: float) -> str:
    """Return a share in whole per cent, or below 10 % with two significant digits."""
    value = 100 * share
    if value >= 10:
        return f"{value:.0f} %"
    digits = np.format_float_positional(value, precision=2, fractional=False, trim="-")
    return f"{digits} %"


def counted(count: int, noun: str) -> str:
    """Return, for example, "1 file" or "1,200 files"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def pixels(count: int) -> str:
    return counted(count, "pixel")
