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

from .._core.jit import tracked

LANES = 32 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 16
"""Six such vectors and their operands fit the registers."""

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INT = ir.IntType(32)
_INDEX = ir.IntType(types.intp.bitwidth)


@dataclass(frozen=True)
class Value:
    """An index, or a vector of float32."""

    builder: Any
    code: Any

    def _code_of(self, other: "Value | float") -> Any:
        if isinstance(other, Value):
            return other.code
        return _VECTOR([float(other)] * LANES) if self.code.type == _VECTOR else _INDEX(other)

    def _with(self, other: "Value | float", instruction: str) -> "Value":
        operands = self.code, self._code_of(other)
        if self.code.type != _VECTOR:
            return Value(self.builder, getattr(self.builder, instruction)(*operands))
        emit = getattr(self.builder, f"f{instruction}")
        return Value(self.builder, emit(*operands, flags=["contract"]))

    def _call(self, function: str) -> "Value":
        name, kind = f"llvm.{function}.v{LANES}f32", ir.FunctionType(_VECTOR, [_VECTOR])
        declared = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return Value(self.builder, self.builder.call(declared, [self.code]))

    def __add__(self, other: "Value | float") -> "Value":
        return self._with(other, "add")

    def __sub__(self, other: "Value | float") -> "Value":
        return self._with(other, "sub")

    def __mul__(self, other: "Value | float") -> "Value":
        return self._with(other, "mul")

    __rmul__ = __mul__

    def __truediv__(self, other: "Value | float") -> "Value":
        return self._with(other, "div")

    def __rtruediv__(self, other: float) -> "Value":
        return Value(self.builder, self._code_of(other)) / self

    def __abs__(self) -> "Value":
        return self._call("fabs")

    def sqrt(self) -> "Value":
        return self._call("sqrt")

    def where(
        self, relation: str, other: "Value | float", yes: "Value | float", no: "Value | float"
    ) -> "Value":
        """Return `yes` in the lanes where a relation such as "<" holds, and `no` elsewhere."""
        holds = self.builder.fcmp_ordered(relation, self.code, self._code_of(other))
        chosen = self.builder.select(holds, self._code_of(yes), self._code_of(no))
        return Value(self.builder, chosen)

    def maximum(self, other: "Value | float") -> "Value":
        return self.where("<", other, other, self)

    def minimum(self, other: "Value | float") -> "Value":
        return self.where(">", other, other, self)

    def clipped(self) -> "Value":
        """Return the vector clipped to between -1 and 1."""
        return self.minimum(1).maximum(-1)


@dataclass(frozen=True)
class Memory:
    """A contiguous array of float32. An index counts through all of it, and takes a vector."""

    builder: Any
    start: Any

    def _number_at(self, at: Value | int) -> Any:
        return self.builder.gep(self.start, [at.code if isinstance(at, Value) else _INDEX(at)])

    def _vector_at(self, at: Value | int) -> Any:
        return self.builder.bitcast(self._number_at(at), _VECTOR.as_pointer())

    def __getitem__(self, at: Value | int) -> Value:
        return Value(self.builder, self.builder.load(self._vector_at(at), align=4))

    def __setitem__(self, at: Value | int, value: Value) -> None:
        self.builder.store(value.code, self._vector_at(at), align=4)

    def repeated(self, at: Value | int) -> Value:
        """Return one number, in every lane."""
        number = self.builder.load(self._number_at(at))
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
