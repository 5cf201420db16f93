"""Which columns of a sales history hold the price and the units, where the user has not said."""

import re

from pricearena import InputError
from pricearena_plugins._datafiles.columns import Column, words
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.roles import ask, free_columns, price_column
from pricearena_plugins._datafiles.table import Table
from pricearena_plugins._datafiles.transactions import deal_column

_OTHER_PRICE = re.compile(
    r"\b(list|base|regular|full|original|ticket|competitors?|comp|rival|cost|purchase|total|msrp|rrp|lag)\b"
)
_NO_UNITS = re.compile("stock|inventory|revenue|turnover|return|capacity|forecast|sold ?out")


def posted_price(table: Table, roles: dict[str, Column]) -> Column:
    """The price that buyers met. A list price, a cost or a competitor's price may stand beside it."""
    numeric = [column for column in free_columns(table, roles) if column.numeric and not column.in_percent]
    named = [column for column in numeric if column.suggests("price")]
    own = [column for column in named if not _OTHER_PRICE.search(" ".join(words(column.name)))]
    if len(own) == 1:
        return own[0]
    try:
        return price_column(table, roles)
    except InputError:
        paid = [column for column in numeric if words(column.name) & {"paid", "adr", "rate"}]
        if named or len(paid) != 1 or words(paid[0].name) & {"total", "conversion", "discount", "tax"}:
            raise
        return paid[0]


def units_candidates(table: Table, roles: dict[str, Column], *, of_one_sale: bool = False) -> list[Column]:
    """The columns that suit best. In a log of single sales, the nights of a stay are not its units."""
    free = [column for column in free_columns(table, roles) if column.numeric]
    plain = [c for c in free if not any(form.unit for form in c.forms) and not c.suggests("price", "value")]
    plain = [column for column in plain if not _NO_UNITS.search(fold(column.name))]
    units = [column for column in plain if column.suggests("units")]
    if of_one_sale:
        return units
    # Sales with decimals are revenue.
    sales = [c for c in plain if c.suggests("sold") and all(form.marks == ".," for form in c.forms)]
    counted = [c for c in plain if c.suggests("counted") and not c.suggests("stock", "offered", "identifier")]
    if deal_column(table):  # The nights of one booking are not the units of a period.
        counted = []
    unnamed = [c for c in plain if not c.suggests("sold", "identifier", "no money", "offered", "product")]
    alone = sum(column in unnamed or not column.suggests("period") for column in free) == 1
    return units or sales or counted or (unnamed if alone else [])


def units_column(table: Table, roles: dict[str, Column], cure: str = "") -> Column:
    found = units_candidates(table, roles)
    if len(found) != 1:
        cure = cure or table.remarks.option("units")
        ask(table, "the units sold", found or [c for c in free_columns(table, roles) if c.numeric], cure)
    return found[0]
