"""Parameters that several methods share."""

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

OPTIONS = (
    Parameter(
        name="repair_nan",
        kind="bool",
        default=False,
        help="Also fill NaN and infinite pixels from their neighbours.",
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
