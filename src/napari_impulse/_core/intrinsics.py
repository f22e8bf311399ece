"""Operations for kernels that numba lacks."""

from collections.abc import Callable
from typing import Any, cast

import numba
from llvmlite import ir
from numba.core import cgutils


def _as_float(context: Any, given: Any) -> Any:
    wanted = given if isinstance(given, numba.types.Float) else numba.float32

    def convert(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.cast(builder, values[0], given, wanted)

    return wanted(given), convert


as_float = cast(Callable[[Any], float], numba.extending.intrinsic(_as_float))
"""In a kernel: a float as it is, a count as float32. Arithmetic would make float64 of a count."""


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = context.make_array(array)(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(start, [values[1]]), cgutils.voidptr_t)
        options = [cgutils.int32_t(value) for value in (0, 3, 1)]  # To read, soon, as data.
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *options])
        return context.get_dummy_value()

    return numba.void(array, numba.intp), emit


prefetch = cast(Callable[[Any, int], None], numba.extending.intrinsic(_prefetch))
"""In a kernel: start to load an item of a flattened array. The index may lie outside it."""
