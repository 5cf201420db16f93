"""Gabor–Granger tables, in which a row is one respondent's answers at several prices.

Either each column of answers has its price in its header, or each has a column of prices beside it.
"""

import re
from collections.abc import Sequence

import numpy as np

from pricearena import Floats, InputError
from pricearena_plugins._datafiles.columns import Column, listing, words
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.notes import count, quote
from pricearena_plugins._datafiles.numbers import CURRENCY, form_of, is_number, to_number
from pricearena_plugins._datafiles.reading import LARGEST, read
from pricearena_plugins._datafiles.resampling import Bootstrap
from pricearena_plugins._datafiles.roles import distinct
from pricearena_plugins._datafiles.table import Table

# Each column of answers with its price, or with the column that holds its prices.
Questions = dict[Column, Column | float]

_DIGITS = r"\d+(?:[.,]\d+)*"
_MONEY = re.compile(rf"(?<![a-z])(?:{CURRENCY}) ?({_DIGITS})|({_DIGITS}) ?(?:{CURRENCY})(?![a-z])", re.I)
_NUMBERED = re.compile(r"\W*(q|qid|v|x|r|a|question|item|var|answer|column|unnamed)?\W*")


def named(table: Table, price: object, sold: Sequence[str | int] | dict[str | int, float]) -> Questions:
    """The questions for `sold` as a list, alone or beside a list of `price`, or as a map to their prices."""
    if price is not None and (
        isinstance(sold, dict) or not isinstance(price, list | tuple) or len(price) != len(sold)
    ):
        raise InputError(
            "price and sold must be lists of columns of the same length, as in price=[2, 4], sold=[3, 5]"
        )
    answers = [table.column("sold", choice) for choice in sold]
    beside = [table.column("price", choice) for choice in price or ()]
    distinct(table, [*(("sold", column) for column in answers), *(("price", column) for column in beside)])
    if beside:
        return dict(zip(answers, beside, strict=True))
    if isinstance(sold, dict):
        if not all(type(amount) in (int, float) and 0 <= amount < LARGEST for amount in sold.values()):
            raise InputError(f"sold must give each column its price, as in sold={{'Q1': 5}}, not {sold!r}")
        return dict(zip(answers, map(float, sold.values()), strict=True))
    if not (questions := _priced(table, answers)):
        raise InputError(
            f"{table.label}: the headers {listing(answers)} do not contain prices; give each column its "
            f"price, as in sold={{{answers[0].argument}: 5, ...}}, or name the columns that hold the prices "
            "with price=[...]"
        )
    return questions


def evident(table: Table, yes: bool) -> Questions:
    """The questions, or none if this is no such table. With `yes`, any column of few values may be one."""
    answers = [c for c in table.columns if c.yes_or_no or (yes and 0 < len(set(c.cells)) <= 11)]
    numeric = [column for column in table.columns if column.numeric and not column.yes_or_no]
    prices = [column for column in numeric if column.suggests("price", "tariff")]
    stated = [column for column in answers if _amount(column)]
    if len(stated) > 1 and (set(prices) <= set(stated) or all(is_number(column.name) for column in stated)):
        return _priced(table, stated)
    groups = [prices] if prices else _families(numeric)
    for group in (each for each in groups if len(each) > 1):
        others = [column for column in answers if column not in group]
        following = [c for c in others if any(c.index == price.index + 1 for price in group)]
        matches = [family for family in _families(others) if len(family) == len(group)]
        if len(following) == len(group) and set.intersection(*(words(c.name) for c in following)):
            return dict(zip(following, group, strict=True))
        if len(matches) == 1 and list(map(_digits, matches[0])) == list(map(_digits, group)):
            return dict(zip(matches[0], group, strict=True))
    families = [questions for family in _families(answers) if (questions := _priced(table, family))]
    rivals = [
        c for c in prices + answers if c.suggests("price", "sold") and not any(c in q for q in families)
    ]
    return families[0] if len(families) == 1 and not rivals else {}


def _digits(column: Column) -> list[str]:
    return re.findall(_DIGITS, column.name)


def _stem(column: Column) -> str:
    return re.sub(_DIGITS, "", fold(column.name))


