"""Eight-lane vectors for numba, so that kernels state their vector code instead of hoping for it.

numba's loop vectorizer gives up on `exp`, on table look-ups and on short loops, which is all a
wake kernel has. These values map to LLVM vectors, which LLVM lowers to whatever the processor
offers. A scalar beside a vector takes the vector's precision.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import BaseTuple, UniTuple
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
Vector = Any
"""A `_VectorType` value. It exists only inside compiled code."""

_INT32 = ir.IntType(32)
_FUSED = ("contract",)


class _VectorType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _lanes(indices: Any) -> Any:
    indices = list(indices)
    return ir.Constant(ir.VectorType(_INT32, len(indices)), indices)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: _VectorType) -> Any:
    if isinstance(given, _VectorType):
        return value
    blank = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    scalar = context.cast(builder, value, given, wanted.dtype)
    first = builder.insert_element(blank, scalar, _INT32(0))
    return builder.shuffle_vector(first, blank, _lanes([0] * LANES))


def _common_type(*operands: Any) -> _VectorType | None:
    vectors = {operand for operand in operands if isinstance(operand, _VectorType)}
    numeric = all(isinstance(operand, _VectorType | types.Number) for operand in operands)
    return vectors.pop() if len(vectors) == 1 and numeric else None


def _define_binary(function: Any, emit: Callable[..., Any], gives_mask: bool = False) -> None:
    def result_type(left: Any, right: Any) -> _VectorType | None:
        common = _common_type(left, right)
        return _VectorType(types.boolean) if common and gives_mask else common

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common = _common_type(*signature.args)
        assert common is not None
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair, common) for pair in pairs))

    type_callable(function)(lambda _: result_type)
    lower_builtin(function, _VectorType, _VectorType)(lower)
    lower_builtin(function, _VectorType, types.Number)(lower)
    lower_builtin(function, types.Number, _VectorType)(lower)


def _add(builder: Any, a: Any, b: Any) -> Any:
    is_integer = isinstance(a.type.element, ir.IntType)
    return builder.add(a, b) if is_integer else builder.fadd(a, b, flags=_FUSED)


def _lower_of(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _higher_of(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def minimum(a: Vector, b: Vector) -> Vector:
    raise TypeError("vectors exist only inside kernels")


def maximum(a: Vector, b: Vector) -> Vector:
    raise TypeError("vectors exist only inside kernels")


_define_binary(operator.add, _add)
_define_binary(operator.iadd, _add)
_define_binary(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define_binary(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define_binary(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define_binary(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), True)
_define_binary(operator.gt, lambda builder, a, b: builder.fcmp_ordered(">", a, b), True)
_define_binary(minimum, _lower_of)
_define_binary(maximum, _higher_of)


def _call_llvm(builder: Any, name: str, value: Any) -> Any:
    bits = 32 if isinstance(value.type.element, ir.FloatType) else 64
    signature = ir.FunctionType(value.type, [value.type])
    name = f"llvm.{name}.v{LANES}f{bits}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [value])


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Pointer to the eight elements that start at `array[index]`, the first two arguments."""
    array_type, index_type = signature.args[:2]
    if isinstance(index_type, BaseTuple):
        given = list(zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True))
    else:
        given = [(values[1], index_type)]
    indices = [context.cast(builder, *pair, types.intp) for pair in given]
    array = context.make_array(array_type)(context, builder, values[0])
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, indices)
    vector = context.get_value_type(_VectorType(array_type.dtype))
    return builder.bitcast(pointer, vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The eight elements that start at `array[index]`. Bounds are not checked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _address(context, builder, signature, values)
        return builder.load(pointer, align=4, typ=context.get_value_type(signature.return_type))

    return _VectorType(array.dtype)(array, index), emit


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write eight elements from `array[index]` on. Bounds are not checked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = _as_vector(context, builder, values[2], vector, _VectorType(array.dtype))
        builder.store(value, _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.none(array, index, vector), emit


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    """A vector of zeros with the element type of an array or vector."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return _VectorType(like.dtype)(like), emit


@intrinsic
def sqrt(_: Any, vector: Any) -> Any:
    return vector(vector), lambda _c, builder, _s, values: _call_llvm(builder, "sqrt", values[0])


@intrinsic
def absolute(_: Any, vector: Any) -> Any:
    return vector(vector), lambda _c, builder, _s, values: _call_llvm(builder, "fabs", values[0])


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    result = _common_type(chosen, other)
    assert result is not None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(_as_vector(context, builder, *p, result) for p in pairs))

    return result(mask, chosen, other), emit


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """A comparison's lanes as the low bits of an integer."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(mask), emit


def _reduction(vector: Any, combine: Callable[..., Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, width = values[0], LANES
        while width > 1:
            width //= 2
            low = builder.shuffle_vector(value, value, _lanes(range(width)))
            high = builder.shuffle_vector(value, value, _lanes(range(width, 2 * width)))
            value = combine(builder, low, high)
        lane = builder.extract_element(value, _INT32(0))
        return context.cast(builder, lane, vector.dtype, types.float64)

    return types.float64(vector), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, as float64."""
    return _reduction(vector, lambda builder, low, high: builder.fadd(low, high))


@intrinsic
def largest(_: Any, vector: Any) -> Any:
    return _reduction(vector, _higher_of)


@intrinsic
def split_exponent(_: Any, vector: Any) -> Any:
    """Of positive float64: m between sqrt(1/2) and sqrt(2), and the whole e in m 2^e."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def constant(number: int) -> Any:
            return ir.Constant(words.type, [number] * LANES)

        words = builder.bitcast(values[0], ir.VectorType(ir.IntType(64), LANES))
        lowest = constant(int(np.sqrt(0.5).view(np.int64)))
        exponent = builder.ashr(builder.sub(words, lowest), constant(52))
        mantissa = builder.sub(words, builder.shl(exponent, constant(52)))
        narrow = builder.trunc(exponent, ir.VectorType(_INT32, LANES))
        parts = builder.bitcast(mantissa, values[0].type), builder.sitofp(narrow, values[0].type)
        return context.make_tuple(builder, signature.return_type, parts)

    return UniTuple(vector, 2)(vector), emit


@intrinsic
def exp_negative(_: Any, vector: Any) -> Any:
    """exp(-x) for x >= 0, to 5e-14 in float64 and 6e-5 in float32 (relative).

    Splits -x log2(e) into a whole power of two, which goes straight into the exponent bits, and
    a rest within 0.5 for a polynomial. Results are floored far below anything that
    counts, because denormal numbers are slow.
    """
    is_double = vector.dtype == types.float64
    width, mantissa_bits, degree, floor = (64, 52, 9, -300.0) if is_double else (32, 23, 4, -50.0)
    coefficients: Any = [math.log(2) ** k / math.factorial(k) for k in range(degree + 1)]
    if is_double:  # Interpolating at Chebyshev's points saves two terms of Taylor's.
        fit = np.polynomial.Chebyshev.interpolate(np.exp2, degree, domain=(-0.5, 0.5))
        coefficients = fit.convert(kind=np.polynomial.Polynomial).coef.tolist()

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def constant(number: float) -> Any:
            return ir.Constant(values[0].type, [number] * LANES)

        power = builder.fmul(values[0], constant(-math.log2(math.e)))
        power = _higher_of(builder, power, constant(floor))
        rounder = constant(1.5 * 2**mantissa_bits)
        shifted = builder.fadd(power, rounder)
        rest = builder.fsub(power, builder.fsub(shifted, rounder))
        # Estrin's scheme: a third of the latency of Horner's.
        terms = list(map(constant, coefficients))
        while len(terms) > 1:
            paired = [
                _add(builder, low, builder.fmul(high, rest, flags=_FUSED))
                for low, high in zip(terms[::2], terms[1::2], strict=False)
            ]
            terms, rest = paired + terms[2 * len(paired) :], builder.fmul(rest, rest)
        integers = ir.VectorType(ir.IntType(width), LANES)
        exponent = builder.shl(
            builder.bitcast(shifted, integers), ir.Constant(integers, [mantissa_bits] * LANES)
        )
        scaled = builder.add(builder.bitcast(terms[0], integers), exponent)
        return builder.bitcast(scaled, values[0].type)

    return vector(vector), emit


@intrinsic
def gather_pairs(_: Any, table: Any, index: Any, rows: Any) -> Any:
    """Two float32 vectors: the pairs found `int(rows)` pairs after `table[index]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        start = builder.bitcast(_address(context, builder, signature, values), word.as_pointer())
        offsets = builder.fptosi(values[2], ir.VectorType(_INT32, LANES))
        words = ir.Constant(ir.VectorType(word, LANES), ir.Undefined)
        for lane in map(_INT32, range(LANES)):
            offset = builder.zext(builder.extract_element(offsets, lane), word)
            pair = builder.load(builder.gep(start, [offset], source_etype=word), align=4, typ=word)
            words = builder.insert_element(words, pair, lane)
        both = builder.bitcast(words, ir.VectorType(ir.FloatType(), 2 * LANES))
        halves = [
            builder.shuffle_vector(both, both, _lanes(range(k, 2 * LANES, 2))) for k in (0, 1)
        ]
        return context.make_tuple(builder, signature.return_type, halves)

    return UniTuple(rows, 2)(table, index, rows), emit


def padded(count: int) -> int:
    """`count`, rounded up to whole vectors."""
    return -(-count // LANES) * LANES
