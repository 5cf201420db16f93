"""The demand that a record of offers and sales implies."""

from typing import Any

import attrs
import numpy as np

from pricearena import Floats, InputError, hookimpl
from pricearena_plugins._datafiles import gabor_granger
from pricearena_plugins._datafiles.columns import Column, listing
from pricearena_plugins._datafiles.doubts import likely_codes, likely_weights
from pricearena_plugins._datafiles.grouping import candidate_columns, pooling_doubts
from pricearena_plugins._datafiles.isotonic import Curve, Fitted, fit
from pricearena_plugins._datafiles.notes import count
from pricearena_plugins._datafiles.parameters import Cells, DataFile, listed, own_first
from pricearena_plugins._datafiles.reading import Reading, read
from pricearena_plugins._datafiles.resampling import Bootstrap, timing_columns, weeks
from pricearena_plugins._datafiles.roles import offer_roles
from pricearena_plugins._datafiles.table import Table, open_table
from pricearena_plugins._fitting.rows import Rows

_ROLES = ("price", "sold", "rate", "offered", "refused", "weight")
_EXCLUSIVE = [("offered", "refused"), ("sold", "rate"), ("rate", "refused")]
_EXCLUSIVE += [(one, other) for one in ("yes", "weight") for other in ("rate", "offered", "refused")]

_Tally = tuple[Floats, Floats, Floats | None]  # each row's price, sales and offers; or price, rate and None


@attrs.frozen(repr=False, field_transformer=own_first)
class Offers(DataFile, Fitted):
    """Your own data: the prices you offered and who bought, in a CSV file or a workbook.

    A log has a `price` and `sold` (yes/no, won/lost or 1/0, or the words in `yes`) in each row, and perhaps a
    `weight`. A table has a `price` with counts, `sold` and either `offered` or `refused`, or with a
    conversion `rate`. Each is a header, a part of one or a number from 1, and may be left out where the file
    makes it evident. For a Gabor–Granger table, `sold` is a list of columns, with prices in their headers or
    in the list of columns `price`, or a map from each column to its price.

    The curve is the weighted isotonic regression of the sales rates, linear between the prices tried, from
    S(0) = 1. Those who buy at the top price are taken to value the item at exactly that price. `max_price` is
    the highest price that a strategy may post, in the file's money, and defaults to the top price.

    `where`, such as 'item = watch', keeps some rows, and `missing` lists the cells that mean no answer.
    `sheet`, `header` (a row number, or 0 for none), `delimiter`, `decimal` and `encoding` are needed only
    where the file leaves them open.
    """

    path: str
    price: str | int | list[str | int] | None = attrs.field(default=None, hash=False)
    sold: str | int | list[str | int] | dict[str | int, float] | None = attrs.field(default=None, hash=False)
    offered: str | int | None = None
    refused: str | int | None = None
    max_price: float | None = None
    rate: str | int | None = attrs.field(default=None, kw_only=True)
    yes: Cells = attrs.field(default=None, kw_only=True, repr=False, hash=False)
    weight: str | int | None = attrs.field(default=None, kw_only=True, repr=False, hash=False)

    _curve: Curve = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        self._check(self.max_price)
        for one, other in _EXCLUSIVE:
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise InputError(f"offers takes {one} or {other}, not both; leave one out")
        yes, choices = listed("yes", self.yes), {role: getattr(self, role) for role in _ROLES}
        several = {r: c for r, c in choices.items() if isinstance(c, list | tuple | dict) and c}
        given = {role for role, choice in choices.items() if choice is not None} - {"weight"}
        if several and not ({"sold"} <= several.keys() <= given <= {"price", "sold"}):
            raise InputError(
                "a list of columns is allowed only as sold=[...], alone or together with price=[...]; leave "
                "out rate, offered and refused, or name one column for each parameter"
            )
        each = [(role, one) for role, choice in choices.items() for one in several.get(role, [choice])]
        table = open_table(self.path, self, each)
        questions = gabor_granger.named(table, self.price, several["sold"]) if several else {}
        if questions := questions if given else gabor_granger.evident(table, bool(yes)):
            weight = None if self.weight is None else table.column("weight", self.weight)
            tally: _Tally = gabor_granger.tally(table, questions, yes, weight)
        else:
            tally = _tally(table, offer_roles(table, choices, yes), yes)
        resampled = self.resample is not None
        self._keep(
            fit(
                *tally,
                max_price=self.max_price,
                label=table.label,
                remarks=table.remarks,
                resampled=resampled,
            )
        )


