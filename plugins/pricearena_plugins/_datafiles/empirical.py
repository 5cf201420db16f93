"""The demand of a list of values, each drawn in proportion to its weight."""

import attrs
import numpy as np

from pricearena import Floats, InputError

MAX_PHASES = 1000


@attrs.frozen(eq=False)
class Empirical:
    """`rates` is S at each of the atoms, and then 0."""

    atoms: Floats
    rates: Floats
    max_price: float

    def sales_rate(self, prices: Floats) -> Floats:
        return self.rates[np.searchsorted(self.atoms, prices, side="left")]


def empirical(values: Floats, weights: Floats, max_price: float) -> tuple[Empirical, Floats]:
    """The demand, and the buyers at each of its atoms."""
    atoms, group = np.unique(values / max_price, return_inverse=True)
    buyers = np.bincount(group, weights).astype(np.float64)
    above = np.cumsum(buyers[::-1])[::-1]
    return Empirical(atoms, np.append(above, 0) / above[0], max_price), buyers


def cut(
    values: Floats, weights: Floats, max_price: float, phases: object, drawn: Floats
) -> tuple[tuple[float, Empirical], ...]:
    """Phase i ends at row ⌊rows · i / phases + 1/2⌋, and lasts for its rows' share of the buyers.

    `drawn` are the weights within a phase: the same, or those of a resample, unless that missed the phase.
    """
    most = min(len(values), MAX_PHASES)
    if isinstance(phases, bool) or not isinstance(phases, int | np.integer) or not 1 <= phases <= most:
        raise InputError(
            f"phases must be a whole number from 1 to {most:,}, not {phases!r}: each phase needs at least "
            f"one row, and there may be at most {MAX_PHASES:,} phases"
        )
    ends = [(2 * len(values) * i + phases) // (2 * phases) for i in range(1, phases)]
    parts = []
    for rows, own, again in zip(*(np.split(each, ends) for each in (values, weights, drawn)), strict=True):
        within = again if again.any() else own
        demand = empirical(rows[within > 0], within[within > 0], max_price)[0]
        parts.append((float(own.sum() / weights.sum()), demand))
    return tuple(parts)


def pooled(phases: tuple[tuple[float, Empirical], ...], max_price: float) -> tuple[Empirical, Floats]:
    """The season's average demand, and the share of the buyers at each of its atoms."""
    atoms = np.concatenate([phase.atoms for _, phase in phases])
    whole, shares = empirical(
        atoms, np.concatenate([-share * np.diff(phase.rates) for share, phase in phases]), 1.0
    )
    return attrs.evolve(whole, max_price=max_price), shares
