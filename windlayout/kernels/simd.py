"""Vectors for numba, so that kernels state their vector code instead of hoping for it.

numba's loop vectorizer gives up on `exp`, on table look-ups and on short loops, which is all a
wake kernel has. These values map to LLVM vectors, which LLVM lowers to whatever the processor
offers. A scalar beside a vector takes the vector's precision. Vectors are loaded and stored eight
lanes at a time, and may be joined into wider ones in between.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import UniTuple
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
Vector = Any
"""A `VectorType` value. It exists only inside compiled code."""

INT32 = ir.IntType(32)
_FUSED = ("contract",)


class VectorType(types.Type):
    def __init__(self, dtype: Any, lanes: int = LANES) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(name=f"Vector({dtype} x {lanes})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def lane_order(indices: Any) -> Any:
    indices = list(indices)
    return ir.Constant(ir.VectorType(INT32, len(indices)), indices)


def as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: VectorType) -> Any:
    if isinstance(given, VectorType):
        return value
    blank = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    scalar = context.cast(builder, value, given, wanted.dtype)
    first = builder.insert_element(blank, scalar, INT32(0))
    return builder.shuffle_vector(first, blank, lane_order([0] * wanted.lanes))


def _common_type(*operands: Any) -> VectorType | None:
    vectors = {operand for operand in operands if isinstance(operand, VectorType)}
    numeric = all(isinstance(operand, VectorType | types.Number) for operand in operands)
    return vectors.pop() if len(vectors) == 1 and numeric else None


def _define_binary(function: Any, emit: Callable[..., Any], gives_mask: bool = False) -> None:
    def result_type(left: Any, right: Any) -> VectorType | None:
        common = _common_type(left, right)
        return VectorType(types.boolean, common.lanes) if common and gives_mask else common

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common = _common_type(*signature.args)
        assert common is not None
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(as_vector(context, builder, *pair, common) for pair in pairs))

    type_callable(function)(lambda _: result_type)
    lower_builtin(function, VectorType, VectorType)(lower)
    lower_builtin(function, VectorType, types.Number)(lower)
    lower_builtin(function, types.Number, VectorType)(lower)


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


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    """Zeros like a vector, or like one loaded from an array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return VectorType(like.dtype, getattr(like, "lanes", LANES))(like), emit


def split(builder: Any, value: Any, width: int) -> list[Any]:
    starts = range(0, value.type.count, width)
    return [builder.shuffle_vector(value, value, lane_order(range(k, k + width))) for k in starts]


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
        return builder.select(values[0], *(as_vector(context, builder, *p, result) for p in pairs))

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
            value = combine(builder, *split(builder, value, value.type.count // 2))
        lane = builder.extract_element(value, INT32(0))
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
    """Split a positive number into m between sqrt(1/2) and sqrt(2), and the whole e in m 2^e."""
    number = np.dtype(vector.dtype.name)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def constant(whole: int) -> Any:
            return ir.Constant(words.type, [whole] * vector.lanes)

        word = ir.IntType(8 * number.itemsize)
        words = builder.bitcast(values[0], ir.VectorType(word, vector.lanes))
        lowest = constant(int(np.sqrt(0.5).astype(number).view(f"i{number.itemsize}")))
        mantissa_bits = constant(np.finfo(number).nmant)
        exponent = builder.ashr(builder.sub(words, lowest), mantissa_bits)
        mantissa = builder.sub(words, builder.shl(exponent, mantissa_bits))
        narrow = builder.trunc(exponent, ir.VectorType(INT32, vector.lanes))
        parts = builder.bitcast(mantissa, values[0].type), builder.sitofp(narrow, values[0].type)
        return context.make_tuple(builder, signature.return_type, parts)

    return UniTuple(vector, 2)(vector), emit


def _emit_polynomial(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    """Even and odd powers apart: half the latency of Horner's scheme, for one more product."""
    square = builder.fmul(x, x)

    def in_squares(terms: Sequence[float]) -> Any:
        constant = ir.Constant(x.type, [float(terms[0])] * x.type.count)
        if len(terms) == 1:
            return constant
        return _add(builder, constant, builder.fmul(in_squares(terms[1:]), square, flags=_FUSED))

    odd = builder.fmul(in_squares(coefficients[1::2]), x, flags=_FUSED)
    return _add(builder, in_squares(coefficients[::2]), odd)


def polynomial(double: Sequence[float], single: Sequence[float]) -> Callable[[Vector], Vector]:
    """A function of vectors, with coefficients for each precision from the lowest power up."""

    def typed(_: Any, vector: Any) -> Any:
        terms = double if vector.dtype == types.float64 else single
        return vector(vector), lambda _c, builder, _s, xs: _emit_polynomial(builder, terms, xs[0])

    return cast(Callable[[Vector], Vector], intrinsic(typed))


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
        value = _emit_polynomial(builder, coefficients, rest)
        integers = ir.VectorType(ir.IntType(width), vector.lanes)
        exponent = builder.shl(
            builder.bitcast(shifted, integers),
            ir.Constant(integers, [mantissa_bits] * vector.lanes),
        )
        scaled = builder.add(builder.bitcast(value, integers), exponent)
        return builder.bitcast(scaled, values[0].type)

    return vector(vector), emit
