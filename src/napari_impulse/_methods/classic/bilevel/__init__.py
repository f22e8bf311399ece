"""The classic filters for two-valued images."""

from ...._core.parameter import Parameter
from ...._engine.tiling import MAX_HALO, WIDE_TILES
from ...common import FLIP_RATE
from ...literature import in_pixels, passes
from ...method import Family, Method

_REVIEWED = "As described in Pyatykh and Hesser (2014)"


METHODS = (
    Method(
        name="kfill",
        title="kFill",
        family=Family.BILEVEL,
        description="Flips a window's uniform core when the ring around it is mostly of the other "
        "colour. Smooths edges and keeps corners, but shortens one-pixel lines in each pass.",
        standing="published",
        function=f"{__name__}.kfill:fit",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        parameters=(
            in_pixels(
                "size", 3, 3, 9, "The window's side, k. It finds specks that are k - 2 pixels wide."
            ),
            passes(2, "The most times that ink is erased and holes are filled.", maximum=10),
        ),
        images="bilevel",
    ),
    Method(
        name="enhanced_kfill",
        title="Enhanced kFill",
        family=Family.BILEVEL,
        description="kFill in one pass, for cores that need not be uniform, so that it also "
        "removes specks smaller than the core. Lines thinner than half the core are lost.",
        standing="completed",
        function=f"{__name__}.kfill:fit_enhanced",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        our_choices=(
            "A core takes its majority's colour, unless the ring passes kFill's test for one.",
            "Overlapping cores vote on a pixel, and a tie leaves it as it is.",
            "The window is 4 x 4.",
        ),
        parameters=(in_pixels("size", 4, 3, 9, "The window's side, k. The core's is k - 2."),),
        images="bilevel",
    ),
    Method(
        name="line_tracking",
        title="Line tracking",
        family=Family.BILEVEL,
        description="kFill for drawings: it follows a one-pixel line from its end, and deletes it "
        "only if it is short.",
        standing="completed",
        function=f"{__name__}.kfill:fit_line_tracking",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        our_choices=(
            "A line starts at a pixel with one neighbour, and stops where it ends or branches.",
            "Lines of up to 4 pixels are noise.",
            "One 3 x 3 kFill pass that spares line ends follows, for ink and then for paper.",
        ),
        parameters=(in_pixels("length", 4, 1, 70, "The longest line or spur that is deleted."),),
        images="bilevel",
    ),
    Method(
        name="morphology",
        title="Opening and closing",
        family=Family.BILEVEL,
        description="Removes all ink, and then fills all gaps, that a square does not fit into. "
        "Suits masks of large shapes: thin lines are lost.",
        standing="published",
        function=f"{__name__}.shapes:fit_morphology",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        parameters=(in_pixels("size", 2, 2, 31, "The square's side."),),
        images="bilevel",
    ),
    Method(
        name="components",
        title="Small components",
        family=Family.BILEVEL,
        description="Removes every speck and hole up to an area, punctuation included. Noise that "
        "touches a stroke stays.",
        standing="published",
        function=f"{__name__}.shapes:fit_components",
        citation=_REVIEWED,
        parameters=(
            in_pixels("speck_size", 4, 1, 1_000_000, "The area of the largest speck or hole."),
            Parameter(
                name="diagonal",
                kind="bool",
                default=True,
                help="Whether pixels that touch at a corner are joined. If not, more noise goes, "
                "but so do thin slanted lines.",
            ),
        ),
        images="bilevel",
        recursive=lambda params: 2 * params["speck_size"] >= MAX_HALO,
    ),
    Method(
        name="dude",
        title="Discrete universal denoiser",
        family=Family.BILEVEL,
        description="Counts each pixel's context on the page itself, and flips a pixel whose value "
        "is too rare there. Needs no training, but a large page.",
        standing="published",
        function=f"{__name__}.dude:fit",
        citation=_REVIEWED,
        parameters=(
            in_pixels("neighbours", 12, 8, 12, "The size of the context. Small pages need fewer."),
            FLIP_RATE,
        ),
        images="bilevel",
        sample_side=2048,
        tile_shape=WIDE_TILES,
    ),
)