def _tally(table: Table, roles: dict[str, Column], yes: list[Any]) -> _Tally:
    price, outcome = roles["price"], roles.get("sold") or roles["rate"]
    base, weight = roles.get("offered") or roles.get("refused"), roles.get("weight")
    counts = [] if base is None else [base] if "rate" in roles else [outcome, base]
    log = "sold" in roles and base is None and (outcome.yes_or_no or bool(yes))
    answers = [outcome] if "sold" in roles else []
    sums, whole = [outcome] if log else counts, [weight] if weight and weight.counts_people else counts
    timing = timing_columns(table, roles.values())
    # Another answer of the same person follows from the first, and labels no group.
    others = [column for column in candidate_columns(table, roles.values()) if not column.yes_or_no]
    texts = [*others, *timing]
    reading = read(
        table, list(roles.values()), sums=sums, counts=whole, answers=answers, yes=yes, texts=texts
    )
    if not price.suggests("rate", "tariff") or "rate" in roles:  # The price of a loan is a percentage.
        reading.refuse(price, reading.percent(price), "is a percentage, not a price; check price=...")
    prices, sold = reading.values[price], reading.values[outcome]
    table.remarks.warnings += likely_codes(prices, str(price), table.missing)

    fractions = bool(sold.max() <= 1 and (sold % 1).any())
    if "sold" in roles and not log and (fractions or (base is None and outcome.suggests("rate"))):
        roles = {"rate" if role == "sold" else role: column for role, column in roles.items()}
    if "rate" in roles:
        for role in roles.keys() & {"weight", "refused"}:
            raise InputError(
                f"{table.label}: {outcome} holds rates, which cannot be used with {role}; give the number "
                "of offers with offered=... instead"
            )
        sold = _rates(reading, outcome)
    elif log:
        reading.refuse_unless_answers(outcome, "if the column counts sales, add offered=... or refused=...")
    elif base is None:
        others = [column for column in table.columns if column.numeric and column not in roles.values()]
        why = "counts of sales need offered=... or refused=..."
        why += f" (choose from {listing(others)})" if others else ""
        why += (
            f"; if the file has neither count, use history(path=..., price={price.argument}, "
            f"units={outcome.argument})"
        )
        if not outcome.suggests("units", "sold") and sold.max() <= 100:
            why += f"; if the column holds percentages, pass rate={outcome.argument} in place of sold"
        reading.refuse_unless_answers(outcome, why)
        log = True

    offered = np.ones(len(sold)) if log else None
    if weight:
        sold, offered = sold * reading.values[weight], reading.values[weight]
    elif log:
        table.remarks.warnings += likely_weights(table, roles.values())
    if base is not None:
        for column in [base] if "rate" in roles else [outcome, base]:
            wrong = (reading.values[column] % 1 != 0) | reading.percent(column)
            reading.refuse(
                column,
                wrong,
                "is not a whole number of people; if the column holds conversion rates, pass it as rate=...",
            )
        offered = reading.values[base] + (sold if "refused" in roles else 0)
        sold = sold * offered if "rate" in roles else sold
        why = (
            f"is more than the number of offers in {base}; if that column counts refusals, pass it as "
            "refused=..."
        )
        reading.refuse(outcome, sold > offered, why)
    kept = np.ones(len(sold), np.bool_) if offered is None else offered > 0
    if offered is not None:
        table.remarks.skipped(reading.rows[offered == 0].tolist(), "no offers")
        if not offered.any():
            raise InputError(f"{table.label} records no offers: {base or weight} is 0 in every row")
        prices, sold, offered = prices[kept], sold[kept], offered[kept]
        if others and table.file.resample is None:
            rows = Rows.of(prices, sold, exposure=offered)
            table.remarks.suspect(pooling_doubts(reading, others, rows, kept, history=False))

    used = ", ".join(f"{role} in {roles[role]}" for role in _ROLES if role in roles)
    if offered is None:
        summary = "a table of rates"
        table.remarks.notes.append(
            "every row has the same weight in the fit; to weight the rows by their numbers of offers, pass "
            "offered=..."
        )
    else:
        summary = "a log" if log else "a table"
        summary += f" of {count(offered.sum(), 'offer')} and {count(sold.sum(), 'sale')}"
    reading.summary(f"as {summary}, with {used}", len(prices))
    if table.file.resample is None:
        return prices, sold, offered
    if offered is None:
        raise InputError(
            f"{table.label} has rates without counts, so it cannot be resampled; add offered=..."
        )
    bootstrap, clusters = Bootstrap(table.file.resample), weeks(reading, timing)
    if clusters is not None:
        return bootstrap.rows(clusters[kept], prices, sold, offered)
    if log and (weight is None or (offered % 1).any()):
        return bootstrap.rows(np.arange(len(sold)), prices, sold, offered)
    # A row counts many people, and each of them is drawn again.
    tried, price_of = np.unique(prices, return_inverse=True)
    sold, offered = (np.bincount(price_of, each).astype(float) for each in (sold, offered))
    return tried, bootstrap.sales(sold, offered), offered


def _rates(reading: Reading, column: Column) -> Floats:
    """A column of rates as fractions, whether written ``12%``, ``0.12`` or ``12``."""
    table, rates, signed = reading.table, reading.values[column], reading.percent(column)
    name = column.name.lower()
    if signed.any():
        reading.refuse(
            column,
            ~signed & (rates > 0),
            "has no % sign, though other rates do; write all the rates with a % sign, or all without",
        )
        percent = True
    elif percent := bool(rates.max() > 1):
        table.remarks.notes.append(f"{column} goes above 1, so it was read as percentages")
        if column.suggests("units") and not column.suggests("rate"):
            table.remarks.warnings.append(
                f"if {column} counts units, use history(path=..., units={column.argument})"
            )
    elif any(word in name for word in ("%", "percent", "pct")):
        why = "may be a fraction or a percentage; add % signs to the cells, or take % out of the header"
        reading.refuse(column, rates > 0, why)
    reading.refuse(
        column,
        rates > (100 if percent else 1),
        "is a rate above 100%; if the column counts sales, pass it as sold=...",
    )
    # Rounding makes 12.3% the very float that 0.123 is.
    return np.round(rates / 100 if percent else rates, 15)


@hookimpl
def pricearena_demands() -> dict[str, type]:
    return {"offers": Offers}
