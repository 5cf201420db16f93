"""Refuse a sales history that cannot show how sales depend on the price, and warn of one that may mislead."""

import numpy as np

from pricearena import InputError
from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.grouping import Parting, find_parting, price_varies
from pricearena_plugins._datafiles.history_parameters import SalesFile
from pricearena_plugins._datafiles.notes import count, examples, money
from pricearena_plugins._datafiles.parameters import listed
from pricearena_plugins._datafiles.sales_history import SalesHistory
from pricearena_plugins._fitting.estimation import estimate, is_identified
from pricearena_plugins._fitting.intervals import doubt
from pricearena_plugins._fitting.rows import Codes, Rows
from pricearena_plugins._fitting.selection import ENOUGH_ROWS
from pricearena_plugins._fitting.shapes import Shape

_SLIGHT = 0.1  # a change in log sales over the whole range of prices


def why_no_slope(rows: Rows, file: SalesFile) -> str | None:
    """The reason why these rows cannot show the effect of the price, if there is one."""
    prices = np.unique(rows.prices)
    if len(prices) == 1:
        return (
            f"only the price {money(prices[0])} was tried, so the data cannot say how sales depend on the "
            "price; add rows with at least one other price"
        )
    spare = rows.informative()
    spare = spare.take(~spare.censored)
    if not spare.units.any():
        return (
            "the stock ran out in every row with a sale, so these data give only a lower bound on the "
            "demand; add rows in which it did not run out"
        )
    if price_varies(spare) and (not file.traffic or is_identified(spare, Shape.of("exponential", spare))):
        return None
    if len(np.unique(spare.price)) == 1 and rows.censored.any():
        return (
            f"the stock ran out in every row, except at the price {money(spare.prices[0])}, so at the other "
            "prices these data give only a lower bound on the demand"
        )
    part = file.traffic if price_varies(spare) else "group"
    cause = f"the {part} (traffic={part!r})" if price_varies(spare) else f"group={file.group!r}"
    return (
        f"the price changes only with {cause}, so the data cannot separate the effects of the two on sales; "
        f"add rows so that at least one {part} has two different prices"
    )


def judge_history(history: SalesHistory, rows: Rows, file: SalesFile) -> None:
    """Add warnings to the table's remarks. `rows` are those of the history that will be fitted."""
    warnings = history.table.remarks.warnings
    parting = find_parting(history.rows, _candidates(history, file), levels=True)
    advice = _advice(parting, file) if parting else ""
    falling, rising = _trend(rows)
    if rising and (rising < 0.005 or (parting and parting.falls)):
        usual = (
            "if the price was highest in busy seasons or for popular items, name the column of the season "
            "or the item with group=..."
        )
        raise InputError(
            f"{history.table.label}: sales rise with the price in these data, so no falling demand curve "
            f"can be fitted; {advice or usual}"
        )
    if advice:
        warnings.append(advice)
    warnings += _mixed_rows(history, file, parting)
    if falling is None:
        warnings.append("price hardly matters in these data, so the best price is the highest one tried")
    elif falling > 0.05:
        warnings.append("the rows are too few or too noisy to show that sales fall as the price rises")
    if _follows_time(history) and not (parting and parting.effect == "fixed"):
        warnings.append(
            "the price moved only one way over time, so the fit mistakes any change in demand over the "
            "season for an effect of the price"
        )
    sold_out = (np.bincount(rows.price) > 0) & (np.bincount(rows.price, ~rows.censored) == 0)
    if sold_out[lowest := rows.price.min()]:
        warnings.append(
            f"the stock ran out in every row at the price {money(rows.tried[lowest])}, so the demand at "
            "that price is extrapolated from the curve and may be higher"
        )


def _candidates(history: SalesHistory, file: SalesFile) -> dict[Column | str, Codes]:
    found = dict(history.others)
    periods = history.periods
    if periods and periods.days is not None and not file.traffic:
        found["weekday"] = periods.calendar("weekday")
        if np.ptp(periods.days) > 400:
            found["month"] = periods.calendar("month")
    elif periods and not file.traffic:
        # Periods that come round again, such as the weeks of several years, are seasons.
        found.update(periods.parts.items())
    return found


def _group_parameter(argument: str, file: SalesFile) -> str:
    given = [repr(each) for each in listed("group", file.group)]
    return f"group=[{', '.join([*given, argument])}]" if given else f"group={argument}"


def _advice(parting: Parting, file: SalesFile) -> str:
    if parting.effect == "fixed":
        return f"{parting.finding}, and the fit attributes the whole difference to the price"
    cure = "traffic='weekday'" if parting.column == "weekday" else _group_parameter(parting.argument, file)
    return f"{parting.finding}; pass {cure} to fit a separate level of sales for each group"


def _trend(rows: Rows) -> tuple[float | None, float | None]:
    """The p-values of a fall and of a rise in sales with the price. Each is None unless the fit shows one."""
    from scipy.special import stdtr

    sample = rows.sample(ENOUGH_ROWS).informative()
    sample = sample if price_varies(sample) else rows
    fit = estimate(sample, Shape.of("exponential", sample, may_rise=True))
    known, fall = doubt(fit, np.ones(rows.groups)), float(fit.theta[0])
    chance = max(float(stdtr(known.freedom, -abs(fall) / np.sqrt(known.covariance[1, 1]))), 1e-300)
    return chance if fall > _SLIGHT else None, chance if fall < -_SLIGHT else None


def _mixed_rows(history: SalesHistory, file: SalesFile, parting: Parting | None) -> list[str]:
    """Warn of several products or shops in one group, even if their sales are alike."""
    rows, periods = history.rows, history.periods
    for column in history.products:
        if not (parting and parting.column == column):
            return [
                f"the rows have different values in {column}, such as {examples(column.cells)}; fit a "
                f"separate level of sales for each value with {_group_parameter(column.argument, file)}, or "
                "keep one value with where=..."
            ]
    if periods is None or parting or history.counted:
        return []
    distinct = len(np.unique(rows.group * len(periods.labels) + periods.codes))
    if distinct == len(rows):
        return []
    return [
        f"the period of another row is repeated in {count(len(rows) - distinct, 'row')}, and each row "
        "counts as a whole period; name a column that tells such rows apart with group=..., or add them up "
        "with per='day' or per='week'"
    ]


def _follows_time(history: SalesHistory) -> bool:
    """Whether, within each group, the price only ever fell or only ever rose."""
    rows = history.rows
    order = np.lexsort((history.periods.codes if history.periods else history.lines, rows.group))
    changes = np.diff(rows.price[order])[np.diff(rows.group[order]) == 0]
    falls, rises = (changes < 0).sum(), (changes > 0).sum()
    return bool(history.periods and min(falls, rises) <= 0.05 * (falls + rises))
