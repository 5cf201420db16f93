"""A demand as the mean units sold in a period: stated by the user, or fitted to a history."""

from typing import Any

import attrs
import numpy as np

from pricearena import Arrivals, Evidence, Floats, InputError, hookimpl
from pricearena_plugins._datafiles.history_parameters import SalesFile
from pricearena_plugins._datafiles.parameters import DataFile
from pricearena_plugins._datafiles.season_log import read_seasons
from pricearena_plugins._parameters import not_negative, number, positive
from pricearena_plugins.demands import _mean_sales
from pricearena_plugins.demands._fitted_sales import fit_sales
from pricearena_plugins.demands._mean_sales import PeriodSales, Stated
from pricearena_plugins.demands._nesting import MAX_PHASES, Shares

_periods = number(f"a whole number from 1 to {MAX_PHASES:,}", lambda n: n == int(n) and 1 <= n <= MAX_PHASES)


def _usual_first(_: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """List the parameters that every reader has, such as `sheet`, last."""
    shared, of_history = attrs.fields_dict(DataFile), attrs.fields_dict(SalesFile).keys() - {"path"}
    return sorted(fields, key=lambda field: (field.name in shared, field.name in of_history))


@attrs.frozen(kw_only=True, repr=False, field_transformer=_usual_first)
class Sales(SalesFile):
    """The mean units sold in a period at each price, from your sales history, a formula or a table.

    `path` is a CSV file or a workbook in which a row is a period. `price`, `units` and `date` name its
    columns where those are not evident. `group='item'` gives each group its own level of sales, and
    `level='A'` takes one group's in place of the average. `stock` or `capacity` is a column or a number, and
    marks the rows that ran out. `curve` is 'exponential', 'elasticity', 'linear' or 'steps', and is chosen by
    cross-validation by default. `per='day'` or `per='week'` counts a log with one row for each sale.
    `traffic='weekday'` or `traffic='week'` fits a pattern of busy and quiet periods, which begins at `start`.
    The other file parameters are those of `history`.

    Without a file, `mean` is a formula in the price p and the period t, such as '50*exp(-(p+t)/5)'. It may
    also be a table, such as {29.9: 8, 34.9: 6}, or a Python function of p, or of p and t. With t it needs
    `periods`.

    `max_price` is the highest price that a strategy may post. Below `min_price`, sales grow no further.
    This demand already says how many units sell, so its market may leave out `buyers`.
    """

    mean: Any = attrs.field(default=None, hash=False)
    periods: int | None = attrs.field(default=None, validator=_periods)
    max_price: float | None = attrs.field(default=None, validator=positive)
    min_price: float | None = attrs.field(default=None, validator=not_negative)

    arrivals: Arrivals = attrs.field(init=False, eq=False)
    evidence: Evidence = attrs.field(init=False, eq=False)
    _by_period: tuple[PeriodSales, ...] = attrs.field(init=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if self.path is not None and self.mean is None:
            self._from_history()
            return
        if self.mean is None:
            raise InputError(
                "sales needs a history, as in path='weeks.csv', or the mean sales, as in mean='50*exp(-p/5)'"
            )
        for field in attrs.fields(SalesFile):
            if getattr(self, field.name) is not None:
                raise InputError(
                    f"{field.name} describes a file, so it cannot be used with mean; leave one of them out"
                )
        self._from_mean(_mean_sales.state_mean(self.mean))

    def _from_history(self) -> None:
        self._check(self.max_price)
        self._check_history()
        demand, arrivals, evidence = fit_sales(self, self.min_price, self.max_price)
        self._keep([demand], attrs.evolve(arrivals, periods=int(self.periods or 0) or None), evidence)

    # Tournaments may not import the reader, so `tournament advise` reaches it through this class.
    read_seasons = staticmethod(read_seasons)

    def __repr__(self) -> str:
        given = {field.name: getattr(self, field.name) for field in attrs.fields(Sales) if field.init}
        shown = (
            f"{name}={getattr(value, '__name__', type(value).__name__) if callable(value) else repr(value)}"
            for name, value in given.items()
            if value is not None
        )
        return f"Sales({', '.join(shown)})"

    def _from_mean(self, stated: Stated) -> None:
        periods = int(self.periods or stated.periods or 0) or None
        if stated.uses_period and periods is None:
            raise InputError("mean depends on the period t, so give the number of periods, as in periods=10")
        if stated.periods not in (None, periods):
            raise InputError(f"periods={periods}, but the table's lists have {stated.periods} numbers each")
        if self.max_price is None and not stated.prices:
            raise InputError("give max_price, the highest price that a strategy may post, as in max_price=9")
        max_price = float(self.max_price or stated.prices[-1])
        count = (periods or 1) if stated.uses_period else 1
        notes = []
        if self.min_price is not None or stated.prices:
            min_price = stated.prices[0] if self.min_price is None else self.min_price
        elif min_price := _mean_sales.usual_min_price(stated.mean, count, max_price):
            notes.append(
                "the mean sales are infinite at the price 0, so they are held constant below the price "
                f"{min_price:.6g}; to change that price, pass min_price=..."
            )
        if min_price > max_price:
            raise InputError(
                f"max_price={max_price:.15g} is below the lowest price, {min_price:.15g}; raise max_price"
            )
        _mean_sales.check_mean(stated, count, min_price, max_price)
        buyers = _mean_sales.stand_in(_mean_sales.peak(stated.mean, count, min_price), min_price)
        if count > 1:
            notes.append(
                f"the sales change over {count:,} periods, and the figures shown are averages over those "
                "periods"
            )
        sales = _mean_sales.listed_sales(stated, count, min_price, max_price)
        self._keep(
            [PeriodSales(stated.mean, t, buyers, min_price, max_price) for t in range(1, count + 1)],
            Arrivals(buyers=buyers, periods=periods, min_price=min_price),
            Evidence(observations=0, notes=tuple(notes), fit={"sales": sales}),
        )

    def _keep(self, by_period: list[PeriodSales], arrivals: Arrivals, evidence: Evidence) -> None:
        object.__setattr__(self, "_by_period", tuple(by_period))
        object.__setattr__(self, "max_price", by_period[0].max_price)
        object.__setattr__(self, "arrivals", arrivals)
        object.__setattr__(self, "evidence", evidence)

    @property
    def phases(self) -> Shares | None:
        count = len(self._by_period)
        return tuple((1 / count, period) for period in self._by_period) if count > 1 else None

    @property
    def atoms(self) -> Floats:
        return self._by_period[0].atoms

    def sales_rate(self, prices: Floats) -> Floats:
        return np.asarray(sum(period.sales_rate(prices) for period in self._by_period) / len(self._by_period))


@hookimpl
def pricearena_demands() -> dict[str, type]:
    return {"sales": Sales}
