"""Short vectors for the kernels: one lane for each node, or each Gauss point, of a cell.

Numba does not turn a loop of four or eight into vector instructions by itself. A value of this type is one
LLVM vector, which the compiler fits to whatever registers the processor has. Arithmetic and comparisons
work lane by lane, and a plain number stands for the same value in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

Lanes = Any  # in annotations: the compiler alone knows the type
intrinsic: Any = extending.intrinsic  # callers leave out the first argument, the typing context


class _Lanes(types.Type):
    def __init__(self, width: int, truth: bool = False) -> None:
        self.width, self.truth = width, truth
        super().__init__(f"{'Truths' if truth else 'Lanes'}{width}")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(
            manager, lanes, ir.VectorType(ir.IntType(1) if lanes.truth else _DOUBLE, lanes.width)
        )


_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)


def _widest(*kinds: Any) -> Any:
    """The lanes among some operands, provided that the others are lanes or numbers."""
    if all(isinstance(kind, _Lanes | types.Float | types.Integer) for kind in kinds):
        return next((kind for kind in kinds if isinstance(kind, _Lanes)), None)
    return None


def _pack(builder: Any, numbers: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(_DOUBLE, len(numbers)), ir.Undefined)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _INDEX(lane))
    return vector


def _spread(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    width = _widest(*kinds).width
    return [
        value
        if isinstance(kind, _Lanes)
        else _pack(builder, [context.cast(builder, value, kind, types.float64)] * width)
        for kind, value in zip(kinds, values, strict=True)
    ]


def _define(operations: list[Any], emit: Callable[..., Any], *, truth: bool = False) -> None:
    def typer(left: Any, right: Any) -> Any:
        lanes = _widest(left, right)
        return None if lanes is None else _Lanes(lanes.width, truth)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_spread(context, builder, signature.args, values))

    for operation in operations:
        type_callable(operation)(lambda context: typer)
        for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(operation, *kinds)(lower)


_define([operator.add, operator.iadd], ir.IRBuilder.fadd)
_define([operator.sub, operator.isub], ir.IRBuilder.fsub)
_define([operator.mul], ir.IRBuilder.fmul)
_define([operator.truediv], ir.IRBuilder.fdiv)
_define([operator.lt], lambda builder, a, b: builder.fcmp_ordered("<", a, b), truth=True)
_define([operator.gt], lambda builder, a, b: builder.fcmp_ordered(">", a, b), truth=True)
_define([operator.or_], ir.IRBuilder.or_, truth=True)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: list[Any]) -> Any:
    return cgutils.get_item_pointer(
        context, builder, kind, context.make_array(kind)(context, builder, array), index
    )


def _vector_address(context: Any, builder: Any, kinds: Any, values: Any, width: int) -> Any:
    parts = zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    first = _address(context, builder, kinds[0], values[0], index)
    return builder.bitcast(first, ir.VectorType(_DOUBLE, width).as_pointer())


def _listed_addresses(context: Any, builder: Any, kinds: Any, values: Any, width: int) -> list[Any]:
    row, offset = (context.cast(builder, values[i], kinds[i], types.intp) for i in (2, 3))
    slots = (
        builder.load(_address(context, builder, kinds[1], values[1], [row, row.type(lane)]))
        for lane in range(width)
    )
    return [_address(context, builder, kinds[0], values[0], [builder.add(slot, offset)]) for slot in slots]


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    """`width` consecutive values of a C-ordered array, from the entry at the tuple `index` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_vector_address(context, builder, signature.args, values, count), align=8)

    count = width.literal_value
    return (_Lanes(count)(array, index, width), emit) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _vector_address(context, builder, signature.args, values, lanes.width)
        builder.store(values[2], address, align=8)

    return (types.void(array, index, lanes), emit) if array.layout == "C" else None


@intrinsic(prefer_literal=True)
def gather(_: Any, vector: Any, slots: Any, row: Any, offset: Any, width: Any) -> Any:
    """vector[slots[row] + offset]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _listed_addresses(context, builder, signature.args, values, count)
        return _pack(builder, [builder.load(address) for address in addresses])

    count = width.literal_value
    return _Lanes(count)(vector, slots, row, offset, width), emit


@intrinsic
def take_from(_: Any, vector: Any, slots: Any, row: Any, offset: Any, lanes: Any) -> Any:
    """vector[slots[row] + offset] -= lanes"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for lane, address in enumerate(_listed_addresses(context, builder, signature.args, values, width)):
            part = builder.extract_element(values[4], _INDEX(lane))
            builder.store(builder.fsub(builder.load(address), part), address)

    width = lanes.width
    return types.void(vector, slots, row, offset, lanes), emit


@intrinsic
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*_spread(context, builder, signature.args, values))

    return _Lanes(condition.width)(condition, chosen, otherwise), emit


@intrinsic
def root(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, f"llvm.sqrt.v{lanes.width}f64", values[0].type, values[0])

    return lanes(lanes), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, width = values[0], lanes.width
        while width := width // 2:
            low, high = (
                builder.shuffle_vector(
                    vector, vector, ir.VectorType(_INDEX, width)(list(range(i, i + width)))
                )
                for i in (0, width)
            )
            vector = builder.fadd(low, high)
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(lanes), emit


@intrinsic
def anywhere(_: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(condition.width))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(condition), emit
