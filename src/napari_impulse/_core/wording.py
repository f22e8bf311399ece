"""Shares and counts as users read them."""

import numpy as np


def percent(share: float) -> str:
    value = 100 * share
    digits = np.format_float_positional(value, precision=2, fractional=False, trim="-")
    return f"{value:.0f} %" if value >= 10 else f"{digits} %"


def pixels(count: int) -> str:
    return f"{count:,} pixel{'' if count == 1 else 's'}"
