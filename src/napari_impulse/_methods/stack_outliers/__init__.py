"""Our method for series of frames."""

from ..._core.parameter import Parameter
from ..._engine.tiling import SMALL_TILES
from ..common import POLARITY, SIGMAS
from ..method import Family, Method

METHOD = Method(
    name="stack_outliers",
    title="Stack outliers",
    family=Family.RECOMMENDED,
    description="For a series of frames of one scene. Removes zingers that show in one frame "
    "only, allowing for drift in brightness, or repairs the pixels that are bad in every "
    "frame.",
    standing="own",
    function=f"{__name__}.filter:plan",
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
        POLARITY,
        SIGMAS,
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
)
