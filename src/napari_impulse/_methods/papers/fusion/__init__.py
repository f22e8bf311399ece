"""Sharma and Singh's fusion of two decision-based filters."""

from ...common import LEVELS
from ...literature import SHARMA_SINGH, order
from ...method import Family, Method

METHOD = Method(
    name="fusion",
    title="Fusion (Sharma and Singh)",
    family=Family.PAPERS,
    description="A quick filter for salt and pepper of any density. Gives each extreme pixel "
    "the Winsorized mean of its clean neighbours, then fills what is left from the diagonal "
    "ones, in the chosen order. Areas that are truly black or white turn grey.",
    standing="published",
    function=f"{__name__}.filter:fit",
    citation=SHARMA_SINGH,
    parameters=(order("raster", "priority"), *LEVELS),
    recursive=True,
)
