"""Methods for two-valued images."""

from .._core.parameter import Parameter
from .._core.tiling import MAX_HALO, WIDE_TILES
from .method import Family, Method

_PYATYKH = (
    "Pyatykh and Hesser (2014), Salt and pepper noise removal in binary images using image block "
    "prior probabilities"
)
_REVIEWED = "As described in Pyatykh and Hesser (2014)"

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


def _pixels(name: str, default: int, minimum: int, maximum: int, help: str) -> Parameter:
    return Parameter(
        name=name,
        kind="int",
        default=default,
        unit="pixels",
        minimum=minimum,
        maximum=maximum,
        help=help,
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
            _pixels(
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
            _FLIP_RATE,
        ),
        images="bilevel",
    ),
    Method(
        name="block_prior",
        title="Block prior",
        family=Family.PAPERS,
        description="For flipped pixels in a bilevel image. Replaces each block by the most "
        "probable clean one, as learnt from clean pages. Train it on pages like yours.",
        standing="completed",
        function="block_prior:plan",
        citation=_PYATYKH,
        our_choices=(
            "Blocks are 4 x 4 unless the prior was trained with another size, from 2 to 5.",
            "The search is exact: it tries the prior's blocks from the commonest down.",
            "A block that training never met counts as seen half a time, so it can stay as it is.",
            "All blocks that hold a pixel vote on it, with more say the nearer their middle it is.",
            "The flip rate is refitted to blocks with blank surroundings, and lowered if any "
            "3 x 3 context shows clearly fewer flips.",
            "The default prior comes from rendered text, drawings and halftones.",
        ),
        parameters=(
            Parameter(
                name="prior",
                kind="file",
                default=None,
                help="A prior trained on your own clean pages. By default, the one built in.",
            ),
            _FLIP_RATE,
        ),
        images="bilevel",
        plans=True,
    ),
    Method(
        name="kfill",
        title="kFill",
        family=Family.BILEVEL,
        description="Flips a window's uniform core when the ring around it is mostly of the other "
        "colour. Smooths edges and keeps corners, but shortens one-pixel lines in each pass.",
        standing="published",
        function="kfill:fit",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        parameters=(
            _pixels(
                "size", 3, 3, 9, "The window's side, k. It finds specks that are k - 2 pixels wide."
            ),
            Parameter(
                name="passes",
                kind="int",
                default=2,
                minimum=1,
                maximum=10,
                help="The most times that ink is erased and holes are filled.",
            ),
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
        function="kfill:fit_enhanced",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        our_choices=(
            "A core takes its majority's colour, unless the ring passes kFill's test for one.",
            "Overlapping cores vote on a pixel, and a tie leaves it as it is.",
            "The window is 4 x 4.",
        ),
        parameters=(_pixels("size", 4, 3, 9, "The window's side, k. The core's is k - 2."),),
        images="bilevel",
    ),
    Method(
        name="line_tracking",
        title="Line tracking",
        family=Family.BILEVEL,
        description="kFill for drawings: it follows a one-pixel line from its end, and deletes it "
        "only if it is short.",
        standing="completed",
        function="kfill:fit_line_tracking",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        our_choices=(
            "A line starts at a pixel with one neighbour, and stops where it ends or branches.",
            "Lines of up to 4 pixels are noise.",
            "One 3 x 3 kFill pass that spares line ends follows, for ink and then for paper.",
        ),
        parameters=(_pixels("length", 4, 1, 70, "The longest line or spur that is deleted."),),
        images="bilevel",
    ),
    Method(
        name="morphology",
        title="Opening and closing",
        family=Family.BILEVEL,
        description="Removes all ink, and then fills all gaps, that a square does not fit into. "
        "Suits masks of large shapes: thin lines are lost.",
        standing="published",
        function="shapes:fit_morphology",
        tile_shape=WIDE_TILES,
        citation=_REVIEWED,
        parameters=(_pixels("size", 2, 2, 31, "The square's side."),),
        images="bilevel",
    ),
    Method(
        name="components",
        title="Small components",
        family=Family.BILEVEL,
        description="Removes every speck and hole up to an area, punctuation included. Noise that "
        "touches a stroke stays.",
        standing="published",
        function="shapes:fit_components",
        citation=_REVIEWED,
        parameters=(
            _pixels("speck_size", 4, 1, 1_000_000, "The area of the largest speck or hole."),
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
        function="dude:fit",
        citation=_REVIEWED,
        parameters=(
            _pixels("neighbours", 12, 8, 12, "The size of the context. Small pages need fewer."),
            _FLIP_RATE,
        ),
        images="bilevel",
        sample_side=2048,
        tile_shape=WIDE_TILES,
    ),
)
