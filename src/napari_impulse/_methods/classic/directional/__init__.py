"""Filters that test pixels along lines, or repair them from windows that grow."""

from ...common import LEVELS
from ...literature import LI, passes, threshold
from ...method import Family, Method

METHODS = (
    Method(
        name="bdnd",
        title="Boundary discriminative (BDND)",
        family=Family.DIRECTIONAL,
        description="Splits the values around a pixel into dark, middle and bright at their widest "
        "gaps, and repairs it unless it is in the middle. Use it when salt and pepper is spread "
        "over several values near the extremes. It is slow.",
        standing="completed",
        function=f"{__name__}.bdnd:fit",
        citation="Ng and Ma (2006), A switching median filter with boundary discriminative noise "
        "detection for extremely corrupted images",
        our_choices=(
            "A pixel at an impulse level is always noise, and of equal gaps the outermost counts.",
            "The density that limits the window is estimated as for local_global.",
            "A window grows to its limit while under half of it is clean, and beyond, up to 39x39, "
            "while none is.",
        ),
        parameters=LEVELS,
    ),
    Method(
        name="dwm",
        title="Directional weighted median (DWM)",
        family=Family.DIRECTIONAL,
        description="Repairs the pixels that fit none of four lines through them, in passes that "
        "get stricter. Use it on impulses of random value; it keeps edges and thin lines.",
        standing="completed",
        function=f"{__name__}.filters:dwm",
        citation=f"As described in {LI}",
        our_choices=(
            "Eight passes, each of which reads only the one before.",
            "The steadiest line is the one whose four pixels have the least standard deviation.",
        ),
        parameters=(
            threshold(
                510,
                "The sum of differences along its best line above which a pixel is noise in the "
                "first pass. Each further pass takes 0.8 of the one before.",
            ),
            passes(8, "More passes remove fainter and denser impulses, and more detail."),
            *LEVELS,
        ),
    ),
    Method(
        name="sawm",
        title="Switching adaptive weighted mean (SAWM)",
        family=Family.DIRECTIONAL,
        description="Tests the brightest and darkest pixels of each window against four lines, and "
        "repairs them from the nearest clean pixels. Use it on salt and pepper of any density, if "
        "no area is truly black or white.",
        standing="completed",
        function=f"{__name__}.filters:sawm",
        citation=f"As described in {LI}",
        our_choices=(
            "Only a 9x9 window's minimum and maximum are tested, against 3 grey steps.",
            "The weighted mean difference is taken absolute, and the fourth line lies at 135°.",
            "The repair window grows until it holds three clean pixels, up to 39x39, and weighs "
            "them by the inverse fourth power of distance.",
        ),
        parameters=(
            threshold(3, "How far a pixel may be from its best line's clean pixels and be kept."),
            *LEVELS,
        ),
    ),
    Method(
        name="mdwf",
        title="Modified directional weighted (MDWF)",
        family=Family.DIRECTIONAL,
        description="Repairs the extreme pixels that fit none of four lines through them, "
        "recursively where noise is dense. Use it on salt and pepper up to about 90 %.",
        standing="completed",
        function=f"{__name__}.filters:mdwf",
        citation=f"As described in {LI}",
        our_choices=(
            "An extreme is noise if every line of a 9x9 window sums to over 20 grey steps. The "
            "test runs up to three times, on the repaired image.",
            "The repair is that of sawm, up to 11x11. Wider gaps are filled recursively with the "
            "3x3 mean, in Alajlan's priority order.",
        ),
        parameters=(
            threshold(
                20, "The sum of differences along its best line up to which a pixel is kept."
            ),
            *LEVELS,
        ),
        recursive=True,
    ),
)
