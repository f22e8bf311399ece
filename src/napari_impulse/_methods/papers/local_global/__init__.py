"""Li et al.'s filter, which spares true black and white."""

from ...common import LEVELS
from ...literature import LI
from ...method import Family, Method

METHOD = Method(
    name="local_global",
    title="Local and global (Li et al.)",
    family=Family.PAPERS,
    description="For salt and pepper on an image with large areas that are truly black or "
    "white. Tests extreme pixels along lines, spares those areas, and repairs the rest with "
    "weighted means.",
    standing="completed",
    function=f"{__name__}.filter:fit",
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
)
