"""The demand that a shop's past prices and sales imply."""

import math
import numbers

import attrs
import numpy as np

from pricearena import Floats, InputError, hookimpl
from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.doubts import likely_codes
from pricearena_plugins._datafiles.grouping import candidate_columns, pooling_doubts
from pricearena_plugins._datafiles.history_roles import posted_price, units_column
from pricearena_plugins._datafiles.isotonic import Curve, Fitted, fit
from pricearena_plugins._datafiles.notes import count, money, quote
from pricearena_plugins._datafiles.parameters import DataFile, own_first
from pricearena_plugins._datafiles.reading import LARGEST, Reading, read, warn_of_mixture
from pricearena_plugins._datafiles.resampling import Bootstrap, enough, timing_columns, weeks
from pricearena_plugins._datafiles.roles import chosen_columns
from pricearena_plugins._datafiles.stockouts import limit_columns, suspect_limits
from pricearena_plugins._datafiles.table import open_table
from pricearena_plugins._datafiles.transactions import deal_column
from pricearena_plugins._fitting.rows import Codes, Rows

_ONE_PRODUCT = 5  # the ratio of the highest price to the lowest beyond which the rows hardly are of one


@attrs.frozen(repr=False, field_transformer=own_first)
class History(DataFile, Fitted):
    """Your own data: each day's or week's price and the units sold, in a CSV file or a workbook.

    `price` and `units` are each a header, a part of one or a number from 1, and may be left out where the
    file makes them evident. `visitors` is the header of a column of visitor counts, or one number for
    all rows. Without it, the number of visitors is assumed to be the mean sales at the best-selling price.

    The curve is fitted to units over visitors as `offers` fits it, and the other parameters are as there.
    Past prices were not an experiment, so the curve includes the effect of anything that changed with them.
    sales(path=...) suits most histories better: it needs no visitors, and allows for noise, several items
    and weeks that sold out.
    """

    path: str
    price: str | int | None = None
    units: str | int | None = None
    visitors: str | float | None = None
    max_price: float | None = None

    _curve: Curve = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        self._check(self.max_price)
        visitors = self.visitors
        real = (
            isinstance(visitors, numbers.Real) and not isinstance(visitors, bool) and 0 < visitors < LARGEST
        )
        if not (real or isinstance(visitors, str | None)):
            raise InputError(f"visitors must be a column's header or a number above 0, not {visitors!r}")
        choices = {"price": self.price, "units": self.units}
        choices |= {"visitors": visitors} if isinstance(visitors, str) else {}
        table = open_table(self.path, self, choices.items())
        roles = chosen_columns(table, choices)
        cure = "units=...; if each row is one sale, use sales(path=..., per='week')"
        roles = {"price": roles.get("price") or posted_price(table, roles)} | roles
        roles = {
            "price": roles["price"],
            "units": roles.get("units") or units_column(table, roles, cure),
        } | roles
        price, *counts = roles.values()
        rest = [column for column in table.columns if column not in roles.values()]
        labels = [c for c in rest if c.cells and (not c.numeric or c.suggests("product", "period"))]
        whole = [column for column in counts if column.counts_people or column is not roles["units"]]
        limits, timing = limit_columns(table, roles.values()), timing_columns(table, roles.values())
        others = candidate_columns(table, [*roles.values(), *limits])
        texts = [*labels, *limits, *timing, *others]
        reading = read(table, [price, *counts], sums=counts, counts=whole, texts=texts)
        for column in roles.values():
            reading.refuse(
                column, reading.percent(column), "is a percentage; to read conversion rates, use offers(...)"
            )
        prices, units = reading.values[price], reading.values[roles["units"]]
        came = self._visitors(reading, roles)
        remarks, kept = table.remarks, came > 0
        remarks.skipped(reading.rows[~kept].tolist(), "no visitors")
        used = ", ".join(f"{role} in {column}" for role, column in roles.items())
        reading.summary(f"as a history of {units.sum():,.10g} units sold, with {used}", int(kept.sum()))
        tally = prices[kept], units[kept], came[kept]
        if self.resample is not None:
            clusters = weeks(reading, timing)
            tally = _resample(Bootstrap(self.resample), None if clusters is None else clusters[kept], *tally)
            self._keep(
                fit(*tally, max_price=self.max_price, label=table.label, remarks=remarks, resampled=True)
            )
            return

        remarks.warnings += likely_codes(prices, str(price), table.missing)
        for column in rest if visitors is None else ():
            if column.numeric and column.suggests("offered", "traffic"):
                remarks.warnings.append(f"if {column} counts the visitors, pass visitors={column.name!r}")
        rows = Rows.of(*tally[:2], exposure=tally[2] / tally[2].mean())
        remarks.suspect(pooling_doubts(reading, others, rows, kept, history=True))
        known = len(remarks.warnings)
        if not remarks.causes:
            _doubt_products(reading, prices, labels)
        remarks.causes += remarks.warnings[known:]
        remarks.suspect(suspect_limits(reading, limits, prices, units, "use sales(path=..., {})")[0])
        remarks.warnings.append(
            "past prices were not an experiment, so the fit mistakes the effect of any season, promotion or "
            "stock-out that coincided with a price for the effect of that price"
        )
        curve = fit(*tally, max_price=self.max_price, label=table.label, remarks=remarks)
        doubts = _doubt_rows(rows, curve, spread=not remarks.causes)
        if deals := deal_column(table, roles.values()):
            doubts.append(
                f"{deals} suggests that each row is one sale and not a period; use sales(path=...), which "
                "adds such rows up by period"
            )
        pointer = (
            "sales(path=...) fits a smooth curve to such a file, and also estimates the noise in the sales "
            "and the uncertainty of the fit"
        )
        evidence = attrs.evolve(
            curve.evidence, notes=(*remarks.notes, pointer), warnings=(*remarks.warnings, *doubts)
        )
        self._keep(attrs.evolve(curve, evidence=evidence))

    def _visitors(self, reading: Reading, roles: dict[str, Column]) -> Floats:
        table, units = reading.table, reading.values[roles["units"]]
        if not units.any():
            raise InputError(f"{table.label}: {roles['units']} is 0 in every row, so nobody bought")
        if column := roles.get("visitors"):
            why = (
                f"is more than the number of visitors in {column}; use a column that counts orders in place "
                "of units, or leave out the parameter visitors"
            )
            reading.refuse(roles["units"], units > reading.values[column], why)
            return reading.values[column]
        tried, group = np.unique(reading.values[roles["price"]], return_inverse=True)
        means = np.bincount(group, units) / np.bincount(group)
        most, busiest = float(means.max()), f"{tried[means.argmax()]:,.10g}"
        if self.visitors is None:
            table.remarks.notes.append(
                f"no visitor count was given, so we assume {most:,.{0 if most >= 10 else 2}f} in each row: "
                f"the mean sales at the best-selling price, {busiest}; to give the real count, pass "
                "visitors=..."
            )
        elif float(self.visitors) < most:
            raise InputError(
                f"{table.label}: visitors={self.visitors} is too few, because the rows at the price "
                f"{busiest} sold {most:,.10g} units on average; pass visitors={math.ceil(most)} or more, or "
                "a column's header"
            )
        return np.full(len(units), float(self.visitors or most))


