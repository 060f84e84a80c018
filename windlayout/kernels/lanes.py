"""Moving the vectors of `simd` to and from memory, and their lanes among each other."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import BaseTuple, UniTuple
from numba.extending import intrinsic

from windlayout.kernels.simd import INT32, LANES, VectorType, as_vector, lane_order, split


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
    return VectorType(array.dtype)(array, index), _emit_load


@intrinsic
def load_like(_: Any, array: Any, index: Any, wide: Any) -> Any:
    """Load as many values as `wide` has lanes."""
    return VectorType(array.dtype, wide.lanes)(array, index, wide), _emit_load


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector, or a number eight times, from `array[index]` on. Bounds are not checked."""
    kind = VectorType(array.dtype, getattr(vector, "lanes", LANES))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = as_vector(context, builder, values[2], vector, kind)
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

    return VectorType(vector.dtype, wide.lanes)(vector, wide), emit


def _concatenated(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        order = lane_order(range(2 * parts[0].type.count))
        pairs = zip(parts[::2], parts[1::2], strict=True)
        parts = [builder.shuffle_vector(low, high, order) for low, high in pairs]
    return parts[0]


@intrinsic
def joined(_: Any, parts: Any) -> Any:
    """One wide vector from a tuple of vectors, whose count is a power of two."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _concatenated(builder, cgutils.unpack_tuple(builder, values[0]))

    return VectorType(parts.dtype.dtype, parts.dtype.lanes * len(parts))(parts), emit


@intrinsic
def parted(_: Any, wide: Any) -> Any:
    """The tuple of eight-lane vectors that `joined` would make this of."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_tuple(builder, signature.return_type, split(builder, values[0], LANES))

    return UniTuple(VectorType(wide.dtype), wide.lanes // LANES)(wide), emit


def _half_addresses(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any]:
    """The type of half a vector, and pointers to those at `array[low]` and `array[high]`."""
    half = context.get_value_type(VectorType(signature.args[0].dtype, LANES // 2))
    places = [(signature.args[0], signature.args[k], values[0], values[k]) for k in (1, 2)]
    return half, [_address(context, builder, place[:2], place[2:], half) for place in places]


@intrinsic
def load_halves(_: Any, array: Any, low: Any, high: Any) -> Any:
    """One vector of the four elements from `array[low]` on and the four from `array[high]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        half, pointers = _half_addresses(context, builder, signature, values)
        return _concatenated(builder, [builder.load(at, align=4, typ=half) for at in pointers])

    return VectorType(array.dtype)(array, low, high), emit


@intrinsic
def store_halves(_: Any, array: Any, low: Any, high: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointers = _half_addresses(context, builder, signature, values)[1]
        for pointer, half in zip(pointers, split(builder, values[3], LANES // 2), strict=True):
            builder.store(half, pointer, align=4)
        return context.get_dummy_value()

    return types.none(array, low, high, vector), emit


@intrinsic
def halves_added(_: Any, first: Any, second: Any) -> Any:
    """The sum of the first vector's halves, and beside it that of the second's."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = [builder.fadd(*split(builder, value, LANES // 2)) for value in values]
        return _concatenated(builder, sums)

    return first(first, second), emit


@intrinsic
def gather_pairs(_: Any, table: Any, index: Any, rows: Any) -> Any:
    """Two float32 vectors: the pairs found `int(rows)` pairs after `table[index]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        start = _address(context, builder, signature.args, values, word)
        offsets = builder.fptosi(values[2], ir.VectorType(INT32, rows.lanes))
        words = ir.Constant(ir.VectorType(word, rows.lanes), ir.Undefined)
        for lane in map(INT32, range(rows.lanes)):
            offset = builder.zext(builder.extract_element(offsets, lane), word)
            pair = builder.load(builder.gep(start, [offset], source_etype=word), align=4, typ=word)
            words = builder.insert_element(words, pair, lane)
        both = builder.bitcast(words, ir.VectorType(ir.FloatType(), 2 * rows.lanes))
        halves = [
            builder.shuffle_vector(both, both, lane_order(range(k, 2 * rows.lanes, 2)))
            for k in (0, 1)
        ]
        return context.make_tuple(builder, signature.return_type, halves)

    return UniTuple(rows, 2)(table, index, rows), emit


@intrinsic
def gather_columns(_: Any, table: Any, row_numbers: Any, places: Any) -> Any:
    """The four columns of `table[row_numbers[int(places)]]`, as vectors.

    Pairs of numbers load faster than single ones.
    """
    kind = VectorType(table.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pair = context.get_value_type(VectorType(table.dtype, 2))
        number = context.get_value_type(row_numbers.dtype)
        word = ir.IntType(64)
        pairs = context.make_array(table)(context, builder, values[0]).data
        pairs = builder.bitcast(pairs, pair.as_pointer())
        numbers = context.make_array(row_numbers)(context, builder, values[1]).data
        whole = builder.fptosi(values[2], ir.VectorType(INT32, LANES))
        rows = []
        for lane in map(INT32, range(LANES)):
            place = builder.zext(builder.extract_element(whole, lane), word)
            row = builder.load(builder.gep(numbers, [place], source_etype=number), typ=number)
            rows.append(builder.shl(builder.zext(row, word), word(1)))
        columns = []
        for half in map(word, range(2)):
            pointers = [builder.gep(pairs, [builder.add(r, half)], source_etype=pair) for r in rows]
            loaded = [builder.load(pointer, align=4, typ=pair) for pointer in pointers]
            even = _concatenated(builder, loaded[::2])
            odd = _concatenated(builder, loaded[1::2])
            for member in range(2):
                order = [lane - lane % 2 + member + LANES * (lane % 2) for lane in range(LANES)]
                columns.append(builder.shuffle_vector(even, odd, lane_order(order)))
        return context.make_tuple(builder, signature.return_type, columns)

    return UniTuple(kind, 4)(table, row_numbers, places), emit


@intrinsic
def pair_of(_: Any, first: Any, second: Any) -> Any:
    """Two numbers as one short vector."""
    kind = VectorType(types.float64, 2)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both = as_vector(context, builder, values[0], first, kind)
        return builder.insert_element(both, values[1], INT32(1))

    return kind(first, types.float64), emit


@intrinsic
def lane_of(_: Any, vector: Any, lane: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return vector.dtype(vector, lane), emit


@intrinsic
def with_lane(_: Any, vector: Any, lane: Any, value: Any) -> Any:
    """A copy of a vector, with another value in one lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return vector(vector, lane, vector.dtype), emit


def padded(count: int) -> int:
    """`count`, rounded up to whole vectors."""
    return -(-count // LANES) * LANES
