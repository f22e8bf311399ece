"""Our method for salt and pepper."""

from ..._core.parameter import Parameter
from ..common import LEVELS
from ..method import Family, Method

METHOD = Method(
    name="salt_pepper",
    title="Salt and pepper",
    family=Family.RECOMMENDED,
    description="For pixels stuck at the darkest or brightest value, at any density. "
    "Interpolates them from the intact pixels, and spares areas that are truly black or white.",
    standing="own",
    function=f"{__name__}.filter:plan",
    parameters=(
        Parameter(
            name="quality",
            kind="choice",
            default="balanced",
            choices=("fast", "balanced", "best"),
            help="Fast draws a smooth surface through the intact pixels. Balanced corrects it "
            "with a small network that follows edges. Best also learns from similar patches, "
            "which suits repeated texture.",
        ),
        Parameter(
            name="use_colour",
            kind="bool",
            default=True,
            help="In an image of three channels, let a pixel's intact channels guide the "
            "repair of the one that was hit.",
            advanced=True,
        ),
        *LEVELS,
    ),
    images="any",
    plans=True,
    sample_side=512,
)
