"""Methods for two-valued images."""

from .._core.parameter import Parameter
from .method import Family, Method

_FLIP_RATE = Parameter(
    name="flip_rate",
    kind="float",
    default=None,
    unit="share of pixels",
    minimum=0,
    maximum=0.49,
    help="How many pixels were flipped at random: 0.05 is one in twenty. By default it is "
    "estimated for each plane.",
    advanced=True,
)

METHODS = (
    Method(
        name="despeckle",
        title="Despeckle",
        family=Family.RECOMMENDED,
        description="For black-and-white scans and masks. Undoes flipped pixels by learning the "
        "page's own shapes, and removes specks and pinholes. Spares thin lines, punctuation, dot "
        "leaders and halftones.",
        standing="own",
        function="despeckle:fit",
        parameters=(
            Parameter(
                name="speck_size",
                kind="int",
                default=8,
                unit="pixels",
                minimum=0,
                maximum=400,
                help="The area of the largest speck or pinhole. Raise it for dust on scans of "
                "more than 300 dpi; 0 undoes only flipped pixels.",
            ),
            Parameter(
                name="spare_marks",
                kind="bool",
                default=True,
                help="Keep specks that look like punctuation, a row of dots or a halftone. Turn "
                "it off for masks, and for pages that are thick with specks.",
            ),
            _FLIP_RATE,
        ),
        images="bilevel",
    ),
)
