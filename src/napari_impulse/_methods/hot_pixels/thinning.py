"""Take enough of an array's values for a quantile."""

from ..._core.types import Array

_ENOUGH_VALUES = 4096


def thinned(values: Array) -> Array:
    # An odd step visits every column of an even width, and every colour of a mosaic.
    return values.ravel()[:: (values.size // _ENOUGH_VALUES) | 1]
