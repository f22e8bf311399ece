"""The one table of methods."""

from itertools import groupby

from .._core.errors import ImpulseError
from . import bilevel, classic, decision, detector, directional, general, papers, random_valued
from .method import Family, Method, suggestion

_DECLARED = (
    *general.METHODS,
    *detector.METHODS,
    *random_valued.METHODS,
    *papers.METHODS,
    *classic.METHODS,
    *decision.METHODS,
    *directional.METHODS,
    *bilevel.METHODS,
)

METHODS: dict[str, Method] = {
    method.name: method for family in Family for method in _DECLARED if method.family is family
}


def families() -> list[tuple[str, list[Method]]]:
    grouped = groupby(METHODS.values(), lambda method: method.family)
    return [(family.value, list(methods)) for family, methods in grouped]


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise ImpulseError(
            f"There is no method {name!r}{suggestion(name, list(METHODS))}; "
            "`napari-impulse methods` or methods() lists them."
        )
    return METHODS[name]
