"""Read a sales history into rows that can be fitted, as the parameters of `sales(path=...)` describe it."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from pricearena import Floats, InputError
from pricearena_plugins._datafiles import stockouts, transactions
from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.doubts import likely_codes
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.grouping import candidate_columns, names_products, varies_within
from pricearena_plugins._datafiles.history_parameters import QUANTITIES, SalesFile
from pricearena_plugins._datafiles.history_roles import posted_price, units_candidates, units_column
from pricearena_plugins._datafiles.notes import count
from pricearena_plugins._datafiles.parameters import listed
from pricearena_plugins._datafiles.periods import Periods, period_columns, read_periods
from pricearena_plugins._datafiles.reading import Reading, read
from pricearena_plugins._datafiles.roles import chosen_columns
from pricearena_plugins._datafiles.table import Table, open_table
from pricearena_plugins._fitting.rows import Codes, Mask, Rows

_DATE_PARTS = ("weekday", "week", "month", "year")


@attrs.frozen(eq=False, kw_only=True)
class SalesHistory:
    """The rows, and what messages need to know of them.

    `labels` names each group. `others` has the codes of each column that may part the rows into more
    groups, and `products` are those among them that name several products or shops within one group.
    `periods` says when each row was, and `lines` where it is in the file. A log's rows were `counted`.
    """

    table: Table
    rows: Rows
    labels: list[str]
    others: dict[Column | str, Codes]
    periods: Periods | None
    lines: Codes
    products: list[Column]
    counted: bool = False
    seasons: tuple[int, ...] = ()  # the number of each season's weekday or week


def read_history(file: SalesFile) -> SalesHistory:
    choices: dict[str, Any] = {"price": file.price, "units": file.units}
    choices |= {name: value for name in QUANTITIES if isinstance(value := getattr(file, name), str)}
    asked = listed("group", file.group)
    table = open_table(
        file.path, file, [*choices.items(), ("date", file.date), *(("group", g) for g in asked)]
    )
    named = {fold(column.name) for column in table.columns}
    parts = [each for each in asked if each in _DATE_PARTS and each not in named]
    groups = [table.column("group", each) for each in asked if each not in parts]
    roles = chosen_columns(table, choices)
    timing = period_columns(table, file.date, roles.values(), "date")
    roles, is_log = _guess_roles(table, file, roles, [*groups, *timing], bool(timing))

    taken = [*roles.values(), *groups]
    declared = file.stock is not None or file.capacity is not None
    limits = [] if declared or is_log else stockouts.limit_columns(table, taken)
    others = candidate_columns(table, [*taken, *limits, *timing])
    counts = [roles[role] for role in ("units", "visitors") if role in roles]
    reading = read(
        table,
        list(roles.values()),
        sums=counts,
        counts=[
            c for role, c in roles.items() if role in QUANTITIES or (role == "units" and c.counts_people)
        ],
        answers=[roles[role] for role in ("stock", "capacity") if role in roles],
        texts=[*groups, *timing, *limits, *others],
        blocks=[*groups, *timing, *(c for c in others if c.suggests("product")), roles["price"]],
    )
    for column in roles.values():
        if column is not roles["price"] or not column.suggests("rate", "tariff"):
            reading.refuse(
                column, reading.percent(column), "is a percentage; to read conversion rates, use offers(...)"
            )
    reading = _drop_idle_rows(reading, roles)
    prices = reading.values[roles["price"]]
    units = reading.values[roles["units"]] if "units" in roles else np.ones(len(prices))
    if not units.any():
        raise InputError(f"{table.label}: {roles['units']} is 0 in every row, so nobody bought")
    table.remarks.warnings += likely_codes(prices, str(roles["price"]), table.missing)
    used = ", ".join(f"{role} in {column}" for role, column in roles.items())
    kind = "a log" if is_log else "a history"
    reading.summary(f"as {kind} of {units.sum():,.10g} units sold, with {used}", len(prices))

    periods = read_periods(reading, timing)
    labels, group = _groups(reading, groups, parts, periods)
    codes = {column: reading.labels([column])[1] for column in others}
    history = SalesHistory(
        table=table,
        rows=Rows.of(prices, units, group=group),
        labels=labels,
        others=dict(codes.items()),
        products=[c for c in others if names_products(c) and varies_within(group, codes[c])],
        periods=periods,
        lines=reading.rows,
    )
    history = _counted(history, file, prices) if is_log else _with_visitors(history, file, reading, roles)
    if not is_log and not declared:
        doubts, hopeless = stockouts.suspect_limits(reading, limits, prices, units, "pass {}")
        if hopeless:
            raise InputError(f"{table.label}: {doubts[0]}")
        table.remarks.warnings += doubts
    return _with_calendar(history, file, _censored(history, file, reading, roles, is_log))


def _guess_roles(
    table: Table, file: SalesFile, roles: dict[str, Column], labels: list[Column], timed: bool
) -> tuple[dict[str, Column], bool]:
    """The columns of numbers, and whether a row is one sale and not one period."""
    taken = {f"label {place}": column for place, column in enumerate(labels)} | roles
    price = roles.get("price") or posted_price(table, taken)
    taken["price"] = price
    deals = transactions.deal_column(table, taken.values())
    unitless = not any(
        column.numeric and not column.is_index for column in table.columns if column not in taken.values()
    )
    is_log = bool(file.per or deals or ("units" not in roles and unitless and timed))
    empty = [column for column in table.columns if column.suggests("units", "sold") and not column.cells]
    if is_log and empty and not (file.per or deals):
        raise InputError(
            f"{table.label}: {empty[0]} is empty; fill in the units sold, or if each row is one sale, pass "
            "per='day' or per='week'"
        )
    if is_log and not timed:
        why = (
            f"{deals} suggests that each row is one sale"
            if deals
            else f"per={file.per!r} counts the rows by date"
        )
        raise InputError(f"{table.label}: {why}, but no column holds the date; name it with date=...")
    if "units" in roles:
        found = {"units": roles["units"]}
    elif is_log and not units_candidates(table, taken, of_one_sale=True):
        found = {}
    else:
        cure = "units=...; if each row is one sale, pass per='day' or per='week'"
        found = {"units": units_column(table, taken, "units=..." if is_log else cure)}
    for role in roles.keys() & set(QUANTITIES) if is_log else ():
        raise InputError(
            f"{table.label}: each row is one sale, so {role} cannot be a column; give one number for all "
            "periods"
        )
    return {"price": price} | found | roles, is_log


def _drop_idle_rows(reading: Reading, roles: dict[str, Column]) -> Reading:
    """A price of 0 is a gift, or a period in which the average price of no sales was written as 0."""
    for role, why in (("price", "a price of 0"), ("visitors", "no visitors")):
        if role in roles:
            idle = reading.values[roles[role]] == 0
            if idle.all():
                raise InputError(
                    f"{reading.table.label}: {roles[role]} is 0 in every row; fill it in, or choose another "
                    f"column with {role}=..."
                )
            reading.table.remarks.skipped(reading.rows[idle].tolist(), why)
            if (
                "units" in roles
                and role == "price"
                and (unsold := idle & (reading.values[roles["units"]] == 0)).any()
            ):
                reading.table.remarks.warnings.append(
                    f"left out {count(unsold.sum(), 'row')} with no sales and a price of 0, which makes the "
                    "mean sales too high if the item was on sale then; fill in the price that was posted"
                )
            reading = reading.without(idle)
    return reading


def _days(periods: Periods | None, table: Table) -> Periods:
    if periods is None or periods.days is None:
        raise InputError(
            periods.no_days if periods else f"{table.label} has no column of dates; name one with date=..."
        )
    return periods


def _groups(
    reading: Reading, columns: Sequence[Column], parts: Sequence[str], periods: Periods | None
) -> tuple[list[str], Codes]:
    labels, group = reading.labels(columns) if columns else ([""], np.zeros(len(reading.rows), np.intp))
    for part in parts:
        places = _days(periods, reading.table).calendar(part) + (part != "year")
        pairs, group = np.unique(group * 10_000 + places, return_inverse=True)
        labels = [
            f"{labels[pair // 10_000]} / {pair % 10_000}".removeprefix(" / ") for pair in pairs.tolist()
        ]
    return labels, group


def _with_visitors(
    history: SalesHistory, file: SalesFile, reading: Reading, roles: dict[str, Column]
) -> SalesHistory:
    if "visitors" not in roles:
        if file.visitors is not None:
            history.table.remarks.notes.append(
                "visitors is the same number in every row, so it has no effect on the fit"
            )
        return history
    visitors = reading.values[roles["visitors"]]
    history.table.remarks.notes.append(
        f"the fitted sales are for a period with the average number of visitors, {visitors.mean():,.4g}"
    )
    return attrs.evolve(history, rows=attrs.evolve(history.rows, exposure=visitors / visitors.mean()))


def _counted(history: SalesHistory, file: SalesFile, prices: Floats) -> SalesHistory:
    """Turn a log of single sales into a row for each group, period and price."""
    periods, remarks = history.periods, history.table.remarks
    assert periods is not None
    if periods.numbers is None:
        periods = _days(periods, history.table)
    per = "period" if periods.days is None else file.per or transactions.usual_period(periods)
    counted = transactions.count_sales(prices, history.rows.units, history.rows.group, periods, per, remarks)
    remarks.notes.append(
        f"each row of the file is one sale, so the sales were added up by {per} and price into "
        f"{count(len(counted.units), 'row')}"
        + ("" if file.per else "; to choose the period, pass per='day' or per='week'")
    )
    steps, codes = np.unique(counted.period, return_inverse=True)
    days = None if periods.days is None else steps * (7 if per == "week" else 1)
    return attrs.evolve(
        history,
        rows=Rows.of(counted.prices, counted.units, exposure=counted.exposure, group=counted.group),
        others={},  # A label may differ between the sales that make up one row.
        counted=True,
        periods=Periods(periods.columns, list(map(str, steps)), codes, days, no_days=periods.no_days),
        lines=history.lines[counted.source],
    )


def _censored(
    history: SalesHistory, file: SalesFile, reading: Reading, roles: dict[str, Column], is_log: bool
) -> Mask:
    rows, periods, remarks = history.rows, history.periods, history.table.remarks
    censored, order = np.zeros(len(rows), np.bool_), periods.codes if periods else np.arange(len(rows))
    units = rows.units
    if is_log:  # The sales at all the prices of a period share its capacity.
        period = np.unique(rows.group * (order.max() + 1) + order, return_inverse=True)[1]
        units = np.bincount(period, units).astype(float)[period]
    for role in ("stock", "capacity"):
        if (given := getattr(file, role)) is None:
            continue
        if role in roles:
            out, meaning = stockouts.ran_out(roles[role], role, reading.values[roles[role]], units)
        else:
            out, meaning = stockouts.ran_out_of(given, role, units, rows.group, order)
        source = roles.get(role) or f"{role}={given}"
        if out.all():
            raise InputError(
                f"{history.table.label}: "
                f"{stockouts.every_row_ran_out(f'is at its {role}, according to {source}')}"
            )
        remarks.notes.append(
            f"{source} was read as {meaning}; the stock ran out in {count(out.sum(), 'row')}, where the "
            "units sold count as a lower bound on the demand"
        )
        if role not in roles and (over := units > given).any():
            remarks.warnings.append(
                f"{count(over.sum(), 'row')} sold more than {source} allows, up to {units.max():,.10g} "
                "units; check that number"
            )
        censored |= out
    return censored


def _with_calendar(history: SalesHistory, file: SalesFile, censored: Mask) -> SalesHistory:
    rows, periods = attrs.evolve(history.rows, censored=censored), history.periods
    if periods:
        rows = attrs.evolve(rows, cluster=periods.clusters())
    if not file.traffic:
        return attrs.evolve(history, rows=rows)
    if file.traffic == "week" and periods and periods.numbers is not None and periods.counts_weeks:
        places = (periods.numbers.astype(np.intp)[periods.codes] - 1) % 52
    else:
        places = _days(periods, history.table).calendar(file.traffic)
    # A weekday without rows is a closed day, but a week without rows is one of which nothing is known.
    seasons = np.arange(7) if file.traffic == "weekday" else np.unique(places)
    rows = attrs.evolve(rows, season=seasons.searchsorted(places), seasons=len(seasons))
    return attrs.evolve(history, rows=rows, seasons=tuple((seasons + 1).tolist()))
