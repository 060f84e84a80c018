"""Vectors for numba, so that kernels state their vector code instead of hoping for it.

numba's loop vectorizer gives up on `exp`, on table look-ups and on short loops, which is all a
wake kernel has. These values map to LLVM vectors, which LLVM lowers to whatever the processor
offers. A scalar beside a vector takes the vector's precision. Vectors are loaded and stored eight
lanes at a time, and may be joined into wider ones in between.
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
    def __init__(self, dtype: Any, lanes: int = LANES) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(name=f"Vector({dtype} x {lanes})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _lanes(indices: Any) -> Any:
    indices = list(indices)
    return ir.Constant(ir.VectorType(_INT32, len(indices)), indices)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: _VectorType) -> Any:
    if isinstance(given, _VectorType):
        return value
    blank = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    scalar = context.cast(builder, value, given, wanted.dtype)
    first = builder.insert_element(blank, scalar, _INT32(0))
    return builder.shuffle_vector(first, blank, _lanes([0] * wanted.lanes))


def _common_type(*operands: Any) -> _VectorType | None:
    vectors = {operand for operand in operands if isinstance(operand, _VectorType)}
    numeric = all(isinstance(operand, _VectorType | types.Number) for operand in operands)
    return vectors.pop() if len(vectors) == 1 and numeric else None


def _define_binary(function: Any, emit: Callable[..., Any], gives_mask: bool = False) -> None:
    def result_type(left: Any, right: Any) -> _VectorType | None:
        common = _common_type(left, right)
        return _VectorType(types.boolean, common.lanes) if common and gives_mask else common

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
    name = f"llvm.{name}.v{value.type.count}f{bits}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [value])


def _address(context: Any, builder: Any, kinds: Any, values: Any, element: Any) -> Any:
    """Pointer to an `element` that starts at `array[index]`, the first two arguments."""
    array_type, index_type = kinds[:2]
    if isinstance(index_type, BaseTuple):
        given = list(zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True))
    else:
        given = [(values[1], index_type)]
    indices = [context.cast(builder, *pair, types.intp) for pair in given]
    array = context.make_array(array_type)(context, builder, values[0])
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, indices)
    return builder.bitcast(pointer, element.as_pointer())


def _emit_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = context.get_value_type(signature.return_type)
    return builder.load(
        _address(context, builder, signature.args, values, vector), align=4, typ=vector
    )


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The eight elements that start at `array[index]`. Bounds are not checked."""
    return _VectorType(array.dtype)(array, index), _emit_load


@intrinsic
def load_like(_: Any, array: Any, index: Any, wide: Any) -> Any:
    """Likewise, as many as `wide` has lanes."""
    return _VectorType(array.dtype, wide.lanes)(array, index, wide), _emit_load


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector, or a number eight times, from `array[index]` on. Bounds are not checked."""
    kind = _VectorType(array.dtype, getattr(vector, "lanes", LANES))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = _as_vector(context, builder, values[2], vector, kind)
        builder.store(
            value, _address(context, builder, signature.args, values, value.type), align=4
        )
        return context.get_dummy_value()

    return types.none(array, index, vector), emit


@intrinsic
def like(_: Any, vector: Any, wide: Any) -> Any:
    """A vector, repeated until it is as wide as another."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _concatenated(builder, [values[0]] * (wide.lanes // vector.lanes))

    return _VectorType(vector.dtype, wide.lanes)(vector, wide), emit


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    """Zeros like a vector, or like one loaded from an array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return _VectorType(like.dtype, getattr(like, "lanes", LANES))(like), emit


def _concatenated(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        order = _lanes(range(2 * parts[0].type.count))
        pairs = zip(parts[::2], parts[1::2], strict=True)
        parts = [builder.shuffle_vector(low, high, order) for low, high in pairs]
    return parts[0]


def _split(builder: Any, value: Any, width: int) -> list[Any]:
    starts = range(0, value.type.count, width)
    return [builder.shuffle_vector(value, value, _lanes(range(k, k + width))) for k in starts]


@intrinsic
def joined(_: Any, parts: Any) -> Any:
    """One wide vector from a tuple of vectors, whose count is a power of two."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _concatenated(builder, cgutils.unpack_tuple(builder, values[0]))

    return _VectorType(parts.dtype.dtype, parts.dtype.lanes * len(parts))(parts), emit


