"""The automatic choice, and our method for salt and pepper."""

from .._core.parameter import Parameter
from .common import LEVELS
from .method import Family, Method

METHODS = (
    Method(
        name="auto",
        title="Automatic",
        family=Family.RECOMMENDED,
        description="Tells which kind of impulse noise the image has, runs the method made for "
        "it, and says why. A clean image is left alone.",
        standing="own",
        function="",
        parameters=LEVELS,
        images="any",
    ),
    Method(
        name="salt_pepper",
        title="Salt and pepper",
        family=Family.RECOMMENDED,
        description="For pixels stuck at the darkest or brightest value, at any density. "
        "Interpolates them from the intact pixels, and spares areas that are truly black or white.",
        standing="own",
        function="salt_pepper:plan",
        parameters=(
            Parameter(
                name="quality",
                kind="choice",
                default="balanced",
                choices=("fast", "balanced", "best"),
                help="Fast weighs the nearest intact pixels, balanced also follows edges, and "
                "best also learns from similar patches, which suits texture.",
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
    ),
)
