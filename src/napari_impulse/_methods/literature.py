"""Parameters and wording that the filters from the literature share."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._core.parameter import Parameter

SHARMA_SINGH = (
    "Sharma and Singh, High density salt and pepper noise removal using fusion model of nonlinear "
    "filtering techniques"
)
LI = (
    "Li, Cheng, Tang, Xu and Zhang (2015), A salt & pepper noise filter based on local and global "
    "image information"
)
QI = (
    "Qi, Liu and Xu (2016), A neutrosophic filter for high-density salt and pepper noise based on "
    "pixel-wise adaptive smoothing parameter"
)
PYATYKH = (
    "Pyatykh and Hesser (2014), Salt and pepper noise removal in binary images using image block "
    "prior probabilities"
)

_ORDER_HELP = {
    "parallel": "Parallel reads only the noisy image.",
    "raster": "Raster goes row by row and reuses its repairs.",
    "priority": "Priority reuses them too, and always takes the pixel with the most clean "
    "neighbours next (Alajlan 2010), which helps most above 60 % of noise.",
}


def order(published: str, *others: str) -> Parameter:
    choices = (published, *others)
    return Parameter(
        name="order",
        kind="choice",
        default=published,
        choices=choices,
        help=f"The order of repair; {published} is the published one. "
        + " ".join(_ORDER_HELP[choice] for choice in choices),
    )


def reuses_repairs(params: Mapping[str, Any]) -> bool:
    return bool(params["order"] != "parallel")


def in_pixels(name: str, default: int, minimum: int, maximum: int, help_text: str) -> Parameter:
    return Parameter(
        name=name,
        kind="int",
        default=default,
        unit="pixels",
        minimum=minimum,
        maximum=maximum,
        help=help_text,
    )


def window(default: int, help_text: str, name: str = "size") -> Parameter:
    return replace(in_pixels(name, default, 3, 99, help_text), odd=True)


def threshold(default: float, help_text: str) -> Parameter:
    return Parameter(
        name="threshold",
        kind="float",
        default=default,
        minimum=0,
        maximum=2550,
        unit="255ths of the range",
        help=help_text,
    )


def passes(default: int, help_text: str, maximum: int = 30) -> Parameter:
    return Parameter(
        name="passes", kind="int", default=default, minimum=1, maximum=maximum, help=help_text
    )
