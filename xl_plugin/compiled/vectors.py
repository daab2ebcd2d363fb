"""A stripe of LANES integers held in vector registers.

These are plain LLVM vector operations, which become AVX-512, AVX2, SSE or NEON as the processor allows.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 32
"""An int16 stripe is then one cache line."""

RUN = 32
WORD_BYTES = 3
"""Programs are most of the memory of a search, and three bytes can number 16 million stripes."""

_NARROW = ir.VectorType(ir.IntType(16), LANES)
_WIDE = ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _WIDE)


_lanes = _LanesType()


def _address(context: Any, builder: Any, signature: Any, arguments: Any, element: Any) -> Any:
    """Where element `arguments[1]` of the array `arguments[0]` lies, when it is read as an array of `element`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    place = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, element.as_pointer()), [place])


@intrinsic
def zero_lanes(typing_context: Any) -> Any:
    return _lanes(), lambda context, builder, signature, arguments: ir.Constant(_WIDE, None)


@intrinsic
def load_stripe(typing_context: Any, table: Any, stripe: Any) -> Any:
    """A stripe of an int16 table, widened to int32 so that no sum of stripes can overflow."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sext(builder.load(_address(context, builder, signature, arguments, _NARROW), align=2), _WIDE)

    return _lanes(table, stripe), generate


@intrinsic
def store_stripe(typing_context: Any, table: Any, stripe: Any, lanes: Any) -> Any:
    """Write a stripe of an int16 or int32 table."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow = table.dtype.bitwidth == 16
        value = builder.trunc(arguments[2], _NARROW) if narrow else arguments[2]
        builder.store(value, _address(context, builder, signature, arguments, value.type), align=2)

    return types.none(table, stripe, lanes), generate


@intrinsic
def add_lanes(typing_context: Any, left: Any, right: Any) -> Any:
    return _lanes(left, right), lambda context, builder, signature, arguments: builder.add(*arguments)


@intrinsic
def max_lanes(typing_context: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *arguments), *arguments)

    return _lanes(left, right), generate


@intrinsic
def run_maximum(typing_context: Any, values: Any, start: Any) -> Any:
    """The highest of RUN signed integers that lie side by side."""
    if values.layout != "C" or not values.dtype.signed:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = context.get_data_type(values.dtype)
        run_type, name = ir.VectorType(element, RUN), f"llvm.vector.reduce.smax.v{RUN}i{element.width}"
        address = builder.bitcast(_address(context, builder, signature, arguments, element), run_type.as_pointer())
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(element, [run_type]), name)
        return context.cast(
            builder, builder.call(function, [builder.load(address, align=1)]), values.dtype, types.int64
        )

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