def _resample(
    bootstrap: Bootstrap, clusters: Codes | None, prices: Floats, units: Floats, came: Floats
) -> tuple[Floats, Floats, Floats]:
    """Draw whole weeks or rows. If those are few, or steadier than Poisson's, draw Poisson units instead."""
    clusters = np.arange(len(units)) if clusters is None else clusters
    if enough(clusters) and _dispersion(Rows.of(prices, units, exposure=came)) >= 1:
        return bootstrap.rows(clusters, prices, units, came)
    return prices, bootstrap.units(units, noise=0.0), came


def _dispersion(rows: Rows) -> float:
    """The variance of the rows at one price, over Poisson's. It is infinite if few prices repeat."""
    spare = len(rows) - len(rows.tried)
    if spare < 5:
        return math.inf
    means = (np.bincount(rows.price, rows.units) / np.bincount(rows.price, rows.exposure))[
        rows.price
    ] * rows.exposure
    return float(np.sum((rows.units - means) ** 2 / np.maximum(means, 1e-300)) / spare)


def _doubt_rows(rows: Rows, curve: Curve, spread: bool) -> list[str]:
    """Warn where the rows are too thin or too noisy for a curve with one step for each price."""
    doubts, behind = [], np.bincount(rows.price)
    best = int((rows.tried * curve.sales_rate(rows.tried / curve.max_price)).argmax())
    if len(rows.tried) >= max(20, len(rows) / 3):
        doubts.append(
            f"{count(len(rows), 'row')} have {len(rows.tried):,} different prices, and history fits a "
            "separate sales rate to each, so the best price is largely a matter of chance; sales(path=...) "
            "fits a smooth curve"
        )
    elif behind[best] <= 2 and len(rows) >= 2 * len(rows.tried) + 4:
        doubts.append(
            f"the best price, {money(rows.tried[best])}, rests on "
            f"{'one row' if behind[best] == 1 else '2 rows'} of {len(rows):,}"
        )
    if spread and 3 < (dispersion := _dispersion(rows)) < math.inf:
        doubts.append(
            f"the rows at one price have {dispersion:,.0f} times the variance that independent buyers would "
            "give, and history ignores that extra noise; use sales(path=...), which estimates it"
        )
    return doubts


def _doubt_products(reading: Reading, prices: Floats, labels: list[Column]) -> None:
    """Warn if a column names several products, or rows share a date, or the prices lie very far apart."""
    periods = [c for c in labels if c.suggests("period") or all(map(str.isdecimal, c.cells[0][:4]))]
    products = [column for column in labels if column.suggests("product")]
    if any(warn_of_mixture(reading, column, "products or shops") for column in products):
        return
    dates = list(zip(*(reading.texts(column) for column in periods if column not in products), strict=True))
    dated = any(character.isdigit() for date in dates[:1] for character in "".join(date))
    if dated and len(set(dates)) <= 0.8 * len(dates):
        sign = f"{len(dates):,} rows share {len(set(dates)):,} dates, from {quote(' '.join(dates[0]))} on"
    elif prices.max() > _ONE_PRODUCT * prices[prices > 0].min(initial=np.inf):
        sign = f"the prices run from {prices[prices > 0].min():,.10g} to {prices.max():,.10g}"
    else:
        return
    # Of the other columns of text, the one with the most distinct cells is likeliest to name the product.
    texts = sorted((c for c in labels if c not in periods), key=lambda column: -len(set(column.cells)))
    if not any(warn_of_mixture(reading, c, "products") for c in texts if len(set(c.cells)) < len(c.cells)):
        reading.table.remarks.warnings.append(
            f"the rows seem to mix products, since {sign}; keep one product with where=..., so that each "
            "period has one row"
        )


@hookimpl
def pricearena_demands() -> dict[str, type]:
    return {"history": History}
