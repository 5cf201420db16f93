"""The seeded buyers: which random streams a run reads, and the tables that turn their bits into values."""

from __future__ import annotations

import functools
import hashlib
import math
from typing import Any

import attrs
import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import NDArray

from pricearena._model.errors import InputError
from pricearena._model.market import Market
from pricearena._model.protocols import Arrivals, Demand, Floats
from pricearena._simulation.curves import BUYERS_TOLERANCE, probe, tabulate
from pricearena._simulation.fitting import arrivals_of
from pricearena._simulation.jit import jit_if_enabled
from pricearena._simulation.phases import max_price, phases_of

STREAM_VERSION = 1
BEFORE = 2**30  # The number of the earlier season, which is above that of any season that is scored.


@attrs.frozen(eq=False)
class Buyers:
    """All that the simulator needs of a demand: each phase's inverse sales rate, in linear segments.

    A buyer is a uniform number u. Her value is ``value + slope * (u - start)`` in the row of `segments`
    (start, end, value, slope) with start ≤ u < end. Phase i has the rows from ``first_rows[i]`` to the next.
    """

    segments: Floats
    first_rows: tuple[int, ...]
    shares: tuple[float, ...]
    signature: tuple[int, ...]
    max_price: float
    arrivals: Arrivals | None = None

    @classmethod
    def of(cls, demand: Demand) -> Buyers:
        shares, parts = zip(*phases_of(demand), strict=True)
        # A bytearray grows in place. Joining a thousand phases' tables would hold each of them twice.
        table, ends = bytearray(), [0]
        found: dict[int, tuple[slice, Floats]] = {}  # A wave returns to the same few demands.
        for part in parts:
            if id(part) in found:
                table += table[found[id(part)][0]]
            else:
                table += _segments(part).data
                found[id(part)] = slice(ends[-1], len(table)), probe(part)
            ends.append(len(table))
        probes = np.array([found[id(part)][1] for part in parts])
        if len(parts) > 1 and np.abs(np.average(probes, 0, shares) - probe(demand)).max() > 1e-4:
            raise InputError("sales_rate must be the average of the phases' sales rates, in their own money")
        # Rounded away from any round number, so that the last digits of a machine cannot change the stream.
        signature = tuple(math.floor(rate * 2**20 + 1 / math.pi) for rate in probes.flat)
        segments = np.frombuffer(table).reshape(-1, 4)
        first_rows = tuple(end // segments.strides[0] for end in ends)
        return cls(segments, first_rows, shares, signature, max_price(demand), arrivals_of(demand))

    @functools.cached_property
    def guide(self) -> NDArray[np.uint32]:
        """``guide[phase, int(u * cells)]`` is the first row that could be the buyer's."""
        # Most cells of the guide hold no segment's end, but for the far tail, where hardly a buyer falls.
        crowd = int(np.count_nonzero(self.segments[:, 0] > 2.0**-6) * 3 / len(self.shares))
        most_bits = 22 if len(self.shares) <= 256 else 10  # Each of very many phases gets a small guide.
        cells = 2 ** min(most_bits, max(15 if len(self.shares) == 1 else 10, crowd.bit_length()))
        guide = np.empty((len(self.shares), cells), np.uint32)
        for row, first, last in zip(guide, self.first_rows, self.first_rows[1:], strict=False):
            passed = np.ceil(self.segments[first:last, 1] * cells).astype(np.int64)
            row[:] = first + np.bincount(passed, minlength=cells)[:cells].cumsum()
        return guide

    def digest(self) -> str:
        found = hashlib.sha256(np.ascontiguousarray(self.segments).data)
        found.update(repr((self.signature, self.shares, self.arrivals)).encode())
        return found.hexdigest()[:32]


def _segments(demand: Demand) -> Floats:
    curve = tabulate(demand, BUYERS_TOLERANCE)
    segments = np.empty((len(curve.prices), 4))
    return segments[: _invert(curve.prices, curve.rates, segments)]


@jit_if_enabled
def _invert(prices: Floats, rates: Floats, segments: Floats) -> int:
    """Write a segment for each cell in which the rate falls, from the highest price down, and count them."""
    count, start, top = 0, 0.0, 1.0
    for point in range(len(prices) - 1, -1, -1):
        end, bottom = rates[point], prices[point]
        if start < end:
            # Atoms are exact. Only neighbouring floats have no third between them.
            value = top if 0 < bottom < (bottom + top) / 2 < top else bottom
            segments[count, 0], segments[count, 1] = start, end
            segments[count, 2], segments[count, 3] = value, (bottom - value) / (end - start)
            count += 1
        start, top = end, bottom
    return count


def stream_keys(seed: int, buyers: Buyers, market: Market) -> NDArray[np.uint64]:
    """Four words each for the buyers' values, the strategy and, if they are random, the arrivals.

    The strategy's owe nothing to the demand. A market's rules are left out, so that what a menu or periods
    cost is measured on the same buyers.
    """
    size, demand = f"{market.buyers}:{market.items}", " ".join(map(str, buyers.signature))
    keys = [_keys(f"buyers {STREAM_VERSION} {seed} {size} {demand}"), strategy_keys(seed, market)]
    if market.poisson:
        keys.append(_keys(f"arrivals {STREAM_VERSION} {seed} {size} {demand}"))
    return np.concatenate(keys)


def strategy_keys(seed: int, market: Market) -> NDArray[np.uint64]:
    check_seed(seed)
    return _keys(f"strategy {STREAM_VERSION} {seed} {market.buyers}:{market.items}")


def _keys(name: str) -> NDArray[np.uint64]:
    return np.frombuffer(hashlib.sha256(name.encode()).digest(), dtype="<u8").astype(np.uint64)


def run_number(replication: int, season: int) -> int:
    """What seeds a season's streams. For the first season it is the replication's own number."""
    return replication + (season << 32)


def check_seed(seed: object) -> None:
    if isinstance(seed, bool) or not isinstance(seed, (int, np.integer)) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")


def generator(words: NDArray[np.uint64]) -> np.random.Generator:
    """numpy's generator on the PCG64 stream that these four words seed."""
    return np.random.Generator(np.random.PCG64(_Seed(words)))  # type: ignore[arg-type]


class _Seed(ISpawnableSeedSequence):
    """Hands PCG64 four words as they are. numpy's own SeedSequence would take most of a small run's time."""

    def __init__(self, words: NDArray[np.uint64]) -> None:
        self._words = words
        self._parent: np.random.SeedSequence | None = None

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return (
            self._words if (n_words, dtype) == (4, np.uint64) else np.resize(self._words.view(dtype), n_words)
        )

    def spawn(self, n_children: int) -> Any:
        self._parent = self._parent or np.random.SeedSequence(self._words.tolist())
        return self._parent.spawn(n_children)