@intrinsic
def parted(_: Any, wide: Any) -> Any:
    """The tuple of eight-lane vectors that `joined` would make this of."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_tuple(builder, signature.return_type, _split(builder, values[0], LANES))

    return UniTuple(_VectorType(wide.dtype), wide.lanes // LANES)(wide), emit


def _half_addresses(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any]:
    """The type of half a vector, and pointers to those at `array[low]` and `array[high]`."""
    half = context.get_value_type(_VectorType(signature.args[0].dtype, LANES // 2))
    places = [(signature.args[0], signature.args[k], values[0], values[k]) for k in (1, 2)]
    return half, [_address(context, builder, place[:2], place[2:], half) for place in places]


@intrinsic
def load_halves(_: Any, array: Any, low: Any, high: Any) -> Any:
    """One vector of the four elements from `array[low]` on and the four from `array[high]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        half, pointers = _half_addresses(context, builder, signature, values)
        return _concatenated(builder, [builder.load(at, align=4, typ=half) for at in pointers])

    return _VectorType(array.dtype)(array, low, high), emit


@intrinsic
def store_halves(_: Any, array: Any, low: Any, high: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointers = _half_addresses(context, builder, signature, values)[1]
        for pointer, half in zip(pointers, _split(builder, values[3], LANES // 2), strict=True):
            builder.store(half, pointer, align=4)
        return context.get_dummy_value()

    return types.none(array, low, high, vector), emit


@intrinsic
def halves_added(_: Any, first: Any, second: Any) -> Any:
    """The sum of the first vector's halves, and beside it that of the second's."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = [builder.fadd(*_split(builder, value, LANES // 2)) for value in values]
        return _concatenated(builder, sums)

    return first(first, second), emit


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
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.lanes)), ir.IntType(64))

    return types.int64(mask), emit


def _reduction(vector: Any, combine: Callable[..., Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = values[0]
        while value.type.count > 1:
            value = combine(builder, *_split(builder, value, value.type.count // 2))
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
            return ir.Constant(words.type, [number] * vector.lanes)

        words = builder.bitcast(values[0], ir.VectorType(ir.IntType(64), vector.lanes))
        lowest = constant(int(np.sqrt(0.5).view(np.int64)))
        exponent = builder.ashr(builder.sub(words, lowest), constant(52))
        mantissa = builder.sub(words, builder.shl(exponent, constant(52)))
        narrow = builder.trunc(exponent, ir.VectorType(_INT32, vector.lanes))
        parts = builder.bitcast(mantissa, values[0].type), builder.sitofp(narrow, values[0].type)
        return context.make_tuple(builder, signature.return_type, parts)

    return UniTuple(vector, 2)(vector), emit


@intrinsic
def exp2(_: Any, vector: Any) -> Any:
    """2^x for x <= 0, to 5e-14 in float64 and 6e-5 in float32 (relative).

    The whole part of x goes straight into the exponent bits, and a rest within 0.5 into a
    polynomial. Results are floored far below anything that counts, since denormals are slow.
    """
    is_double = vector.dtype == types.float64
    width, mantissa_bits, degree, floor = (64, 52, 9, -300.0) if is_double else (32, 23, 4, -50.0)
    coefficients: Any = [math.log(2) ** k / math.factorial(k) for k in range(degree + 1)]
    if is_double:  # Interpolating at Chebyshev's points saves two terms of Taylor's.
        fit = np.polynomial.Chebyshev.interpolate(np.exp2, degree, domain=(-0.5, 0.5))
        coefficients = fit.convert(kind=np.polynomial.Polynomial).coef.tolist()

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def constant(number: float) -> Any:
            return ir.Constant(values[0].type, [number] * vector.lanes)

        power = _higher_of(builder, values[0], constant(floor))
        rounder = constant(1.5 * 2**mantissa_bits)
        shifted = builder.fadd(power, rounder)
        rest = builder.fsub(power, builder.fsub(shifted, rounder))
        square = builder.fmul(rest, rest)

        def in_squares(terms: list[float]) -> Any:
            higher = (
                builder.fmul(in_squares(terms[1:]), square, flags=_FUSED) if terms[1:] else None
            )
            return _add(builder, constant(terms[0]), higher) if higher else constant(terms[0])

        # Even and odd powers apart: half the latency of Horner's scheme, for one more product.
        odd = builder.fmul(in_squares(coefficients[1::2]), rest, flags=_FUSED)
        value = _add(builder, in_squares(coefficients[::2]), odd)
        integers = ir.VectorType(ir.IntType(width), vector.lanes)
        exponent = builder.shl(
            builder.bitcast(shifted, integers),
            ir.Constant(integers, [mantissa_bits] * vector.lanes),
        )
        scaled = builder.add(builder.bitcast(value, integers), exponent)
        return builder.bitcast(scaled, values[0].type)

    return vector(vector), emit


@intrinsic
def gather_pairs(_: Any, table: Any, index: Any, rows: Any) -> Any:
    """Two float32 vectors: the pairs found `int(rows)` pairs after `table[index]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        start = _address(context, builder, signature.args, values, word)
        offsets = builder.fptosi(values[2], ir.VectorType(_INT32, rows.lanes))
        words = ir.Constant(ir.VectorType(word, rows.lanes), ir.Undefined)
        for lane in map(_INT32, range(rows.lanes)):
            offset = builder.zext(builder.extract_element(offsets, lane), word)
            pair = builder.load(builder.gep(start, [offset], source_etype=word), align=4, typ=word)
            words = builder.insert_element(words, pair, lane)
        both = builder.bitcast(words, ir.VectorType(ir.FloatType(), 2 * rows.lanes))
        halves = [
            builder.shuffle_vector(both, both, _lanes(range(k, 2 * rows.lanes, 2))) for k in (0, 1)
        ]
        return context.make_tuple(builder, signature.return_type, halves)

    return UniTuple(rows, 2)(table, index, rows), emit


