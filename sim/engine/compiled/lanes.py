"""Short vectors for the kernels: a lane for each node of a cell, or for each number of a cache line.

Numba does not turn loops this short into vector instructions by itself. A value of this type is one LLVM
vector, which the compiler fits to whatever registers the processor has. Arithmetic and comparisons work lane
by lane, and a plain number stands for the same value in every lane. An index is a tuple, or one flat number.
Nothing here checks bounds, so arrays that are read by whole lines end in padding.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, extending, types
from numba.core import cgutils, codegen
from numba.extending import lower_builtin, models, register_model, type_callable

Lanes = Any  # in annotations: the compiler alone knows the type
INT = ir.IntType(32)
_FEATURES = vars(config)["CPU_FEATURES"]  # None for those of this processor
HAS_WIDE_REGISTERS = "+avx512f" in (codegen.get_host_cpu_features() if _FEATURES is None else _FEATURES)
intrinsic: Any = extending.intrinsic  # callers leave out the first argument, the typing context


class _Lanes(types.Type):
    def __init__(self, dtype: Any, width: int = 0) -> None:
        self.dtype, self.width = dtype, width or 512 // dtype.bitwidth
        super().__init__(f"Lanes({dtype}, {self.width})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager[lanes.dtype].get_value_type(), lanes.width))


def integers(values: Any) -> Any:
    return ir.Constant(ir.VectorType(INT, len(values)), list(values))


def _repeat(builder: Any, number: Any, width: int) -> Any:
    one = builder.insert_element(ir.VectorType(number.type, width)(None), number, INT(0))
    return builder.shuffle_vector(one, one, integers([0] * width))


def first_lanes(builder: Any, count: Any, width: int) -> Any:
    """True in the first `count` lanes."""
    return builder.icmp_signed(
        "<", integers(range(width)), _repeat(builder, builder.trunc(count, INT), width)
    )


def _spread(context: Any, builder: Any, kinds: Any, values: Any, lanes: _Lanes) -> list[Any]:
    return [
        value
        if isinstance(kind, _Lanes)
        else _repeat(builder, context.cast(builder, value, kind, lanes.dtype), lanes.width)
        for kind, value in zip(kinds, values, strict=True)
    ]


def _define(operations: list[Any], emit: Callable[..., Any], result: Any = None) -> None:
    def among(*kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, _Lanes)), None)

    def typer(left: Any, right: Any) -> Any:
        lanes = among(left, right)
        return lanes and _Lanes(result or lanes.dtype, lanes.width)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_spread(context, builder, signature.args, values, among(*signature.args)))

    for operation in operations:
        type_callable(operation)(lambda context: typer)
        for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(operation, *kinds)(lower)


_define([operator.add, operator.iadd], ir.IRBuilder.fadd)
_define([operator.sub, operator.isub], ir.IRBuilder.fsub)
_define([operator.mul], ir.IRBuilder.fmul)
_define([operator.truediv], ir.IRBuilder.fdiv)
_define([operator.lt], lambda builder, a, b: builder.fcmp_ordered("<", a, b), types.boolean)
_define([operator.gt], lambda builder, a, b: builder.fcmp_ordered(">", a, b), types.boolean)
_define([operator.or_], ir.IRBuilder.or_)


def _address(context: Any, builder: Any, kinds: Any, values: Any, target: Any) -> Any:
    """Of the element that the first two arguments name, an array and an index, as a `target`."""
    if kinds[0].layout != "C":
        raise TypeError("lanes are read from C-ordered arrays")
    array = context.make_array(kinds[0])(context, builder, values[0])
    if isinstance(kinds[1], types.Integer):
        first = builder.gep(array.data, [context.cast(builder, values[1], kinds[1], types.intp)])
    else:
        parts = zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True)
        index = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
        first = cgutils.get_item_pointer(context, builder, kinds[0], array, index)
    return builder.bitcast(first, context.get_value_type(target).as_pointer())


def _listed(context: Any, builder: Any, kinds: Any, values: Any, width: int) -> list[Any]:
    """The addresses of vector[slots[row] + offset], from arguments in that order."""
    vector, slots = (context.make_array(kinds[i])(context, builder, values[i]) for i in (0, 1))
    row, offset = (context.cast(builder, values[i], kinds[i], types.intp) for i in (2, 3))
    places = [
        cgutils.get_item_pointer(context, builder, kinds[1], slots, [row, row.type(i)]) for i in range(width)
    ]
    flat = [builder.add(builder.load(place), offset) for place in places]
    return [cgutils.get_item_pointer(context, builder, kinds[0], vector, [index]) for index in flat]


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _address(context, builder, signature.args, values, signature.return_type)
    return builder.load(address, align=signature.args[0].dtype.bitwidth // 8)


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    """`width` consecutive numbers, from the one at `index` on."""
    return _Lanes(array.dtype, width.literal_value)(array, index, width), _read


@intrinsic
def line(_: Any, array: Any, index: Any) -> Any:
    """As many as fill a cache line: 8 doubles or 16 singles."""
    return _Lanes(array.dtype)(array, types.intp), _read


@intrinsic
def get(_: Any, array: Any, index: Any) -> Any:
    """One number, without the test for a negative index."""
    return array.dtype(array, types.intp), _read


@intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Set one number. The store is "unordered" only to save compiling a vector form of its loop."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature.args, values, array.dtype)
        builder.store_atomic(values[2], address, "unordered", array.dtype.bitwidth // 8)

    return types.void(array, types.intp, array.dtype), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Doubles are rounded to fit singles, and dropped where their products would be subnormal, and slow."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        value, kept = values[2], _Lanes(array.dtype, lanes.width)
        if kept != lanes:
            tiny = builder.fcmp_ordered("<", builder.fmul(value, value), value.type([1e-56] * lanes.width))
            value = builder.fptrunc(
                builder.select(tiny, value.type(None), value), context.get_value_type(kept)
            )
        address = _address(context, builder, signature.args, values, kept)
        builder.store(value, address, align=array.dtype.bitwidth // 8)

    return types.void(array, index, lanes), emit


@intrinsic(prefer_literal=True)
def gather(_: Any, vector: Any, slots: Any, row: Any, offset: Any, width: Any) -> Any:
    """vector[slots[row] + offset]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = context.get_value_type(signature.return_type)(ir.Undefined)
        for lane, address in enumerate(
            _listed(context, builder, signature.args, values, width.literal_value)
        ):
            lanes = builder.insert_element(lanes, builder.load(address), INT(lane))
        return lanes

    return _Lanes(vector.dtype, width.literal_value)(vector, slots, row, offset, width), emit


