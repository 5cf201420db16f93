"""The demand of the buyers in a file or a list."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from pricearena import Evidence, Floats, InputError, hookimpl
from pricearena_plugins._datafiles import arrays
from pricearena_plugins._datafiles.columns import Column, words
from pricearena_plugins._datafiles.dates import holds_dates
from pricearena_plugins._datafiles.doubts import likely_codes, likely_weights
from pricearena_plugins._datafiles.empirical import Empirical, cut, empirical, pooled
from pricearena_plugins._datafiles.max_price import resolve_max_price
from pricearena_plugins._datafiles.notes import Remarks, count
from pricearena_plugins._datafiles.parameters import DataFile, listed, own_first
from pricearena_plugins._datafiles.reading import read
from pricearena_plugins._datafiles.resampling import Bootstrap, timing_columns, weeks
from pricearena_plugins._datafiles.roles import distinct, value_column
from pricearena_plugins._datafiles.table import Table, open_table
from pricearena_plugins._datafiles.transactions import deal_column

_PLOTTED = 200

# The values, their weights, their row numbers, their weeks, where they stand, and what to say of them.
_Buyers = tuple[Floats, Floats, NDArray[np.intp], NDArray[np.intp] | None, str, Remarks]


@attrs.frozen(repr=False, field_transformer=own_first)
class Valuations(DataFile):
    """Your own data: a column of what each buyer would pay, in a CSV file, a workbook or a list.

    Each buyer's value is drawn from the column, with replacement. `column` is a header, a part of one or a
    number from 1, and defaults to the only numeric column. `values` takes a list, an array or a pandas column
    in place of `path`. `weight` is the column, or beside `values` the list, of how many buyers a row stands
    for. `phases` cuts the rows, in their order, into that many phases of a season. `max_price` is the highest
    price that a strategy may post, in the file's money, and defaults to the largest value.

    `where`, such as 'item = watch', keeps some rows, and `missing` lists the cells that mean no answer.
    `sheet`, `header` (a row number, or 0 for none), `delimiter`, `decimal` and `encoding` are needed only
    where the file leaves them open.
    """

    path: str | None = None
    column: str | int | None = None
    max_price: float | None = None
    weight: Any = attrs.field(default=None, kw_only=True, repr=False, hash=False)
    values: Any = attrs.field(default=None, kw_only=True, repr=False, hash=False)
    _phases: int | None = attrs.field(default=None, kw_only=True, repr=False, hash=False)

    evidence: Evidence = attrs.field(init=False, repr=False)
    _whole: Empirical = attrs.field(init=False, eq=False, repr=False)
    _parts: tuple[tuple[float, Empirical], ...] | None = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        self._check(self.max_price)
        values, weights, rows, week, source, remarks = (
            self._from_file() if self.values is None else self._given()
        )
        week = None if week is None else week[weights > 0]
        values, rows, weights = values[weights > 0], rows[weights > 0], weights[weights > 0]
        if not values.any():
            what = f"every value in {source} is 0" if values.size else f"every weight of {source} is 0"
            raise InputError(f"{what}, so nobody would pay anything")
        largest = f"the largest value in {source} (row {rows[values.argmax()]})"
        max_price = resolve_max_price(self.max_price, float(values.max()), largest)
        drawn = (
            weights if self.resample is None else _resample(Bootstrap(self.resample), values, weights, week)
        )
        whole, buyers = empirical(values[drawn > 0], drawn[drawn > 0], max_price)
        parts = None if self._phases is None else cut(values, weights, max_price, self._phases, drawn)
        if parts and self.resample is not None:
            whole, buyers = pooled(parts, max_price)
        if parts:
            remarks.notes.append(f"the rows are cut into {count(len(parts), 'phase')}, in their order")
            steps = np.diff(values)
            if len(parts) > 1 and np.count_nonzero(steps) > 9 and not steps.min() < 0 < steps.max():
                remarks.warnings.append(
                    "the rows are sorted by value, but phases assumes that they are in time order; sort "
                    "them by date"
                )
        codes = likely_codes(values, source, listed("missing", self.missing))
        shown = np.unique(np.linspace(0, len(buyers) - 1, _PLOTTED).round().astype(int))
        evidence = Evidence(
            observations=len(values) if (weights % 1).any() else round(weights.sum()),
            notes=tuple(remarks.notes),
            warnings=(*remarks.warnings, *(codes or _outlier(values, rows))),
            prices=tuple(whole.atoms[shown].tolist()),
            rates=tuple(whole.rates[shown].tolist()),
            counts=tuple(np.add.reduceat(buyers, shown).tolist()),
        )
        if self.resample is not None:
            evidence = Evidence(observations=evidence.observations, notes=evidence.notes[:1])
        found = {"max_price": max_price, "evidence": evidence, "_whole": whole, "_parts": parts}
        for name, value in found.items():
            object.__setattr__(self, name, value)

    @property
    def atoms(self) -> Floats:
        return self._whole.atoms

    @property
    def phases(self) -> tuple[tuple[float, Empirical], ...] | None:
        return self._parts

    def sales_rate(self, prices: Floats) -> Floats:
        return self._whole.sales_rate(prices)

    def _from_file(self) -> _Buyers:
        if self.path is None:
            raise InputError("valuations needs the parameter 'path', as in path='bids.csv', or values=[...]")
        weighted = [] if self.weight is None else [("weight", self.weight)]
        table = open_table(self.path, self, [("column", self.column), *weighted])
        weights = [table.column(*choice) for choice in weighted]
        column = value_column(table, weights) if self.column is None else table.column("column", self.column)
        distinct(table, list(zip(("column", "weight"), [column, *weights], strict=False)))
        counts = [weight for weight in weights if weight.counts_people]
        timing = timing_columns(table, [column, *weights])
        reading = read(table, [column, *weights], sums=[column, *weights], counts=counts, texts=timing)
        reading.refuse(
            column,
            reading.percent(column),
            "is a percentage, not money; to read conversion rates, use offers(...)",
        )
        people = reading.values[weights[0]] if weights else np.ones(len(reading.rows))
        table.remarks.skipped(reading.rows[people == 0].tolist(), "a weight of 0")
        how = (
            ", the only numeric one" if self.column is None and len(table.columns) > 1 + len(weights) else ""
        )
        how += f", weighted by {weights[0]}" if weights else ""
        reading.summary(f"of {column}{how}", int((people > 0).sum()))
        table.remarks.warnings += [] if weights else likely_weights(table, [column])
        table.remarks.warnings += _prices_paid(table, column)
        source = f"{column} of {table.label}"
        return reading.values[column], people, reading.rows, weeks(reading, timing), source, table.remarks

    def _given(self) -> _Buyers:
        for name in ("path", "column", "where", "sheet", "header", "delimiter", "decimal", "encoding"):
            if getattr(self, name) is not None:
                raise InputError(
                    f"{name} describes a file, so it cannot be used with values; leave one of them out"
                )
        values = arrays.floats("values", self.values, listed("missing", self.missing))
        weights = np.ones(len(values)) if self.weight is None else arrays.floats("weight", self.weight, [])
        if len(weights) != len(values):
            raise InputError(
                f"weight needs one number for each of {len(values):,} values, not {len(weights):,}"
            )
        if not (present := ~np.isnan(values + weights)).any():
            raise InputError(
                "every entry of values is missing or has a missing weight; give at least one number"
            )
        # Copies that compare and print alike, whatever held the numbers and whatever becomes of it.
        for name, numbers in {"values": values, "weight": weights}.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, tuple(x if x == x else None for x in numbers.tolist()))
        used = count((weights[present] > 0).sum(), "value")
        remarks = Remarks([f"used {used} from a list{'' if self.weight is None else ', with their weights'}"])
        remarks.skipped((np.flatnonzero(~present) + 1).tolist(), "no value")
        return values[present], weights[present], np.flatnonzero(present) + 1, None, "the list", remarks


def _outlier(values: Floats, rows: NDArray[np.intp]) -> list[str]:
    usual = float(np.quantile(values[values > 0], 0.9, method="nearest"))
    if values.max() <= 10 * usual:
        return []
    return [
        f"the largest value, {values.max():,.10g} in row {rows[values.argmax()]}, is over ten times the "
        f"90th percentile, {usual:,.10g}; check that it is correct, because strategies search all prices up "
        "to it"
    ]


def _prices_paid(table: Table, column: Column) -> list[str]:
    """Warn of a log of sales, whose prices the seller set and which lacks everyone who did not buy."""
    others = [other for other in table.columns if other is not column]
    posted = column.suggests("price", "tariff") and not words(column.name) & {"bid", "bids", "max", "maximum"}
    repeated = 3 * len(set(column.cells)) <= len(column.cells)
    dated = posted and repeated and not column.suggests("pay", "value") and any(map(holds_dates, others))
    if not (dated or deal_column(table) or words(column.name) & {"paid", "charged", "adr"}):
        return []
    return [
        f"{column} seems to hold prices that were paid, and not the most that each buyer would pay; such a "
        f"file also lacks everyone who did not buy, so use sales(path=..., price={column.argument}, "
        "per='week') to count its rows by week and price"
    ]


def _resample(bootstrap: Bootstrap, values: Floats, weights: Floats, week: NDArray[np.intp] | None) -> Floats:
    """The weights after drawing weeks, or else people, or else rows with their survey weights."""
    if week is None and weights.max() > 1 and not (weights % 1).any():
        return bootstrap.people(weights)
    return weights * bootstrap.times(np.arange(len(values)) if week is None else week, values > 0)


@hookimpl
def pricearena_demands() -> dict[str, type]:
    return {"valuations": Valuations}
