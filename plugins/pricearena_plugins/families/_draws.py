"""Random numbers that are the same on every machine and with every numpy.

numpy fixes only a bit generator's raw words, and `math.exp` may differ in its last digit from one system to
the next. So each number is made from one raw word, by arithmetic that IEEE 754 or `decimal` rounds exactly.
"""

from __future__ import annotations

import decimal
import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from numpy.random import Generator

T = TypeVar("T")

_EXACT = decimal.Context(prec=17, rounding=decimal.ROUND_HALF_EVEN, Emin=-999, Emax=999, traps=[])
_STREAMS = 4
_SKIPPED = 4096  # More raw words than any instance uses.


def rounded(number: float, digits: int = 3) -> float:
    return float(f"{number:.{digits}g}")


def exp(number: float) -> float:
    return float(_EXACT.exp(_EXACT.create_decimal_from_float(number)))


@functools.lru_cache(maxsize=256)  # Most logarithms are those of the same few ranges.
def log(number: float) -> float:
    return float(_EXACT.ln(_EXACT.create_decimal_from_float(number)))


def geometric(low: float, high: float, share: float) -> float:
    """The number that lies this share of the way from low to high, on a logarithmic scale."""
    return low * exp(log(high / low) * share)


class Draws:
    """Random numbers made from every fourth raw word of a generator.

    Each family has its own stream, so that the families are independent under one seed. The streams from 4 up
    start further along the generator.
    """

    def __init__(self, rng: Generator, stream: int) -> None:
        self._bits, self._stream = rng.bit_generator, stream % _STREAMS
        self._bits.random_raw(stream // _STREAMS * _SKIPPED)

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        word = int(self._bits.random_raw(_STREAMS)[self._stream])
        return low + (high - low) * ((word >> 11) / 2**53)

    def log_uniform(self, low: float, high: float) -> float:
        return geometric(low, high, self.uniform())

    def integer(self, low: int, high: int) -> int:
        """Both ends are included."""
        return low + int(self.uniform(0, high - low + 1))

    def chance(self, probability: float) -> bool:
        return self.uniform() < probability

    def pick(self, weights: Mapping[T, int]) -> T:
        tickets = [choice for choice, weight in weights.items() for _ in range(weight)]
        return tickets[self.integer(0, len(tickets) - 1)]
