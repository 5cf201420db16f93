"""Read a season so far, or an earlier season, in which a row is a period. `tournament advise` uses it."""

import re
from typing import Any

import numpy as np

from pricearena import Floats, InputError
from pricearena_plugins._datafiles.columns import Column, words
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.history_roles import posted_price, units_column
from pricearena_plugins._datafiles.notes import count
from pricearena_plugins._datafiles.parameters import DataFile
from pricearena_plugins._datafiles.periods import Periods, period_columns, read_periods
from pricearena_plugins._datafiles.reading import Reading, read
from pricearena_plugins._datafiles.roles import chosen_columns
from pricearena_plugins._datafiles.stockouts import is_called_left, is_left_at_end, limit_columns
from pricearena_plugins._datafiles.table import NoRowsError, Table, open_table
from pricearena_plugins._fitting.rows import Codes

Choice = str | int | None

_LIST_PRICE = re.compile(r"list|full|regular|original|opening|ticket|base|msrp|rrp")


def read_seasons(
    path: object,
    *,
    price: Choice = None,
    units: Choice = None,
    buyers: Choice = None,
    period: Choice = None,
    by: Choice = None,
    stock: Choice = None,
    list_price: Choice = None,
    **options: Any,
) -> dict[str, Any]:
    """The file's name, its notes and warnings, and its `seasons`, as plain data.

    There is one season, or with `by` one for each item. A season has `item`, `stock` (at its start),
    `list_price` and `rows`. A row has `period` (its label), `price`, `units`, `buyers` and `line`, and the
    rows are in the order of time. What the file lacks is None. `options` are those of every reader.
    Messages name each parameter as the flag of `tournament advise` that sets it.
    """
    file = DataFile(**options)
    file._check(None, flags=True)
    choices = {"price": price, "units": units, "buyers": buyers, "stock": stock, "list_price": list_price}
    try:
        table = open_table(path, file, [*choices.items(), ("period", period), ("by", by)], flags=True)
    except NoRowsError as error:
        if by is not None:
            raise InputError(f"{error.label} lists no items; give each a row with its stock") from None
        empty: dict[str, Any] = {"item": None, "stock": None, "list_price": None, "rows": []}
        return {"file": error.label, "notes": [], "warnings": [], "seasons": [empty]}
    items = [] if by is None else [table.column("by", by)]
    roles = chosen_columns(table, choices)
    timing = period_columns(table, period, [*roles.values(), *items], "period")
    roles = _guess_roles(table, roles, [*items, *timing], by is not None)
    counts = [roles[role] for role in ("units", "buyers", "stock") if role in roles]
    blocks = [*items, *timing, *([roles["price"]] if "price" in roles else [])]
    sums = [roles[role] for role in ("units", "buyers") if role in roles]
    reading = read(
        table,
        list(roles.values()),
        sums=sums,
        counts=counts,
        texts=[*items, *timing],
        blocks=blocks,
        complete=False,
    )
    if items:  # A row with neither an item nor a number is a note below the table.
        unnamed = np.array(reading.texts(items[0])) == ""
        reading = reading.without(unnamed & np.isnan(list(reading.values.values())).all(axis=0))
    for column in roles.values():
        reading.refuse(column, reading.percent(column), "is a percentage, not an amount")
    for column in counts:
        reading.refuse(column, reading.values[column] % 1 > 0, "is not a whole number")
    values = {
        role: reading.values[roles[role]] if role in roles else np.full(len(reading.rows), np.nan)
        for role in choices
    }
    played = ~np.isnan(values["units"])
    if "buyers" in roles and played.any():
        reading.refuse(
            roles["units"],
            values["units"] > values["buyers"],
            f"is more than the number of buyers in {roles['buyers']}; correct one of the two cells",
        )
    used = ", ".join(f"{role.replace('_', ' ')} in {column}" for role, column in roles.items())
    reading.summary(f"as periods, with {used}", int(played.sum()))

    # A row that only states an item's stock needs no period.
    dated = np.flatnonzero(played | (np.array(reading.texts(timing[-1])) != "" if timing else played))
    periods = (
        read_periods(reading.without(~np.isin(np.arange(len(played)), dated)), timing) if len(dated) else None
    )
    if periods and periods.order_in_doubt:
        table.remarks.warnings.append(f"the rows are taken in the file's order, since {periods.no_days}")
    time = np.arange(len(played))
    if periods:
        time = np.full(len(played), -1)
        time[dated] = periods.codes
    names, item = reading.labels(items) if items else ([""], np.zeros(len(played), np.intp))
    if items and "" in names:
        line = reading.rows[(item == names.index("")).argmax()]
        raise InputError(f"{table.label}, row {line}: {items[0]} is empty; name the item")
    order = np.lexsort((time, item))
    if "stock" in roles:
        values["stock"] = _stocks_before(reading, roles["stock"], values["units"], item, order)
    seasons = [
        _season(reading, roles, values, rows, time, periods, name if items else None)
        for name, rows in zip(names, np.split(order, np.flatnonzero(np.diff(item[order])) + 1), strict=True)
    ]
    warnings = table.remarks.warnings
    warnings = (
        warnings
        if len(warnings) <= 10
        else [*warnings[:10], f"there are {len(warnings) - 10:,} more warnings"]
    )
    return {"file": table.label, "notes": table.remarks.notes, "warnings": warnings, "seasons": seasons}


