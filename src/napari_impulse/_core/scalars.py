"""`min` and `max` of two numbers, for kernels.

numba compiles a function of its own for each use of the built-in ones with new types. These
become one comparison in place. Like Python's, they give the first number if either is NaN.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar, cast

from numba import types
from numba.extending import intrinsic

from .jit import tracked

N = TypeVar("N")


class _Choice(Protocol):
    def __call__(self, first: N, second: N, /) -> N: ...


def _choice(beats: Callable[[Any, Any], Any]) -> _Choice:
    def emit(context: Any, builder: Any, signature: Any, given: Sequence[Any]) -> Any:
        first, second = given
        compare = context.get_function(beats, types.boolean(*signature.args))
        return builder.select(compare(builder, (second, first)), second, first)

    def choose(context: Any, first: Any, second: Any) -> Any:
        kind = context.unify_types(types.unliteral(first), types.unliteral(second))
        return kind(kind, kind), emit

    return cast(_Choice, intrinsic(tracked(choose)))


smaller, larger = _choice(operator.lt), _choice(operator.gt)
