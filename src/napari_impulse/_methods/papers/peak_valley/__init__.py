"""Alajlan's recursive filter."""

from ...literature import order
from ...method import Family, Method

METHOD = Method(
    name="peak_valley",
    title="Peak and valley (Alajlan)",
    family=Family.PAPERS,
    description="Replaces each pixel that is the brightest or darkest of its 3x3 window, from "
    "pairs of opposite neighbours. Use it on light or moderate noise whose values are unknown: "
    "it needs no levels or thresholds, but also flattens true peaks.",
    standing="published",
    function=f"{__name__}.filter:fit",
    citation="Alajlan (2010), A novel recursive algorithm for detail-preserving impulse noise "
    "removal",
    parameters=(order("priority", "raster"),),
    recursive=True,
)
