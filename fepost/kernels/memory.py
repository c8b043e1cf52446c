"""Raw pointers for kernels: no reference counts, no bounds, and calls by address.

A pointer does not keep its array alive. Take pointers only to a kernel's arguments, or to `stack` memory.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from fepost.kernels.lanes import WIDTH, LanesType, as_lanes

Pointer = Any
DOUBLE_POINTER = types.CPointer(types.float64)
_INDEX = ir.IntType(32)


@intrinsic
def pointer(_: Any, source: Any) -> Any:
    """The start of a C-contiguous array, or the doubles at an integer address."""
    if isinstance(source, types.Integer):
        double = ir.DoubleType().as_pointer()
        return DOUBLE_POINTER(types.int64), lambda context, builder, _, values: builder.inttoptr(values[0], double)
    if source.layout != "C":
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, values[0]).data

    return types.CPointer(source.dtype)(source), emit


@intrinsic
def as_singles(_: Any, start: Any) -> Any:
    single = ir.FloatType().as_pointer()
    return types.CPointer(types.float32)(start), lambda context, builder, _, values: builder.bitcast(values[0], single)


@intrinsic
def epsilon(_: Any, start: Any) -> Any:
    """The relative precision of the numbers at a pointer."""
    value = 2.0**-23 if start.dtype == types.float32 else 2.0**-52
    return types.float64(start), lambda *_: ir.DoubleType()(value)


@intrinsic
def shift(_: Any, start: Any, offset: Any) -> Any:
    return start(start, types.int64), lambda context, builder, _, values: builder.gep(values[0], [values[1]])


@intrinsic(prefer_literal=True)
def stack(_: Any, size: Any) -> Any:
    """Room for a constant number of doubles, until the calling function returns. Not cleared."""
    if not isinstance(size, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            room = builder.alloca(ir.ArrayType(ir.DoubleType(), size.literal_value))
            room.align = 32
        return builder.bitcast(room, ir.DoubleType().as_pointer())

    return DOUBLE_POINTER(size), emit


def emit_load(context: Any, builder: Any, start: Any, offset: Any, lanes: LanesType) -> Any:
    address = builder.bitcast(builder.gep(start, [offset]), context.get_value_type(lanes).as_pointer())
    return builder.load(address, align=4)


@intrinsic
def load(_: Any, start: Any, offset: Any) -> Any:
    lanes = LanesType(start.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit_load(context, builder, values[0], values[1], lanes)

    return lanes(start, types.int64), emit


@intrinsic
def store(_: Any, start: Any, offset: Any, value: Any) -> Any:
    """Write eight values, in the pointer's precision. A plain number fills all eight."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = as_lanes(context, builder, values[2], signature.args[2], LanesType(start.dtype))
        builder.store(vector, builder.bitcast(builder.gep(values[0], [values[1]]), vector.type.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.void(start, types.int64, value), emit


@intrinsic
def gather(_: Any, start: Any, offsets: Any) -> Any:
    """Lane `i` is `start[offsets[i]]`; the offsets are floats, which are rounded down."""
    lanes = LanesType(start.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = builder.fptosi(values[1], ir.VectorType(_INDEX, WIDTH))
        vector = context.get_value_type(lanes)(None)
        for index in map(_INDEX, range(WIDTH)):
            item = builder.load(builder.gep(values[0], [builder.extract_element(whole, index)]))
            vector = builder.insert_element(vector, item, index)
        return vector

    return lanes(start, offsets), emit


@intrinsic
def call(_: Any, address: Any, arguments: Any) -> Any:
    """Call a `compiling.callback` with a tuple of exactly its argument types."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = cgutils.unpack_tuple(builder, values[1])
        function = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), operands)
        return context.get_dummy_value()

    return types.void(types.int64, arguments), emit
