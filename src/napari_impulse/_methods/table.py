"""The one table of methods."""

from itertools import groupby

from .._core.errors import ImpulseError
from . import auto, despeckle, hot_pixels, random_valued, salt_pepper, stack_outliers
from .classic import bilevel, decision, directional, medians
from .method import Family, Method, suggestion
from .papers import block_prior, fusion, local_global, neutrosophic, peak_valley

_DECLARED = (
    auto.METHOD,
    salt_pepper.METHOD,
    hot_pixels.METHOD,
    stack_outliers.METHOD,
    random_valued.METHOD,
    despeckle.METHOD,
    fusion.METHOD,
    peak_valley.METHOD,
    local_global.METHOD,
    neutrosophic.METHOD,
    block_prior.METHOD,
    *medians.METHODS,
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
