"""Our method for the defects of cameras and detectors."""

from ..._core.parameter import Parameter
from ..._engine.tiling import WIDE_TILES
from ..common import POLARITY, SIGMAS
from ..method import Family, Method

METHOD = Method(
    name="hot_pixels",
    title="Hot and dead pixels",
    family=Family.RECOMMENDED,
    description="For hot and dead pixels, zingers and cosmic rays in single frames. Repairs "
    "what stands out of the noise and is sharper than optics can draw, so spots, edges, "
    "saturated areas and true zeros stay.",
    standing="own",
    function=f"{__name__}.filter:fit",
    parameters=(
        POLARITY,
        SIGMAS,
        Parameter(
            name="threshold",
            kind="float",
            default=None,
            minimum=0,
            unit="image units",
            help="How far a pixel must stand out of its surroundings, in place of sigmas. "
            "If both are given, a pixel must pass both.",
        ),
        Parameter(
            name="max_cluster",
            kind="int",
            default=9,
            minimum=1,
            maximum=100,
            unit="pixels",
            help="The largest group of touching pixels that is repaired.",
        ),
        Parameter(
            name="tracks",
            kind="bool",
            default=True,
            help="Also repair cosmic-ray tracks of any length: thin, sharp lines that are far "
            "brighter than the rest of the image.",
            advanced=True,
        ),
    ),
    images="any",
    sample_side=512,
    tile_shape=WIDE_TILES,
)
