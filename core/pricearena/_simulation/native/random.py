"""The `rng` of a compiled strategy. Its methods are our own, from raw bits, so their streams never change."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.extending import intrinsic, overload_method, register_model

from pricearena._simulation.jit import INNERMOST, register_callees
from pricearena._simulation.native.pairs import two_gammas
from pricearena._simulation.native.pcg import advance, next_bits, output, unit


class RandomType(types.Type):  # type: ignore[misc]
    """A pointer to a PCG64 stream."""

    def __init__(self) -> None:
        super().__init__(name="Random")


register_model(RandomType)(models.OpaqueModel)


@intrinsic  # type: ignore[untyped-decorator]
def _stream(_: Any, rng: Any) -> Any:
    """The words of a `Random`, or of the stream at an address."""
    words = types.CPointer(types.uint64)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cast = builder.inttoptr if isinstance(rng, types.Integer) else builder.bitcast
        return cast(args[0], context.get_value_type(words))

    return words(rng), generate


@intrinsic  # type: ignore[untyped-decorator]
def _likely(_: Any, condition: Any) -> Any:
    """The condition, with a hint that it nearly always holds, so that LLVM spends no register on the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(cgutils.bool_t, [cgutils.bool_t] * 2)
        expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(expect, [args[0], cgutils.true_bit])

    return types.boolean(types.boolean), generate


def _ziggurat(tail: float) -> Any:
    """The widths of 256 layers of equal area under exp(−x²/2) (Marsaglia and Tsang 2000)."""
    height = math.exp(-(tail**2) / 2)
    area = tail * height + math.sqrt(math.pi / 2) * math.erfc(tail / math.sqrt(2))
    widths = [area / height, tail]
    while len(widths) < 256:
        height += area / widths[-1]
        widths.append(math.sqrt(-2 * math.log(height)))
    return np.array([*widths, 0.0])


_HUGE = 1e150
_TAIL = 3.6541528853610088
_WIDTHS = _ziggurat(_TAIL)
_HEIGHTS = np.array([math.exp(-(width**2) / 2) for width in _WIDTHS])
# A layer is 2³⁹ steps wide on each side. `_INSIDE` of them lie under the next, however x is rounded.
_STEPS = 2.0**-39 * _WIDTHS
_INSIDE = (_WIDTHS[1:] / _STEPS[:-1]).astype(np.int64) - 1


def _uniform(rng: Any) -> Any:
    return unit(next_bits(_stream(rng)))


def _normal_and_spare(rng: Any) -> Any:
    """A standard normal from 48 of a draw's bits, and the other 16, which are independent of it."""
    while True:
        bits = next_bits(_stream(rng))
        layer, spare = bits & np.uint64(255), (np.int64(bits) >> 8) & 0xFFFF
        x = ((np.int64(bits) >> 24) + 0.5) * 2.0**-39 * _WIDTHS[layer]
        above = layer + np.uint64(1)
        if abs(x) < _WIDTHS[above]:
            return x, spare
        while layer == 0:
            beyond = -math.log(1 - _uniform(rng)) / _TAIL
            if -2 * math.log(1 - _uniform(rng)) > beyond**2:
                return math.copysign(_TAIL + beyond, x), spare
        if _HEIGHTS[layer] + _uniform(rng) * (_HEIGHTS[above] - _HEIGHTS[layer]) < math.exp(-x * x / 2):
            return x, spare


def _gamma_ratio(rng: Any, shape: Any) -> Any:
    """A gamma variate as a numerator and a denominator, so that a beta variate costs one division.

    It is (√d + x/3)³/√d with d = shape − 1/3, for a normal x that survives a rejection (Marsaglia and Tsang
    2000). The shape must be 1 or more.
    """
    d = shape - 1 / 3
    root = math.sqrt(d)
    while True:
        x, spare = _normal_and_spare(rng)
        base = root + x * (1 / 3)
        # The chance of rejection is at most x⁴ / (108·√d·min(√d, base)). The first 16 bits of a uniform
        # nearly always clear that, and then neither the rest nor a logarithm is needed.
        if spare * (108 / 2**16) * root * min(root, base) > x**4:
            return base**3, root
        if base > 0:
            v, u = (base / root) ** 3, (spare + _uniform(rng)) / 2**16
            if math.log1p(-u) < x * x / 2 + d * (1 - v + math.log(v)):
                return base**3, root


def _log_gamma(rng: Any, shape: Any) -> Any:
    """For any shape: it is lifted by 1 and the variate scaled back, in logarithms, where none underflows."""
    if not 0 < shape < _HUGE:
        raise ValueError("the shape of a gamma or beta distribution must be positive and finite")
    above, below = _gamma_ratio(rng, shape + 1)
    return math.log(above / below) + math.log(1 - _uniform(rng)) / shape


def random(rng: Any) -> Any:
    return _uniform(rng)


def integers(rng: Any, high: Any) -> Any:
    if high < 1:
        raise ValueError("rng.integers(high) needs high ≥ 1")
    return int(_uniform(rng) * high)


def normal(rng: Any, loc: Any = 0.0, scale: Any = 1.0) -> Any:
    return loc + scale * _normal_and_spare(rng)[0]


def gamma(rng: Any, shape: Any, scale: Any = 1.0) -> Any:
    if not 1 <= shape < _HUGE:
        return scale * math.exp(_log_gamma(rng, float(shape)))
    above, below = _gamma_ratio(rng, float(shape))
    return scale * above / below


def beta(rng: Any, a: Any, b: Any) -> Any:
    # Nearly always each of the next two draws gives a gamma variate at once. If not, both are drawn again.
    stream = _stream(rng)
    first = advance(stream[0], stream[1], stream[2], stream[3])
    second = advance(first[0], first[1], stream[2], stream[3])
    u, v = output(first[0], first[1]), output(second[0], second[1])
    i, j = u & np.uint64(255), v & np.uint64(255)
    # Whole numbers are ready long before x is, so a wrongly guessed branch is put right sooner.
    if _likely(abs(np.int64(u) >> 24) < _INSIDE[i]) and _likely(abs(np.int64(v) >> 24) < _INSIDE[j]):
        accepted, x, y = two_gammas((u, v), (_STEPS[i], _STEPS[j]), (np.float64(a), np.float64(b)))
        if _likely(accepted):
            stream[0], stream[1] = second
            return x / (x + y)
    if not (a >= 1 and b >= 1 and a + b < _HUGE):
        return 1 / (1 + math.exp(-_log_gamma(rng, float(a)) + _log_gamma(rng, float(b))))
    x, below_x = _gamma_ratio(rng, float(a))
    y, below_y = _gamma_ratio(rng, float(b))
    return x * below_y / (x * below_y + y * below_x)


for _method in (random, integers, normal, gamma, beta):
    overload_method(RandomType, _method.__name__, jit_options=INNERMOST, strict=False)(
        register_callees(_method)
    )
