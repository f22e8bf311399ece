"""The median filter and its classic refinements."""

from ...._core.parameter import Parameter
from ...common import LEVELS
from ...literature import QI, order, reuses_repairs, threshold, window
from ...method import Family, Method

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
        function=f"{__name__}.filters:median",
        citation="Huang, Yang and Tang (1979), Fast two dimensional median filtering algorithm",
        parameters=(_SIZE,),
        images="any",
    ),
    Method(
        name="center_weighted_median",
        title="Centre-weighted median",
        family=Family.MEDIANS,
        description="A median in which the pixel itself counts several times. Use it on sparse "
        "impulses of any value, when the plain median takes too many thin lines and corners.",
        standing="published",
        function=f"{__name__}.filters:center_weighted",
        parameters=(
            _SIZE,
            Parameter(
                name="weight",
                kind="int",
                default=3,
                minimum=1,
                maximum=9801,
                odd=True,
                unit="times",
                help="How often the pixel itself counts. More keeps more detail, and more noise.",
            ),
        ),
        images="any",
    ),
    Method(
        name="switching_median",
        title="Switching median",
        family=Family.MEDIANS,
        description="Takes the median only where a pixel is far from it. Use it on sparse, strong "
        "impulses of any value, when the other pixels must stay as they are.",
        standing="published",
        function=f"{__name__}.filters:switching",
        citation=f"As described in {QI}",
        parameters=(
            window(3, "The side of the window. Orders other than parallel need 3."),
            threshold(40, "How far a pixel may be from the median and still be kept."),
            order("parallel", "raster", "priority"),
            *LEVELS,
        ),
        recursive=reuses_repairs,
    ),
    Method(
        name="amf",
        title="Adaptive median (AMF)",
        family=Family.MEDIANS,
        description="Widens each window until its median is no extreme, and replaces the pixel if "
        "it is one. Use it on salt and pepper whose density varies across the image; above about "
        "70 % it blurs heavily.",
        standing="published",
        function=f"{__name__}.filters:adaptive",
        citation="Hwang and Haddad (1995), Adaptive median filters: new algorithms and results",
        parameters=(window(39, "The side at which a window stops growing.", "max_size"),),
    ),
    Method(
        name="nef",
        title="Neutrosophic entropy (NEF)",
        family=Family.MEDIANS,
        description="Repeats the median at the pixels farthest from it until the image settles. "
        "Use it on light or moderate impulses of any value, when one median leaves some behind.",
        standing="completed",
        function=f"{__name__}.nef:fit",
        citation=f"As described in {QI}",
        our_choices=(
            "Indeterminacy is that of Qi et al., in a 3x3 window, on the scale of the first pass.",
            "Passes end when the entropy of its 256-bin histogram changes by under 0.1 %, or after "
            "30.",
            "The default gamma is 0.15.",
        ),
        parameters=(
            Parameter(
                name="gamma",
                kind="float",
                default=0.15,
                minimum=0,
                maximum=1,
                unit="share of the largest deviation",
                help="How far a pixel may be from its median and still be kept.",
            ),
        ),
        recursive=True,
    ),
)
