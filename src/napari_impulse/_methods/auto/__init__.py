"""The automatic choice among our methods."""

from ..common import LEVELS
from ..method import Family, Method

METHOD = Method(
    name="auto",
    title="Automatic",
    family=Family.RECOMMENDED,
    description="Tells which kind of impulse noise the image has, runs the method made for "
    "it, and says why. A clean image is left alone.",
    standing="own",
    function="",
    parameters=LEVELS,
    images="any",
)
