"""Write vector code for numba, which has no type for vectors.

Its vectoriser cannot keep sums in registers across a loop, and so multiplies matrices at a fifth
of the processor's pace. BLAS has that pace, but starts threads of its own, and cannot take turns
with other steps inside the cache.

A function under `vector_code` runs once, when a kernel that calls it is compiled. Its arithmetic
emits instructions, and its Python loops are unrolled. Nothing checks a bound.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from ..._core.jit import tracked

LANES = 32 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 16
"""Six such vectors and their operands fit the registers."""

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INT = ir.IntType(32)


@dataclass(frozen=True)
class Value:
    """An index, or a vector of float32."""

    builder: Any
    code: Any

    def _with(self, other: "Value | int", instruction: str) -> "Value":
        if self.code.type != _VECTOR:
            code = other.code if isinstance(other, Value) else self.code.type(other)
            return Value(self.builder, getattr(self.builder, instruction)(self.code, code))
        code = other.code if isinstance(other, Value) else _VECTOR([float(other)] * LANES)
        emit = getattr(self.builder, f"f{instruction}")
        return Value(self.builder, emit(self.code, code, flags=["contract"]))

    def __add__(self, other: "Value | int") -> "Value":
        return self._with(other, "add")

    def __sub__(self, other: "Value | int") -> "Value":
        return self._with(other, "sub")

    def __mul__(self, other: "Value | int") -> "Value":
        return self._with(other, "mul")

    __rmul__ = __mul__

    def clipped(self) -> "Value":
        """Return the vector clipped to between -1 and 1."""
        code = self.code
        for beyond, end in ((">", 1.0), ("<", -1.0)):
            ends = _VECTOR([end] * LANES)
            code = self.builder.select(self.builder.fcmp_ordered(beyond, code, ends), ends, code)
        return Value(self.builder, code)


@dataclass(frozen=True)
class Memory:
    """A contiguous array of float32. An index counts through all of it, and takes a vector."""

    builder: Any
    start: Any

    def _vector_at(self, at: Value) -> Any:
        return self.builder.bitcast(self.builder.gep(self.start, [at.code]), _VECTOR.as_pointer())

    def __getitem__(self, at: Value) -> Value:
        return Value(self.builder, self.builder.load(self._vector_at(at), align=4))

    def __setitem__(self, at: Value, value: Value) -> None:
        self.builder.store(value.code, self._vector_at(at), align=4)

    def repeated(self, at: Value) -> Value:
        """Return one number, in every lane."""
        number = self.builder.load(self.builder.gep(self.start, [at.code]))
        first = self.builder.insert_element(_VECTOR(None), number, _INT(0))
        everywhere = ir.VectorType(_INT, LANES)(None)
        return Value(self.builder, self.builder.shuffle_vector(first, first, everywhere))


def sums(count: Value, width: int, terms: Callable[[Value], Sequence[Value]]) -> list[Value]:
    """Return `width` vectors, each the sum of its `terms(k)` for k below `count`: a true loop."""
    builder = count.builder
    totals = [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in range(width)]
    with cgutils.for_range(builder, count.code) as loop:
        for total, term in zip(totals, terms(Value(builder, loop.index)), strict=True):
            builder.store((term + Value(builder, builder.load(total))).code, total)
    return [Value(builder, builder.load(total)) for total in totals]


@tracked
def vector_code(function: Callable[..., None]) -> Callable[..., None]:
    """Return an intrinsic for kernels. Arrays reach it as `Memory`, and integers as `Value`."""

    def emit(context: Any, builder: Any, signature: Any, given: Sequence[Any]) -> None:
        function(
            *(
                Memory(builder, context.make_array(kind)(context, builder, code).data)
                if isinstance(kind, types.Array)
                else Value(builder, code)
                for kind, code in zip(signature.args, given, strict=True)
            )
        )

    def typed(context: Any, *kinds: Any) -> Any:
        return types.void(*(k if isinstance(k, types.Array) else types.intp for k in kinds)), emit

    named = inspect.signature(function)
    context = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    typed.__signature__ = named.replace(parameters=[context, *named.parameters.values()])  # type: ignore[attr-defined]
    typed.__name__ = function.__name__
    compiled: Callable[..., None] = intrinsic(typed)
    return compiled
