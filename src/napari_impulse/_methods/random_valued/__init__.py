"""Our method for impulses of any value."""

from ..._core.parameter import Parameter
from ..._engine.tiling import SMALL_TILES
from ..method import Family, Method

METHOD = Method(
    name="random_valued",
    title="Random values",
    family=Family.RECOMMENDED,
    description="For pixels replaced by any value in the range, as by transmission or memory "
    "errors. Tests each pixel against what its surroundings predict, following edges and "
    "texture, and repairs those that are likely to be impulses.",
    standing="own",
    function=f"{__name__}.filter:fit",
    parameters=(
        Parameter(
            name="density",
            kind="float",
            default=None,
            minimum=0,
            maximum=1,
            help="The share of pixels that were hit. A higher value repairs more pixels and "
            "keeps less fine detail. By default it is measured in each plane.",
        ),
    ),
    images="any",
    tile_shape=SMALL_TILES,
)
