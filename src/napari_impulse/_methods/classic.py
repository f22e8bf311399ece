"""The median filter and its classic refinements."""

from .method import Family, Method
from .switching import window

_SIZE = window(3, "The side of the window. A larger one removes denser noise, and more detail.")

METHODS = (
    Method(
        name="median",
        title="Median",
        family=Family.MEDIANS,
        description="Gives every pixel the median of its window, as SciPy's median_filter does. "
        "Use it as the baseline: it removes sparse impulses of any kind, but also changes clean "
        "pixels and wipes out fine detail.",
        standing="published",
        function="medians:median",
        citation="Huang, Yang and Tang (1979), IEEE Transactions on Acoustics, Speech, and Signal "
        "Processing",
        parameters=(_SIZE,),
        images="any",
    ),
)
