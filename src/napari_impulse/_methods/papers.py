"""The papers' filters for grey images."""

from .common import LEVELS
from .method import Family, Method
from .switching import order

METHODS = (
    Method(
        name="fusion",
        title="Fusion (Sharma and Singh)",
        family=Family.PAPERS,
        description="A quick filter for salt and pepper of any density. Gives each extreme pixel "
        "the Winsorized mean of its clean neighbours, then fills what is left from the diagonal "
        "ones, in the chosen order. Areas that are truly black or white turn grey.",
        standing="published",
        function="decision:fusion",
        citation="Sharma and Singh, High Density Salt and Pepper Noise Removal Using Fusion Model "
        "of Nonlinear Filtering Techniques",
        parameters=(order("raster", "priority"), *LEVELS),
        recursive=True,
    ),
    Method(
        name="peak_valley",
        title="Peak and valley (Alajlan)",
        family=Family.PAPERS,
        description="Replaces each pixel that is the brightest or darkest of its 3x3 window, from "
        "pairs of opposite neighbours. Use it on light or moderate noise whose values are unknown: "
        "it needs no levels or thresholds, but also flattens true peaks.",
        standing="published",
        function="peak_valley:fit",
        citation="Alajlan (2010), A Novel Recursive Algorithm for Detail-Preserving Impulse Noise "
        "Removal",
        parameters=(order("priority", "raster"),),
        recursive=True,
    ),
)
