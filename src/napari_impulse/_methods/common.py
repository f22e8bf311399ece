"""Parameters that several methods share."""

import numpy as np

from .._core.parameter import Parameter

LEVELS = (
    Parameter(
        name="low",
        kind="float",
        default=None,
        unit="image units",
        help="The value of pepper. By default, each plane's smallest value.",
        advanced=True,
    ),
    Parameter(
        name="high",
        kind="float",
        default=None,
        unit="image units",
        help="The value of salt. By default, each plane's largest value.",
        advanced=True,
    ),
)

CLEANING = Parameter(
    name="cleaning",
    kind="choice",
    default="balanced",
    choices=("cautious", "balanced", "thorough"),
    help="What becomes of marks that could be either defects or content. Cautious keeps more of "
    "them; thorough removes more, and may take a faint spot or a full stop.",
)

POLARITY = Parameter(
    name="polarity",
    kind="choice",
    default="both",
    choices=("both", "bright", "dark"),
    help="Repair pixels that are too bright, too dark, or both.",
)
SIGMAS = Parameter(
    name="sigmas",
    kind="float",
    default=None,
    minimum=1,
    maximum=1000,
    unit="sigmas",
    help="How far a pixel must stand out of the noise and texture around it. Higher "
    "repairs fewer. By default there is no fixed limit.",
)

FLIP_RATE = Parameter(
    name="flip_rate",
    kind="float",
    default=None,
    unit="share of pixels",
    minimum=0,
    maximum=0.49,
    help="How many pixels were flipped at random: 0.05 is one in twenty. By default it is "
    "estimated for each plane.",
    advanced=True,
)

NODATA = Parameter(
    name="nodata",
    kind="float",
    default=None,
    unit="image units",
    help="A value that marks pixels without data, such as a detector's gaps. Like NaN, they are "
    "kept and never serve as neighbours.",
    advanced=True,
)

OPTIONS = (
    NODATA,
    Parameter(
        name="repair_nan",
        kind="bool",
        default=False,
        help="Also fill NaN, infinite, masked and no-data pixels from their neighbours.",
        advanced=True,
    ),
    Parameter(
        name="alpha",
        kind="bool",
        default=None,
        help="Whether the last channel is alpha, which is left alone. By default it is when the "
        "channel axis is the last axis and holds two or four channels.",
        advanced=True,
    ),
    Parameter(
        name="protect",
        kind="mask",
        default=None,
        help="Pixels that must not change, as a mask of one plane or of the whole image.",
        advanced=True,
    ),
)
"""Accepted by every method, and applied by the engine."""


def checked_nodata(given: object) -> float | None:
    """Return the checked value, or None for NaN, which marks missing data in any case."""
    if isinstance(given, float | np.floating) and not np.isfinite(given):
        return None
    value: float | None = NODATA.check(given)
    return value
