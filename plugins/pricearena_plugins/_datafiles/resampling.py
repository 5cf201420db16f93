"""Draw the data again as they could equally have come out: the bootstrap behind the parameter `resample`."""

from collections.abc import Collection, Sequence

import numpy as np

from pricearena import Floats
from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.periods import period_columns, read_periods
from pricearena_plugins._datafiles.reading import Reading
from pricearena_plugins._datafiles.table import Table
from pricearena_plugins._fitting.rows import FEW_CLUSTERS, Codes, Mask


class Bootstrap:
    """The random numbers of one resample."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)

    def times(self, clusters: Codes, *needed: Mask) -> Floats:
        """How often each row is drawn, when whole clusters are drawn with replacement.

        The draw is repeated until it holds a row of each `needed` kind, such as one at the highest price.
        """
        distinct, cluster = np.unique(clusters, return_inverse=True)
        while True:
            drawn = self._rng.integers(len(distinct), size=len(distinct))
            times = np.bincount(drawn, minlength=len(distinct))[cluster].astype(float)
            if all(times[kind].any() for kind in needed if kind.any()):
                return times

    def people(self, weights: Floats) -> Floats:
        """The weights of a table that counts people, when as many are drawn with replacement."""
        return self._rng.multinomial(min(round(weights.sum()), 2**62), weights / weights.sum()).astype(float)

    def sales(self, sold: Floats, offered: Floats) -> Floats:
        """The sales of each row, when its offers are drawn with replacement."""
        trials = offered.round().clip(1, 2**62)
        return np.asarray(
            self._rng.binomial(trials.astype(np.int64), np.minimum(sold / offered, 1)) / trials * offered
        )

    def units(self, means: Floats, noise: float) -> Floats:
        """Negative binomial units."""
        scaled = means * self._rng.gamma(noise**-2, noise**2, len(means)) if noise else means
        return self._rng.poisson(np.minimum(scaled, 1e18)).astype(float)

    def rows(
        self, clusters: Codes, prices: Floats, sold: Floats, offered: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The rows of a history or a log of offers, by whole clusters. The top price and a sale are kept."""
        times = self.times(clusters, prices == prices.max(), (sold > 0) & (prices > 0))
        return prices[times > 0], (sold * times)[times > 0], (offered * times)[times > 0]


def enough(clusters: Codes) -> bool:
    """Whether there are enough clusters for resampling them to show the uncertainty of the estimate."""
    return len(np.unique(clusters)) >= FEW_CLUSTERS


def timing_columns(table: Table, taken: Collection[Column]) -> list[Column]:
    """The columns that say when a row was, if the file is to be resampled."""
    return [] if table.file.resample is None else period_columns(table, None, taken, "date")


def weeks(reading: Reading, timing: Sequence[Column]) -> Codes | None:
    """Each row's week or period, if the file has enough of them to draw from."""
    periods = read_periods(reading, timing)
    return periods.clusters() if periods and enough(periods.clusters()) else None
