"""Count a log with one row for each sale into the units sold in each day or week, at each price."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from pricearena import Floats, InputError
from pricearena_plugins._datafiles.columns import Column, words
from pricearena_plugins._datafiles.notes import Remarks, count
from pricearena_plugins._datafiles.periods import Periods
from pricearena_plugins._datafiles.table import Table
from pricearena_plugins._fitting.rows import Codes

MAX_PERIODS = 5 * 10**6
_DEALS = frozenset(["booking", "order", "transaction", "invoice", "receipt", "reservation", "ticket", "sale"])
_NUMBERED = frozenset(["id", "no", "nr", "number", "ref", "reference", "#"])


class Counted(NamedTuple):
    """One entry for each group, period and price. `source` is a row of the log in or near that period."""

    prices: Floats
    units: Floats
    exposure: Floats
    group: Codes
    period: Codes
    source: Codes


def deal_column(table: Table, taken: Collection[Column] = ()) -> Column | None:
    """A column such as ``booking_id``, which shows that a row is one sale."""
    for column in table.columns:
        found = words(column.name)
        numbered = found & _NUMBERED or (found & {"invoice", "receipt"} and len(found) == 1)
        if column not in taken and found & _DEALS and numbered and found <= _DEALS | _NUMBERED:
            return column
    return None


def usual_period(periods: Periods) -> str:
    """Dates that all fall on one weekday stand for weeks."""
    return "week" if periods.days is not None and len(np.unique(periods.days % 7)) == 1 else "day"


def count_sales(
    prices: Floats, units: Floats, group: Codes, periods: Periods, per: str, remarks: Remarks
) -> Counted:
    """`period` counts days or weeks from a Monday if the log has dates."""
    if periods.days is None:
        steps, length = np.arange(len(periods.labels)), 1
        if periods.numbers is not None and not periods.parts:
            steps = (periods.numbers - periods.numbers[0]).astype(np.intp)
    else:
        steps, length = periods.days, 7 if per == "week" else 1
    day = steps[periods.codes]
    ones = np.ones(len(units))
    daily = _add_up(Counted(prices, units, ones, group, day, np.arange(len(units))))
    same_day = _runs(daily.group, daily.period)
    prices_that_day = np.bincount(same_day)
    if np.mean(prices_that_day > 1) > 0.25:
        return _side_by_side(daily._replace(period=daily.period // length), per, remarks)
    # A weekday on which a long log never sold is a closed day, and not a day without buyers.
    weekdays = np.arange(7)
    if periods.days is not None and (len(steps) >= 15 or usual_period(periods) == "week"):
        weekdays = np.unique(steps % 7)
    daily = _with_empty_days(daily._replace(exposure=1 / prices_that_day[same_day]), weekdays, remarks)
    days_open = len(weekdays) if length > 1 else 1
    return _add_up(daily._replace(period=daily.period // length, exposure=daily.exposure / days_open))


def _runs(*keys: Codes | Floats) -> Codes:
    """Number the runs of sorted entries that agree in every key."""
    return np.append(0, np.any([np.diff(key) != 0 for key in keys], axis=0).cumsum())


def _add_up(entries: Counted) -> Counted:
    order = np.lexsort((entries.prices, entries.period, entries.group))
    prices, units, exposure = (column[order] for column in entries[:3])
    group, period, source = (column[order] for column in entries[3:])
    run = _runs(group, period, prices)
    first = np.unique(run, return_index=True)[1]
    sums = (np.bincount(run, column).astype(float) for column in (units, exposure))
    return Counted(prices[first], next(sums), next(sums), group[first], period[first], source[first])


def _with_empty_days(daily: Counted, weekdays: Codes, remarks: Remarks) -> Counted:
    """A log has no row for a day without a sale. Such a day takes the price of the nearest sale."""
    gaps = np.where(np.diff(daily.group) == 0, np.maximum(np.diff(daily.period) - 1, 0), 0)
    if gaps.sum() > MAX_PERIODS:
        raise InputError(
            f"the log spans {gaps.sum():,} periods without a sale, and the limit is {MAX_PERIODS:,}; "
            "check its earliest and latest dates, or keep fewer groups with where=..."
        )
    before = np.repeat(np.arange(len(gaps)), gaps)
    since = np.arange(len(before)) - np.repeat(gaps.cumsum() - gaps, gaps) + 1
    days, nearest = daily.period[before] + since, before + (2 * since > gaps[before] + 1)
    open_days = np.isin(days % 7, weekdays)
    days, nearest = days[open_days], nearest[open_days]
    if not len(days):
        return daily
    remarks.notes.append(
        f"the log has {count(len(days), 'date')} without a sale; such a date counts as 0 units, at the "
        "price of the nearest sale"
    )
    # At the usual rate of sales, a silence this long would not happen by chance.
    longest = np.bincount(before[open_days]).max()
    if longest * np.log1p(len(daily.period) / len(days)) > np.log(len(daily.period)) + 7:
        remarks.warnings.append(
            f"the log has no sale on {longest:,} consecutive dates, and the fit treats them as dates with "
            "no demand; if nothing was on sale then, keep only the dates before or after the gap with "
            "where=..."
        )
    ones = np.ones(len(days))
    empty = Counted(daily.prices[nearest], 0 * ones, ones, daily.group[nearest], days, daily.source[nearest])
    return Counted._make(map(np.concatenate, zip(daily, empty, strict=True)))


def _side_by_side(entries: Counted, per: str, remarks: Remarks) -> Counted:
    """Count a log in which several prices are paid on most dates."""
    cells = _add_up(entries)
    period = _runs(cells.group, cells.period)
    doubt = (
        "several prices were paid on most dates, so the rows may mix different products or kinds of buyer; "
    )
    if np.median(cells.units) >= 2 or len(np.unique(cells.prices)) <= 2 * np.bincount(period).max():
        remarks.warnings.append(
            f"{doubt}each price is taken to have been on offer for the whole {per}, and the sales at the "
            "other prices are not added to it"
        )
        return cells._replace(exposure=np.ones(len(period)))
    remarks.warnings.append(f"{doubt}each {per} is counted as one row, at the average price paid")
    first, units = np.unique(period, return_index=True)[1], np.bincount(period, cells.units).astype(float)
    weights = cells.units + 1e-9
    prices = np.bincount(period, cells.prices * weights) / np.bincount(period, weights)
    return Counted(prices, units, np.ones(len(first)), *(column[first] for column in cells[3:]))