def _guess_roles(
    table: Table, roles: dict[str, Column], labels: list[Column], by_item: bool
) -> dict[str, Column]:
    """Before the first period, the columns of prices and units are empty or absent."""
    taken = {f"label {place}": column for place, column in enumerate(labels)} | roles

    def free() -> list[Column]:
        return [column for column in table.columns if column not in taken.values()]

    def take(role: str, found: list[Column]) -> None:
        if role not in taken and len(found) == 1:
            taken[role] = found[0]

    if by_item:
        stocks = [column for column in limit_columns(table, taken.values()) if column.numeric]
        stocks = stocks or [column for column in free() if column.numeric and fold(column.name) == "items"]
        take("stock", [column for column in stocks if not is_called_left(column)] or stocks)
        listed = [c for c in free() if _LIST_PRICE.search(fold(c.name)) and c.numeric]
        take("list_price", [c for c in listed if c.suggests("price") or _LIST_PRICE.fullmatch(fold(c.name))])
    take(
        "buyers",
        [
            c
            for c in free()
            if c.numeric
            and (c.suggests("offered", "traffic") or "buyers" in words(c.name))
            and not c.suggests("sold", "price", "rate")
        ],
    )
    take("price", [column for column in free() if column.suggests("price") and not column.cells])
    take("units", [column for column in free() if column.suggests("units", "sold") and not column.cells])
    if (
        not by_item
        or any(column.numeric for column in free())
        or taken.keys().isdisjoint(["stock", "list_price"])
    ):
        if "price" not in taken:
            taken["price"] = posted_price(table, taken)
        if "units" not in taken:
            taken["units"] = units_column(table, taken)
    return {
        role: taken[role] for role in ("price", "units", "buyers", "stock", "list_price") if role in taken
    }


def _season(
    reading: Reading,
    roles: dict[str, Column],
    values: dict[str, Floats],
    rows: Codes,
    time: Codes,
    periods: Periods | None,
    item: str | None,
) -> dict[str, Any]:
    """`rows` are the places of one item's rows in the reading, in the order of time."""
    label, lines, of_item = reading.table.label, reading.rows, "" if item is None else f" of {item!r}"
    has_units = ~np.isnan(values["units"][rows])
    played = rows[has_units]
    # Rows without units are periods to come, unless a later period was played.
    if len(played) and len(holes := rows[~has_units & (time[rows] < time[played[-1]])]):
        for hole in holes:
            if (periods and time[hole] >= 0) or not np.isnan(values["price"][hole]):
                raise InputError(
                    f"{label}, row {lines[hole]}: {roles['units']} is empty; write 0 if nothing was sold"
                )
    for row in played[np.isnan(values["price"][played])]:
        raise InputError(f"{label}, row {lines[row]}: there is no price; write the price that was posted")
    if periods:
        _check_periods(reading, periods, time[played], lines[played], of_item, by_item=item is not None)
    return {
        "item": item,
        "stock": _starting_stock(values["stock"][rows], values["units"][rows]),
        "list_price": next(
            (price for price in values["list_price"][rows].tolist() if not np.isnan(price)), None
        ),
        "rows": [
            {
                "period": periods.labels[time[row]] if periods else None,
                "price": float(values["price"][row]),
                "units": int(values["units"][row]),
                "buyers": None if np.isnan(values["buyers"][row]) else int(values["buyers"][row]),
                "line": int(lines[row]),
            }
            for row in played.tolist()
        ],
    }


def _check_periods(
    reading: Reading, periods: Periods, time: Codes, lines: Codes, of_item: str, by_item: bool
) -> None:
    """Refuse a period that is repeated or skipped, since either would miscount the periods that are left."""
    label, name = reading.table.label, periods.columns[-1].name or "period"

    def pair(at: int) -> str:
        return f"{label}, rows {lines[at]} and {lines[at + 1]}"

    for at in np.flatnonzero(np.diff(time) == 0).tolist():
        cure = "" if by_item else "; if the file has several items, name their column with --by"
        raise InputError(
            f"{pair(at)}: {name} {periods.labels[time[at]]!r}{of_item} is repeated; each period needs "
            f"exactly one row, so add the two rows up or delete one{cure}"
        )
    clock = periods.days if periods.days is not None else None if periods.parts else periods.numbers
    if clock is None or len(time) < 2:
        return
    steps = np.diff(clock[time])
    usual = 1 if periods.days is None and periods.counts_weeks else np.diff(clock).min()
    for at in np.flatnonzero(steps > 1.5 * usual)[:1].tolist():
        before, after = (periods.labels[each] for each in time[at : at + 2])
        jump = f"{pair(at)}: {name}{of_item} jumps from {before!r} to {after!r}"
        if periods.days is None:
            raise InputError(
                f"{jump}; add a row for each period between them, with 0 units if nothing was sold"
            )
        reading.table.remarks.warnings.append(
            f"{jump}, and only the {count(len(time), 'row')} count as periods; add a row for any period "
            "that is missing"
        )


def _stocks_before(reading: Reading, column: Column, units: Floats, item: Codes, order: Codes) -> Floats:
    """The stock before each row's sales. The whole file decides whether the column is counted after them."""
    stocks, sold = reading.values[column], np.nan_to_num(units)
    same_item = np.diff(item[order]) == 0
    left = is_left_at_end(column, stocks[order], sold[order], same_item, otherwise=False)
    meaning = "left at the end of each row's period" if left else "at the start of each item's first period"
    reading.table.remarks.notes.append(f"{column} was read as the stock {meaning}")
    return stocks + sold if left else stocks


def _starting_stock(stocks: Floats, units: Floats) -> int | None:
    """The stock before the first row that states one, and what was sold until then."""
    known = np.flatnonzero(~np.isnan(stocks))
    return int(stocks[known[0]] + np.nansum(units[: known[0]])) if len(known) else None
