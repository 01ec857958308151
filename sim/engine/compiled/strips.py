"""The products that the factor's sweeps take with a panel, written for LLVM with no loop over its rows."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .lanes import INT, first_lanes, integers, intrinsic

AHEAD = 1024  # how many numbers before their use a panel's are asked for
_EIGHT, _SIXTEEN = ir.VectorType(ir.FloatType(), 8), ir.VectorType(ir.FloatType(), 16)
_SINGLES = types.float32[::1]
_ARGUMENTS = _SINGLES, types.intp, types.intp, types.intp, _SINGLES, types.intp, types.intp


class _Writer:
    """Writes the instructions for the arguments (panels, at, height, width, dense, source, target)."""

    def __init__(self, context: Any, builder: Any, signature: Any, args: Any) -> None:
        panels, dense = (
            context.make_array(signature.args[i])(context, builder, args[i]).data for i in (0, 4)
        )
        self.builder, self.height, self.number = builder, args[2], args[2].type
        self.panel = builder.gep(panels, [args[1]])
        self.source, self.target = builder.gep(dense, [args[5]]), builder.gep(dense, [args[6]])
        self.strips = builder.ashr(builder.add(args[3], self.number(7)), self.number(3))
        self.step = builder.shl(
            builder.ashr(builder.add(args[2], self.number(1)), self.number(1)), self.number(4)
        )

    def address(self, start: Any, index: Any, kind: Any) -> Any:
        index = self.number(index) if isinstance(index, int) else index
        return self.builder.bitcast(self.builder.gep(start, [index]), kind.as_pointer())

    def load(self, start: Any, index: Any, kind: Any) -> Any:
        return self.builder.load(self.address(start, index, kind), align=4)

    def pick(self, left: Any, right: Any, lanes: Any) -> Any:
        return self.builder.shuffle_vector(left, right, integers(lanes))

    def times_pair(self, total: Any, strip: Any, pair: int, factor: Any, ahead: int) -> Any:
        """The total, plus the factor times two rows of a strip."""
        builder, line = self.builder, self.address(strip, 16 * pair + ahead, ir.IntType(8))
        shape = ir.FunctionType(ir.VoidType(), [line.type, INT, INT, INT])
        builder.call(
            cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0"),
            [line, INT(0), INT(3), INT(1)],
        )
        product = builder.fmul(factor, self.load(strip, 16 * pair, _SIXTEEN), flags=["contract"])
        return product if total is None else builder.fadd(total, product, flags=["contract"])

    def each_height(self) -> Any:
        """Yield 2, 4, 6 and 8 pairs of rows, while writing the branch that panels of that height take."""
        builder, done = self.builder, self.builder.append_basic_block()
        quarter = builder.ashr(builder.sub(self.height, self.number(1)), self.number(2))
        switch = builder.switch(quarter, done)
        for case in range(4):
            block = builder.append_basic_block()
            switch.add_case(self.number(case), block)
            builder.position_at_end(block)
            yield 2 * case + 2
            builder.branch(done)
        builder.position_at_end(done)

    def within_height(self, values: Any) -> Any:
        """Zero the lanes of the rows that were read past the end of a strip."""
        return self.builder.select(first_lanes(self.builder, self.height, 16), values, _SIXTEEN(None))


@intrinsic
def add_rows(
    _: Any, panels: Any, at: Any, height: Any, width: Any, dense: Any, source: Any, target: Any
) -> Any:
    """dense[target : target + width] += dense[source : source + height] @ panel. Returns its length."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        writer = _Writer(context, builder, signature, args)
        known = writer.within_height(writer.load(writer.source, 0, _SIXTEEN))
        for pairs in writer.each_height():
            factors = [
                writer.pick(known, known, [2 * pair] * 8 + [2 * pair + 1] * 8) for pair in range(pairs)
            ]
            with cgutils.for_range(builder, writer.strips) as loop:
                strip, total = builder.gep(writer.panel, [builder.mul(loop.index, writer.step)]), None
                for pair, factor in enumerate(factors):
                    total = writer.times_pair(total, strip, pair, factor, AHEAD)
                total = builder.fadd(
                    writer.pick(total, total, range(8)), writer.pick(total, total, range(8, 16))
                )
                into = writer.address(writer.target, builder.shl(loop.index, writer.number(3)), _EIGHT)
                builder.store(builder.fadd(builder.load(into, align=4), total), into, align=4)
        return builder.mul(writer.strips, writer.step)

    return types.intp(*_ARGUMENTS), build


@intrinsic
def add_columns(
    _: Any, panels: Any, at: Any, height: Any, width: Any, dense: Any, source: Any, target: Any
) -> Any:
    """dense[target : target + height] += panel @ dense[source : source + width], from the last strip back."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        writer = _Writer(context, builder, signature, args)
        totals = [cgutils.alloca_once_value(builder, _SIXTEEN(None)) for _ in range(8)]
        for pairs in writer.each_height():
            with cgutils.for_range(builder, writer.strips) as loop:
                index = builder.add(writer.strips, builder.not_(loop.index))
                strip = builder.gep(writer.panel, [builder.mul(index, writer.step)])
                known = writer.load(writer.source, builder.shl(index, writer.number(3)), _EIGHT)
                known = writer.pick(known, known, [*range(8)] * 2)
                for pair in reversed(range(pairs)):
                    builder.store(
                        writer.times_pair(builder.load(totals[pair]), strip, pair, known, -AHEAD),
                        totals[pair],
                    )
        sums = [builder.load(total) for total in totals]
        for step in (4, 2, 1):  # each fold halves the lanes of a row, and puts two vectors in one
            low = [lane for lane in range(32) if not lane & step]
            high = [lane + step for lane in low]
            sums = [
                builder.fadd(writer.pick(left, right, low), writer.pick(left, right, high))
                for left, right in zip(sums[::2], sums[1::2], strict=True)
            ]
        into = writer.address(writer.target, 0, _SIXTEEN)
        builder.store(builder.fadd(builder.load(into, align=4), writer.within_height(sums[0])), into, align=4)

    return types.void(*_ARGUMENTS), build
