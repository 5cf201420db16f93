"""Interpolate between two demands, by moving each quantile the same part of the way from one to the other."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import attrs
import numpy as np

from pricearena import Demand, Floats, sales_curve
from pricearena_plugins.demands._rescaling import as_written, beside_atoms

_SLIVER = 1e-12  # Two rates that agree so closely are one rate, summed in two ways.


class Quantiles(NamedTuple):
    """Falling sales rates from 1 to 0, and the value that each of two demands has there.

    All is linear between the rows. A gap is two rows with one rate, and an atom two rows with one value.
    `atoms` are the rows from which both demands have an atom.
    """

    rates: Floats
    start: Floats
    end: Floats
    atoms: Any


@attrs.frozen(eq=False, slots=False)
class Ends:
    """Two steady demands on one scale."""

    start: Demand
    end: Demand
    max_price: float

    def __reduce__(self) -> tuple[Any, ...]:
        return Ends, (self.start, self.end, self.max_price)  # The table is quicker to make than to send.

    @functools.cached_property
    def quantiles(self) -> Quantiles:
        graphs = [_graph(self.start), _graph(self.end)]
        rates = np.unique(np.concatenate([rates for rates, _ in graphs]))[::-1]
        start, end = (_values_at(rates, *graph) for graph in graphs)
        keep = np.ones(start.shape, bool)
        keep[:, 1] = (start[:, 0] < start[:, 1]) | (end[:, 0] < end[:, 1])
        rates = np.repeat(rates, 2)[keep.ravel()]
        start, end = np.maximum.accumulate(start[keep]), np.maximum.accumulate(end[keep])
        flat = (np.diff(start) == 0) & (np.diff(end) == 0) & (-np.diff(rates) > _SLIVER)
        return Quantiles(rates, start, end, np.flatnonzero(flat))


def _graph(demand: Demand) -> tuple[Floats, Floats]:
    """Falling rates and rising prices, in which every atom is an upright step."""
    curve = sales_curve(demand)
    prices, rates = np.append(curve.prices, 1.0), np.append(curve.rates, 0.0)
    before = prices[:-1]
    step = (np.diff(rates) < 0) & ((prices[1:] == np.nextafter(before, 2)) | (before == 0))
    prices[1:] = np.where(step, before, prices[1:])
    return rates, prices


def _values_at(wanted: Floats, rates: Floats, prices: Floats) -> Floats:
    """The lowest and the highest price with each sales rate. They differ at a gap.

    `wanted` must include all of `rates`.
    """
    counts = np.bincount(np.searchsorted(-wanted, -rates), minlength=len(wanted))
    last = counts.cumsum() - 1
    first = last + 1 - counts
    values = np.column_stack([prices[first], prices[last]])
    unlisted = np.flatnonzero(counts == 0)
    low, high = last[unlisted], first[unlisted]
    part = (rates[low] - wanted[unlisted]) / (rates[low] - rates[high])
    between = np.minimum(prices[low] + part * (prices[high] - prices[low]), prices[high])
    values[unlisted, 0] = values[unlisted, 1] = between
    return values


@attrs.frozen(eq=False)
class Between:
    """The demand whose quantiles lie `part` of the way from one end to the other."""

    ends: Ends
    part: float

    @property
    def max_price(self) -> float:
        return self.ends.max_price

    def _values(self, rows: Any) -> Floats:
        table = self.ends.quantiles
        return np.asarray(np.minimum((1 - self.part) * table.start[rows] + self.part * table.end[rows], 1))

    def _as_written(self, values: Floats) -> Floats:
        return np.minimum(as_written(values * self.max_price) / self.max_price, 1)

    @property
    def atoms(self) -> Floats:
        return np.unique(self._as_written(self._values(self.ends.quantiles.atoms)))

    def sales_rate(self, prices: Floats) -> Floats:
        prices = np.asarray(prices, dtype=float)
        prices = beside_atoms(prices, prices, *_atoms(self))
        # Of the rows with one value, interp reads the last. Mirrored, that is the one with the highest rate.
        return np.asarray(np.interp(-prices, *_mirrored(self)))


@functools.lru_cache(maxsize=24)
def _atoms(demand: Between) -> tuple[Floats, Floats]:
    """The atoms as short decimals, and as they are in the table."""
    atoms = demand._values(demand.ends.quantiles.atoms)
    return demand._as_written(atoms), atoms


@functools.lru_cache(maxsize=24)  # Not for every phase: a table can take megabytes.
def _mirrored(demand: Between) -> tuple[Floats, Floats]:
    return -demand._values(slice(None, None, -1)), demand.ends.quantiles.rates[::-1].copy()
