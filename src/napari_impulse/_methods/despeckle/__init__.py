"""Our method for bilevel pages."""

from ..._core.parameter import Parameter
from ..common import FLIP_RATE, in_pixels
from ..method import Family, Method

METHOD = Method(
    name="despeckle",
    title="Despeckle",
    family=Family.RECOMMENDED,
    description="For black-and-white scans and masks. Undoes flipped pixels by learning the "
    "page's own shapes, and removes specks and pinholes. Spares thin lines, punctuation, dot "
    "leaders and halftones.",
    standing="own",
    function=f"{__name__}.filter:fit",
    parameters=(
        in_pixels(
            "speck_size",
            8,
            0,
            400,
            "The area of the largest speck or pinhole. Raise it for dust on scans of more "
            "than 300 dpi; 0 undoes only flipped pixels.",
        ),
        Parameter(
            name="spare_marks",
            kind="bool",
            default=True,
            help="Keep specks that look like punctuation, a row of dots or a halftone. Turn "
            "it off for masks, and for pages that are thick with specks.",
        ),
        FLIP_RATE,
    ),
    images="bilevel",
)
