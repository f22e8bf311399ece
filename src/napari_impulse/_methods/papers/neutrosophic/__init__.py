"""Qi et al.'s filter for dense salt and pepper."""

from ...common import LEVELS
from ...literature import QI, passes
from ...method import Family, Method

METHOD = Method(
    name="neutrosophic",
    title="Neutrosophic (Qi et al.)",
    family=Family.PAPERS,
    description="For dense salt and pepper. Fills the extreme pixels, then smooths them with "
    "the neighbours most like them in value and in indeterminacy, which marks edges and "
    "texture. Areas that are truly black or white turn grey.",
    standing="completed",
    function=f"{__name__}.filter:fit",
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
)