@intrinsic
def gather_columns(_: Any, table: Any, rows: Any) -> Any:
    """The eight columns of `table[rows[:8]]`: whole rows load faster than single numbers."""
    kind = _VectorType(table.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, number = context.get_value_type(kind), context.get_value_type(rows.dtype)
        indices = context.make_array(rows)(context, builder, values[1]).data
        start = context.make_array(table)(context, builder, values[0]).data
        start, parts = builder.bitcast(start, vector.as_pointer()), []
        for lane in map(_INT32, range(LANES)):
            row = builder.load(builder.gep(indices, [lane], source_etype=number), typ=number)
            parts.append(
                builder.load(builder.gep(start, [row], source_etype=vector), align=4, typ=vector)
            )
        lane = np.arange(LANES)
        for bit in (1, 2, 4):  # Each round swaps one bit of the row's number with the lane's.
            low = np.where(lane & bit, LANES + lane - bit, lane)
            parts = [
                builder.shuffle_vector(
                    parts[k & ~bit], parts[k | bit], _lanes((low + (k & bit)).tolist())
                )
                for k in range(LANES)
            ]
        return context.make_tuple(builder, signature.return_type, parts)

    return UniTuple(kind, LANES)(table, rows), emit


def padded(count: int) -> int:
    """`count`, rounded up to whole vectors."""
    return -(-count // LANES) * LANES
