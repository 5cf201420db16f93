"""The usual case of a beta variate, with its two gamma variates side by side in one vector register.

numba has no vectors, so this is LLVM's own code. It must round as `_normal_and_spare` and `_gamma_ratio` in
`random` do, so it has their operations in their order.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_FLOATS, _WORDS, _PLACES = (
    ir.VectorType(kind, 2) for kind in (ir.DoubleType(), ir.IntType(64), ir.IntType(32))
)
_TWO_BITS = ir.IntType(2)
_LARGE = 1e18  # Two smaller shapes add up without overflow, whatever their type.


@intrinsic  # type: ignore[untyped-decorator]
def two_gammas(_: Any, bits: Any, steps: Any, shapes: Any) -> Any:
    """Whether both variates are accepted at once, and each one's numerator times the other's denominator.

    Each argument is a pair: the draws, the width of a step in their layers of the ziggurat, and the shapes.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits, step, shape = (_vector(builder, pair) for pair in args)
        add, times, compare = builder.fadd, builder.fmul, builder.fcmp_ordered
        steps = builder.sitofp(builder.ashr(bits, _WORDS(24)), _FLOATS)
        spare = builder.sitofp(builder.and_(builder.lshr(bits, _WORDS(8)), _WORDS(0xFFFF)), _FLOATS)
        x = times(add(steps, _FLOATS(0.5)), step)

        sqrt = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_FLOATS, [_FLOATS]), "llvm.sqrt.v2f64"
        )
        root = builder.call(sqrt, [builder.fsub(shape, _FLOATS(1 / 3))])
        base, square = add(root, times(x, _FLOATS(1 / 3))), times(x, x)
        least = builder.select(compare("<", base, root), base, root)
        bound = times(times(times(spare, _FLOATS(108 / 2**16)), root), least)
        usual = builder.and_(compare(">=", shape, _FLOATS(1.0)), compare("<", shape, _FLOATS(_LARGE)))
        accepted = builder.and_(usual, compare(">", bound, times(square, square)))

        crossed = times(times(base, times(base, base)), builder.shuffle_vector(root, root, _PLACES([1, 0])))
        both = builder.icmp_unsigned("==", builder.bitcast(accepted, _TWO_BITS), _TWO_BITS(0b11))
        products = [builder.extract_element(crossed, cgutils.int32_t(i)) for i in range(2)]
        return context.make_tuple(builder, signature.return_type, [both, *products])

    floats, result = types.UniTuple(types.float64, 2), (types.boolean, types.float64, types.float64)
    return types.Tuple(result)(types.UniTuple(types.uint64, 2), floats, floats), generate


def _vector(builder: Any, pair: Any) -> Any:
    vector = ir.VectorType(pair.type.element, 2)(ir.Undefined)
    for i in range(2):
        vector = builder.insert_element(vector, builder.extract_value(pair, i), cgutils.int32_t(i))
    return vector
