"""The papers' filters for grey images."""

from .common import LEVELS
from .method import Family, Method
from .switching import LI, QI, SHARMA_SINGH, order, passes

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
        citation=SHARMA_SINGH,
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
        citation="Alajlan (2010), A novel recursive algorithm for detail-preserving impulse noise "
        "removal",
        parameters=(order("priority", "raster"),),
        recursive=True,
    ),
    Method(
        name="local_global",
        title="Local and global (Li et al.)",
        family=Family.PAPERS,
        description="For salt and pepper on an image with large areas that are truly black or "
        "white. Tests extreme pixels along lines, spares those areas, and repairs the rest with "
        "weighted means.",
        standing="completed",
        function="directional:local_global",
        citation=LI,
        our_choices=(
            "The density is counted at the pixels whose 5x5 block has the most grey, or no other "
            "pixel of the extreme in question.",
            "An extreme is noise if either detector says so in a 9x9 window: SAWM's at 5 grey "
            "steps, or MDWF's at 40.",
            "An area is solid if it holds a square without grey that noise alone would cover once "
            "in ten million. There, extremes of the locally likelier colour are kept.",
            "The restorer is that of mdwf.",
        ),
        parameters=LEVELS,
        recursive=True,
    ),
    Method(
        name="neutrosophic",
        title="Neutrosophic (Qi et al.)",
        family=Family.PAPERS,
        description="For dense salt and pepper. Fills the extreme pixels, then smooths them with "
        "the neighbours most like them in value and in indeterminacy, which marks edges and "
        "texture. Areas that are truly black or white turn grey.",
        standing="completed",
        function="neutrosophic:weighted",
        citation=QI,
        our_choices=(
            "Every extreme is noise, and is first filled by the restorer of sawm.",
            "A neighbour weighs h² / (h² + Δv² + ΔI² / 4), and a tenth of that on a diagonal. "
            "Δv is the difference in value as a share of the range, and ΔI that in indeterminacy.",
            "The smoothing parameter h is 0.12 plus the pixel's indeterminacy.",
            "Indeterminacy is taken anew in each of three passes, on the scale of the noisy image.",
        ),
        parameters=(
            passes(3, "How often the repaired pixels are smoothed. Denser noise gains from more."),
            *LEVELS,
        ),
    ),
)