@intrinsic
def take_from(_: Any, vector: Any, slots: Any, row: Any, offset: Any, lanes: Any) -> Any:
    """vector[slots[row] + offset] -= lanes"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for lane, address in enumerate(_listed(context, builder, signature.args, values, lanes.width)):
            part = builder.extract_element(values[4], INT(lane))
            builder.store(builder.fsub(builder.load(address), part), address)

    return types.void(vector, slots, row, offset, lanes), emit


@intrinsic
def filled(_: Any, number: Any) -> Any:
    """A line of one number."""
    lanes = _Lanes(number)
    return lanes(number), lambda context, builder, _, values: _repeat(builder, values[0], lanes.width)


@intrinsic(prefer_literal=True)
def zeros(_: Any, width: Any) -> Any:
    """`width` doubles."""
    lanes = _Lanes(types.float64, width.literal_value)
    return lanes(width), lambda context, *_: context.get_value_type(lanes)(None)


@intrinsic
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*_spread(context, builder, signature.args, values, signature.return_type))

    return _Lanes(types.float64, condition.width)(condition, chosen, otherwise), emit


@intrinsic
def blend(_: Any, first: Any, rest: Any, count: Any) -> Any:
    """The first `count` lanes of one vector, then those of another."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(first_lanes(builder, values[2], first.width), values[0], values[1])

    return first(first, first, types.intp), emit


@intrinsic
def root(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, name = ir.FunctionType(values[0].type, [values[0].type]), f"llvm.sqrt.v{lanes.width}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return lanes(lanes), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, width = values[0], lanes.width
        while width := width // 2:
            halves = [
                builder.shuffle_vector(vector, vector, integers(range(i, i + width))) for i in (0, width)
            ]
            vector = builder.fadd(*halves)
        return builder.extract_element(vector, INT(0))

    return lanes.dtype(lanes), emit


@intrinsic
def anywhere(_: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(condition.width))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(condition), emit
