"""Vectors of 64 bytes for the kernels: 16 single or 8 double numbers, which LLVM maps to any processor.

The solver's rows are a few dozen numbers long, too short for loops that the compiler vectorises by itself.
Nothing here checks bounds, so arrays end in padding.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, register_model

DOUBLES = 8
INT = ir.IntType(32)
intrinsic: Any = extending.intrinsic  # callers leave out the first argument, the typing context


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, 512 // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(
            manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.count)
        )


def _address(context: Any, builder: Any, signature: Any, args: Any, target: Any) -> Any:
    """Of the element that the first two arguments name, an array and a flat index."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), target.as_pointer())


def integers(values: Any) -> Any:
    return ir.Constant(ir.VectorType(INT, len(values)), list(values))


def _repeat(builder: Any, value: Any, count: int) -> Any:
    one = builder.insert_element(ir.Constant(ir.VectorType(value.type, count), None), value, INT(0))
    return builder.shuffle_vector(one, one, integers([0] * count))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_address(context, builder, signature, args, vector), align=4)

    return Lanes(array.dtype)(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, args[2].type), align=4)

    return types.void(array, types.intp, Lanes(array.dtype)), build


@intrinsic
def store_single(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Round eight doubles, and drop those so small that their products would be subnormal, and slow."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        value, vector = args[2], ir.VectorType(ir.FloatType(), DOUBLES)
        tiny = builder.fcmp_ordered("<", builder.fmul(value, value), value.type([1e-56] * DOUBLES))
        single = builder.fptrunc(builder.select(tiny, value.type(None), value), vector)
        builder.store(single, _address(context, builder, signature, args, vector), align=4)

    return types.void(array, types.intp, lanes), build


@intrinsic
def spread(_: Any, array: Any, index: Any) -> Any:
    """One element of the array in every lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = _address(context, builder, signature, args, context.get_value_type(array.dtype))
        return _repeat(builder, builder.load(element), signature.return_type.count)

    return Lanes(array.dtype)(array, types.intp), build


@intrinsic
def filled(_: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _repeat(builder, args[0], signature.return_type.count)

    return Lanes(number)(number), build


@intrinsic
def add_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(args[0], builder.fmul(args[1], args[2], flags=["contract"]), flags=["contract"])

    return total(total, total, total), build


@intrinsic
def blend(_: Any, first: Any, rest: Any, count: Any) -> Any:
    """The first `count` lanes of one vector, then those of another."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        limit = _repeat(builder, builder.trunc(args[2], INT), first.count)
        return builder.select(builder.icmp_signed("<", integers(range(first.count)), limit), args[0], args[1])

    return first(first, first, types.intp), build


@intrinsic
def get(_: Any, array: Any, index: Any) -> Any:
    """An element by its flat index, without the test for a negative one."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, context.get_value_type(array.dtype)))

    return array.dtype(array, types.intp), build


@intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Set an element. The store is "unordered" only to save compiling a vector form of its loop."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, args[2].type)
        builder.store_atomic(args[2], address, "unordered", array.dtype.bitwidth // 8)

    return types.void(array, types.intp, array.dtype), build
