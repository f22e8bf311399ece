"""The decision-based family, which takes every extreme pixel for noise."""

from typing import Literal

from ...common import LEVELS
from ...literature import order, reuses_repairs
from ...method import Family, Method

_RESTATED = "The rule follows the summary by Sharma and Singh, and reads only the noisy image."


def _trimmed(name: str, title: str, description: str, citation: str, *choices: str) -> Method:
    standing: Literal["completed", "published"] = "completed" if choices else "published"
    return Method(
        name=name,
        title=f"{title} ({name.upper()})",
        family=Family.DECISION,
        description=description,
        standing=standing,
        function=f"{__name__}.filters:{name}",
        citation=citation,
        our_choices=choices,
        parameters=(order("parallel", "raster", "priority"), *LEVELS),
        recursive=reuses_repairs,
    )


METHODS = (
    Method(
        name="dba",
        title="Decision-based algorithm (DBA)",
        family=Family.DECISION,
        description="Gives an extreme pixel the 3x3 median, or its left neighbour if that median "
        "is extreme too. Use it on salt and pepper up to about 50 %; denser noise leaves streaks.",
        standing="published",
        function=f"{__name__}.filters:dba",
        citation="Srinivasan and Ebenezer (2007), A new fast and efficient decision based "
        "algorithm for removal of high density impulse noise",
        parameters=(order("raster", "priority"), *LEVELS),
        recursive=True,
    ),
    _trimmed(
        "dbutmf",
        "Trimmed median",
        "Gives an extreme pixel the median of its clean 3x3 neighbours, and leaves it if it has "
        "none. Use it on salt and pepper up to about 40 %: it spares the inside of black and white "
        "areas, but also leaves the impulses there.",
        "Aishwarya, Jayaraj and Ebenezer (2010), A new and efficient algorithm for removal of high "
        "density salt and pepper noise in images and videos",
    ),
    _trimmed(
        "mdbutmf",
        "Modified trimmed median",
        "The median of the clean 3x3 neighbours, or the window's mean if there is none. A common "
        "baseline for salt and pepper, good up to about 50 %; denser noise leaves grey spots.",
        "Esakkirajan et al., Removal of high density salt and pepper noise through modified "
        "decision based unsymmetric trimmed median filter",
    ),
    _trimmed(
        "mdbutmf_gm",
        "Trimmed median, global mean",
        "The median of the clean 3x3 neighbours, or the mean of all clean pixels if there is none. "
        "Use it in place of mdbutmf above about 60 % of salt and pepper, on images of even tone.",
        "Veerakumar, Esakkirajan and Vennila (2012), An approach to minimize very high density "
        "salt and pepper noise through trimmed global mean",
    ),
    _trimmed(
        "emdbutmf",
        "Enhanced trimmed median",
        "As mdbutmf, but a window of one extreme alone gets the image's mean. For comparisons on "
        "salt and pepper up to about 50 %; areas that are truly black or white turn grey.",
        "Leavline and Singh, Enhanced modified decision based unsymmetric trimmed mean filter for "
        "salt and pepper noise removal",
        _RESTATED,
        "A window of salt alone gets the image's mean, as one of pepper does: that case of the "
        "summary is illegible.",
    ),
    _trimmed(
        "dbptgmf",
        "Partial trimmed global mean",
        "As mdbutmf_gm, but a window of one extreme alone gets the image's mean without that "
        "extreme. One of the parts of fusion, for comparisons on salt and pepper.",
        "Raza and Sawant, High density salt and pepper noise removal through decision based "
        "partial trimmed global mean filter",
        _RESTATED,
        "The median is that of the clean neighbours.",
        "A partial mean leaves out the window's own extreme, as in their examples for fusion.",
    ),
    _trimmed(
        "dbutwmf",
        "Trimmed Winsorized mean",
        "The Winsorized mean of the clean 3x3 neighbours, or the window's mean if there is none. "
        "Use it on salt and pepper of 40 to 60 %, where it is a little smoother than mdbutmf.",
        "Vasant, Manjunath and Raj (2015), A decision based unsymmetric trimmed modified "
        "winsorized mean filter for the removal of high density salt and pepper noise in images "
        "and videos",
        _RESTATED,
        "A window of one extreme alone, which the summary leaves open, is kept.",
    ),
    _trimmed(
        "dbanmf",
        "Adaptive neighbourhood median",
        "The median of the clean pixels that share an edge, else of the clean diagonal ones, else "
        "the window's mean. Use it on light salt and pepper, where the nearest pixels tell most.",
        "Samantaray and Mallick, Decision based adaptive neighborhood median filter",
        "The order of the two neighbourhoods, and the window's mean if neither has a clean pixel.",
        "It reads only the noisy image.",
    ),
)
