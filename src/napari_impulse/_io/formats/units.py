"""Units of length and time, as ImageJ, OME-XML and OME-Zarr spell them."""

from ..image import Spacing

# Each symbol of OME-XML, with its name in OME-Zarr and then its other spellings.
_SPELLINGS = {
    "Å": ("angstrom", "\\u00c5", "\\u212b"),
    "pm": ("picometer",),
    "nm": ("nanometer",),
    "µm": ("micrometer", "um", "micron", "microns", "\\u00b5m", "\N{GREEK SMALL LETTER MU}m"),
    "mm": ("millimeter",),
    "cm": ("centimeter",),
    "m": ("meter",),
    "km": ("kilometer",),
    "in": ("inch", "inches"),
    "ns": ("nanosecond",),
    "µs": ("microsecond", "us", "usec"),
    "ms": ("millisecond", "msec"),
    "s": ("second", "sec", "seconds"),
    "min": ("minute", "minutes"),
    "h": ("hour", "hr", "hours"),
    "d": ("day", "days"),
    "pixel": ("", "pixels", "px"),
}
_METRES = {"Å": 1e-10, "pm": 1e-12, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
_METRES |= {"km": 1e3, "in": 0.0254}


def ome_unit(spelling: str) -> str:
    """The symbol of a unit; one that is not known stays as it is."""
    known = (symbol for symbol, others in _SPELLINGS.items() if spelling.lower() in others)
    return next(known, spelling)


def zarr_unit(symbol: str) -> str:
    """Empty for a step without a physical unit."""
    return _SPELLINGS.get(symbol, (symbol,))[0]


def is_length(symbol: str) -> bool:
    return symbol in _METRES


def in_unit(step: Spacing | None, symbol: str) -> float | None:
    """A step in another unit of length; None if it is no length."""
    if step is None or not is_length(step.unit):
        return None
    return step.size * (_METRES[step.unit] / _METRES[symbol])


def is_known(symbol: str) -> bool:
    return symbol in _SPELLINGS