def _families(columns: Sequence[Column]) -> list[list[Column]]:
    """The groups of columns whose headers differ only in their numbers."""
    stems = [_stem(column) for column in columns]
    repeated = [stem for stem in dict.fromkeys(stems) if stems.count(stem) > 1]
    return [[column for column in columns if _stem(column) == stem and column.name] for stem in repeated]


def _amount(column: Column) -> str:
    """The header's price, if it is a bare number or the only one beside a currency."""
    for title in (column.name, *column.below, *column.above):
        amounts = {before or after for before, after in _MONEY.findall(title)}
        if is_number(title) or len(amounts) == 1:
            return title if is_number(title) else amounts.pop()
    return ""


def _priced(table: Table, answers: Sequence[Column]) -> Questions:
    amounts = list(map(_amount, answers))
    if not all(amounts):
        # In buy_5 and buy_10 the numbers are prices, but in Q5 and Q10, or buy_1 and buy_2, they only count.
        amounts = [found[0] for column in answers if len(found := _digits(column)) == 1]
        counting = len(amounts) < len(answers) or (np.diff(list(map(to_number, amounts))) == 1).all()
        if counting or any(_NUMBERED.fullmatch(_stem(column)) for column in answers):
            return {}
    for amount in amounts:
        if form_of(amount).ambiguous and "." in amount and not table.file.decimal:
            raise InputError(
                f"{table.label}: the price {quote(amount)} in the header is ambiguous; pass decimal=',' if "
                "the point separates thousands, or decimal='.' if it marks decimals"
            )
    prices = [to_number(amount, table.file.decimal or ".") for amount in amounts]
    return dict(zip(answers, prices, strict=True)) if all(0 <= p < LARGEST for p in prices) else {}


def tally(
    table: Table, questions: Questions, yes: Sequence[str | float], weight: Column | None
) -> tuple[Floats, Floats, Floats]:
    """Each answer's price, sales and offers."""
    beside = [price for price in questions.values() if isinstance(price, Column)]
    columns = [*beside, *questions, *([weight] if weight else [])]
    distinct(
        table, [("weight" if i == len(beside) + len(questions) else "sold", c) for i, c in enumerate(columns)]
    )
    reading = read(table, columns, sums=list(questions), answers=list(questions), yes=yes, complete=False)
    for column in questions:
        reading.refuse_unless_answers(column, "")
    people = reading.values[weight] if weight else np.ones(len(reading.rows))
    sold = np.array([reading.values[column] for column in questions])
    prices = np.array(
        [reading.values[p] if isinstance(p, Column) else people * 0 + p for p in questions.values()]
    )
    asked = ~np.isnan(prices + sold) & (people > 0)
    if not asked.any():
        raise InputError(f"{table.label} has no answers in {listing(list(questions))}")
    offered = np.broadcast_to(people, asked.shape)[asked]
    shown = ", ".join(
        f"{column} at {price}" if isinstance(price, Column) else f"{column} at {price:,.10g}"
        for column, price in questions.items()
    )
    totals = f"{count(offered.sum(), 'offer')} and {count(float(offered @ sold[asked]), 'sale')}"
    shown += f", weighted by {weight}" if weight else ""
    reading.summary(f"as a Gabor–Granger table of {totals}, with {shown}", int(asked.any(axis=0).sum()))
    table.remarks.notes.append(
        "each answer counts as one offer, although each respondent may have answered at several prices"
    )
    answered = np.sort(np.where(asked, prices, -1)[:, asked.any(axis=0)], axis=0)
    if (answered != answered[:, :1]).any():
        table.remarks.warnings.append(
            "not every respondent answered at the same prices; if an answer decided which price was asked "
            "next, the sales rates are biased, so fill in the implied answers (a yes at one price implies a "
            "yes at every lower price, and a no implies a no at every higher price)"
        )
    tallied = prices[asked], sold[asked] * offered, offered
    if table.file.resample is None:
        return tallied
    # All the answers of one respondent are drawn together.
    bootstrap, respondent = Bootstrap(table.file.resample), np.nonzero(asked)[1]
    if not weight or (people % 1 > 0).any():
        return bootstrap.rows(respondent, *tallied)
    drawn = bootstrap.people(np.nan_to_num(people))[respondent]
    return prices[asked][drawn > 0], (sold[asked] * drawn)[drawn > 0], drawn[drawn > 0]
