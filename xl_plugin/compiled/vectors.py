"""Integers side by side in vector registers.

These are plain LLVM vector operations, which become AVX-512, AVX2, SSE or NEON as the processor allows.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 64
"""A stripe of int8 bounds is then one cache line."""
CORRECTIONS = 4
"""The precursor masses that share a lane."""

RUN = 32
WORD_BYTES = 3
"""Programs are most of the memory of a search, and three bytes can number 16 million stripes."""

_VECTOR_LENGTHS = {types.int8: LANES, types.int16: CORRECTIONS}


class _VectorType(types.Type):
    def __init__(self, count: int, bits: int) -> None:
        self.count, self.bits = count, bits
        super().__init__(name=f"Vector({count} x {bits})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), kind.count))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, element: Any) -> Any:
    """Where element `arguments[1]` of the array `arguments[0]` lies, when it is read as an array of `element`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    place = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, element.as_pointer()), [place])


@intrinsic
def load_vector(typing_context: Any, array: Any, place: Any) -> Any:
    """LANES values of an int8 array, or CORRECTIONS of an int16 array, at twice their width so that sums fit."""
    count, bits = _VECTOR_LENGTHS[array.dtype], array.dtype.bitwidth

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, ir.VectorType(ir.IntType(bits), count))
        return builder.sext(builder.load(address, align=1), context.get_value_type(signature.return_type))

    return _VectorType(count, 2 * bits)(array, place), generate


@intrinsic
def store_vector(typing_context: Any, array: Any, place: Any, vector: Any) -> Any:
    """Write a vector into an array of its own width, or of a narrower one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.trunc(arguments[2], ir.VectorType(ir.IntType(array.dtype.bitwidth), vector.count))
        builder.store(value, _address(context, builder, signature, arguments, value.type), align=1)

    return types.none(array, place, vector), generate


@intrinsic
def zeros_like(typing_context: Any, vector: Any) -> Any:
    return vector(vector), lambda context, builder, signature, arguments: ir.Constant(arguments[0].type, None)


@intrinsic
def add_vectors(typing_context: Any, left: Any, right: Any) -> Any:
    return left(left, right), lambda context, builder, signature, arguments: builder.add(*arguments)


@intrinsic
def max_vectors(typing_context: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *arguments), *arguments)

    return left(left, right), generate


@intrinsic
def element(typing_context: Any, vector: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sext(builder.extract_element(*arguments), ir.IntType(64))

    return types.int64(vector, types.int64), generate


def _highest(builder: Any, vector: Any) -> Any:
    kind = vector.type
    name = f"llvm.vector.reduce.smax.v{kind.count}i{kind.element.width}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind.element, [kind]), name)
    return builder.sext(builder.call(function, [vector]), ir.IntType(64))


@intrinsic
def highest(typing_context: Any, vector: Any) -> Any:
    return types.int64(vector), lambda context, builder, signature, arguments: _highest(builder, arguments[0])


@intrinsic
def count_bits(typing_context: Any, number: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def run_maximum(typing_context: Any, values: Any, start: Any) -> Any:
    """The highest of RUN signed integers that lie side by side."""
    if values.layout != "C" or not values.dtype.signed:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = context.get_data_type(values.dtype)
        address = _address(context, builder, signature, arguments, kind)
        return _highest(builder, builder.load(builder.bitcast(address, ir.VectorType(kind, RUN).as_pointer()), align=1))

    return types.int64(values, start), generate


@intrinsic
def load_word(typing_context: Any, words: Any, place: Any) -> Any:
    """Word `place` of a byte array of little-endian three-byte words. It reads one byte beyond."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = ir.IntType(32)
        address = _address(context, builder, signature, arguments, ir.ArrayType(ir.IntType(8), WORD_BYTES))
        word = builder.load(builder.bitcast(address, number.as_pointer()), align=1)
        return builder.zext(builder.and_(word, number(256**WORD_BYTES - 1)), ir.IntType(64))

    return types.int64(words, place), generate


@intrinsic
def unforeseen(typing_context: Any, number: Any) -> Any:
    """The number, hidden from the compiler. A loop that counts with it is not unrolled."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)])
        return builder.asm(kind, "", "=r,0", arguments, side_effect=False)

    return types.int64(types.int64), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, element: Any) -> Any:
    """Ask for an element's cache line ahead of its use. A place outside the array is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, context.get_data_type(array.dtype))
        number = ir.IntType(32)
        function_type = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        read, keep_close, data = number(0), number(3), number(1)
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), read, keep_close, data])

    return types.none(array, element), generate
