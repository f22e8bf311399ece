"""Pyatykh and Hesser's filter for flipped pixels."""

from ...._core.parameter import Parameter
from ...common import FLIP_RATE
from ...literature import PYATYKH
from ...method import Family, Method

METHOD = Method(
    name="block_prior",
    title="Block prior",
    family=Family.PAPERS,
    description="For flipped pixels in a bilevel image. Replaces each block by the most "
    "probable clean one, as learnt from clean pages. Train it on pages like yours.",
    standing="completed",
    function=f"{__name__}.filter:plan",
    citation=PYATYKH,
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
        FLIP_RATE,
    ),
    images="bilevel",
    plans=True,
)
