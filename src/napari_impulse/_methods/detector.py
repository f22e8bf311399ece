"""Our methods for camera and detector defects."""

from .._core.parameter import Parameter
from .._core.tiling import SMALL_TILES, WIDE_TILES
from .method import Family, Method

_POLARITY = Parameter(
    name="polarity",
    kind="choice",
    default="both",
    choices=("both", "bright", "dark"),
    help="Repair pixels that are too bright, too dark, or both.",
)
_SIGMAS = Parameter(
    name="sigmas",
    kind="float",
    default=None,
    minimum=1,
    maximum=1000,
    unit="sigmas",
    help="How far a pixel must stand out of the noise and texture around it. Higher "
    "repairs fewer. By default it is found from each plane.",
)

METHODS: tuple[Method, ...] = (
    Method(
        name="hot_pixels",
        title="Hot and dead pixels",
        family=Family.RECOMMENDED,
        description="For hot and dead pixels, zingers and cosmic rays in single frames. Repairs "
        "what stands out of the noise and is sharper than optics can draw, so spots, edges, "
        "saturated areas and true zeros stay.",
        standing="own",
        function="hot_pixels:fit",
        parameters=(
            _POLARITY,
            _SIGMAS,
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
    ),
    Method(
        name="stack_outliers",
        title="Stack outliers",
        family=Family.RECOMMENDED,
        description="For a series of frames of one scene. Removes zingers that show in one frame "
        "only, allowing for drift in brightness, or repairs the pixels that are bad in every "
        "frame.",
        standing="own",
        function="stack_outliers:plan",
        parameters=(
            Parameter(
                name="axis",
                kind="int",
                default=0,
                minimum=-32,
                maximum=31,
                help="The axis along which the frames follow each other.",
            ),
            Parameter(
                name="remove",
                kind="choice",
                default="transient",
                choices=("transient", "fixed"),
                help="Transient outliers show in one frame only; fixed ones stay in place.",
            ),
            _POLARITY,
            _SIGMAS,
            Parameter(
                name="defect_map",
                kind="file",
                default=None,
                help="A saved defect map. Exactly its pixels are repaired, also in a single "
                "frame, and the other settings do not apply.",
            ),
        ),
        images="stack",
        plans=True,
        sample_side=256,
        tile_shape=SMALL_TILES,
    ),
)
