"""Which columns hold the values, the prices and the sales, where the user has not said.

A column is taken if it is the only one that suits and no header speaks against it. Else the user is asked.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from pricearena import InputError
from pricearena_plugins._datafiles.columns import Column, listing, words
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.notes import quote
from pricearena_plugins._datafiles.reading import RANGES, is_range
from pricearena_plugins._datafiles.table import Table

_SCALE = re.compile(r"\b[01] ?(-|–|to) ?(5|7|10)\b|\b(scale of|satisf|how likely|you rate\b)")


def distinct(table: Table, roles: Sequence[tuple[str, Column]]) -> None:
    seen: dict[Column, str] = {}
    for role, column in roles:
        if column in seen:
            raise InputError(
                f"{table.label}: {table.remarks.name(seen[column])} and {table.remarks.name(role)} are both "
                f"{column}; choose a different column for each"
            )
        seen[column] = role


def value_column(table: Table, taken: Sequence[Column]) -> Column:
    """The only numeric column, as what buyers would pay."""
    columns = [column for column in table.columns if column not in taken and (column.name or column.cells)]
    # A column that is empty in the first rows of a long file may have its numbers further down.
    numeric = [column for column in columns if column.numeric or not (column.cells or table.sampled_whole)]
    others = [column for column in columns if column not in numeric]
    if table.header and len(numeric) > 1:
        numeric = [column for column in numeric if not column.is_index] or numeric
    rivals = [other for other in others if other.suggests("price", "value")]
    asking = [other for other in others if other.suggests("pay") and not other.in_words]
    asking = [
        c for c in asking if len(" ".join([c.name, *c.below]).split()) > 3 or any(map(is_range, c.cells))
    ]
    hint = ""
    if ranges := [(other, cell) for other in rivals + asking for cell in other.cells if is_range(cell)]:
        hint = (
            f"; {ranges[0][0]} holds ranges such as {quote(ranges[0][1])}, and to use that column you must "
            f"{RANGES}"
        )
    elif any(column.suggests("units", "sold") for column in numeric):
        hint = (
            "; if the file holds prices and their sales, read it with sales(...), offers(...) or history(...)"
        )
    if len(numeric) > 1:
        raise InputError(
            f"{table.label} has several numeric columns: {listing(numeric)}; choose one with column=...{hint}"
        )
    if not numeric and len(others) == 1:
        return others[0]  # reading it names the first cell that is no number
    if not numeric:
        raise InputError(
            f"{table.label} has no column of numbers among {listing(others)}; "
            f"name one with column=... to see which cell is at fault{hint}"
        )
    (column,) = numeric
    numbering = column.is_index or column.name.lower().rstrip(".") in ("#", "no", "nr")
    identifier = column.suggests("identifier") and not column.suggests("pay")
    doubted = rivals or identifier or (others and numbering)
    bare = not any(form.unit for form in column.forms)
    doubted = doubted or (
        not column.suggests("pay", "tariff") and (asking or (others and bare and _is_no_money(column)))
    )
    scale = bare and _SCALE.search(fold(" ".join([column.name, *column.below])))
    if (doubted and not column.suggests("price", "value")) or (scale and _is_score(column)):
        if others and not hint:
            hint = f", or choose from {listing(rivals + asking or others)}"
        raise InputError(
            f"{table.label}: only {column} is numeric, and it does not look like what buyers would pay; "
            f"pass column={column.argument} to use it anyway{hint}"
        )
    return column


def _is_no_money(column: Column) -> bool:
    """Whether the header names a measure of something else, as ``term`` does and ``per month`` does not."""
    return column.suggests("no money", "count") and not re.search(r"\bper\b|/|[$€£]", fold(column.name))


def _is_score(column: Column) -> bool:
    return all(re.fullmatch(r"\d|10", fold(cell)) for cell in column.cells)


def chosen_columns(table: Table, choices: Mapping[str, Any]) -> dict[str, Column]:
    # For these parameters a bare number would be a quantity, and not a column.
    spelling = dict.fromkeys(["visitors", "stock", "capacity"], "{}")
    roles = {r: table.column(r, c, spelling.get(r, "")) for r, c in choices.items() if c is not None}
    distinct(table, list(roles.items()))
    return roles


def offer_roles(table: Table, choices: Mapping[str, Any], yes: Sequence[str | float]) -> dict[str, Column]:
    """Columns for `price`, for `sold` or `rate`, and perhaps for `offered`, `refused` or `weight`."""
    roles = chosen_columns(table, choices)
    if yes and "sold" not in roles:
        given = {fold(str(word)) for word in yes}
        others = [
            c for c in table.columns if c not in roles.values() and not c.suggests("price", "identifier")
        ]
        found = [column for column in others if given & set(map(fold, column.cells))]
        if len(found) != 1:
            ask(table, f"the answers {yes!r}", found or others, "sold=...")
        roles["sold"] = found[0]
    if "price" not in roles:
        roles["price"] = price_column(table, roles, survey=not roles)
    if "sold" not in roles and "rate" not in roles:
        roles |= _outcome(table, roles)
    if "sold" in roles and roles["sold"].in_percent:
        roles["rate"] = roles.pop("sold")
    if not yes and roles.keys().isdisjoint(["offered", "refused", "weight"]):
        roles |= _denominator(table, roles)
    return roles


def free_columns(table: Table, roles: dict[str, Column]) -> list[Column]:
    usable = [column for column in table.columns if column.numeric or column.in_words]
    return [
        column for column in usable if column not in roles.values() and not (table.header and column.is_index)
    ]


def ask(table: Table, what: str, candidates: list[Column], cure: str) -> NoReturn:
    if not candidates:
        shown = [column for column in table.columns if column.name or column.cells]
        other_reader = ". A file with only what buyers would pay is read by valuations(...)"
        raise InputError(
            f"{table.label} has no column that could hold {what}, among {listing(shown)}; "
            f"name it with {cure}{'' if table.remarks.flags else other_reader}"
        )
    raise InputError(
        f"{table.label}: which column holds {what}? Choose from {listing(candidates)}, with {cure}"
    )


def price_column(table: Table, roles: dict[str, Column], survey: bool = False) -> Column:
    # A column called the price is the price even if it is full of text: reading it names the bad cell.
    named = [c for c in table.columns if c.suggests("price") and c not in roles.values() and not c.in_words]
    free = free_columns(table, roles)
    numeric = [c for c in free if not c.yes_or_no and not c.in_percent]
    outcomes = ("sold", "offered", "refused", "rate", "identifier", "units")
    unnamed = [c for c in numeric if not c.suggests(*outcomes) and c.name.lower() not in ("n", "no")]
    found = [column for column in named if column.numeric] or named
    found = found or [column for column in unnamed if column.suggests("tariff")]
    # Beside yes and no, a rate is no conversion rate, and may be the price of a loan or a room.
    log = any(column.yes_or_no for column in [*free, *roles.values()])
    rates = [c for c in free if ("rate" in words(c.name) or c.suggests("tariff")) and not c.yes_or_no]
    texts = [c for c in table.columns if c not in free and re.match(r"\D{0,4}\d", "".join(c.cells[:1]))]
    rivals = [c for c in texts if c.suggests("tariff", "pay") or words(c.name) & {"offer", "quote", "rate"}]
    if not found and len(unnamed) == 1 and not (_is_no_money(unnamed[0]) or (log and rates) or rivals):
        found = unnamed
        if rates and ("sold" in roles or any(column.suggests("sold") for column in free)):
            table.remarks.warnings.append(
                f"{found[0]} was taken as the price; if {rates[0]} is the price, pass "
                f"{table.remarks.option('price', rates[0].name or rates[0].index + 1)}"
            )
    if len(found) != 1:
        cure = table.remarks.option("price")
        if (
            len(ladder := [c for c in table.columns if c.yes_or_no or re.search(r"\d", c.name)]) > 1
            and survey
        ):
            cure += f"; or, if columns hold the answers at several prices, pass sold={{{ladder[0].argument}: "
            cure += "its price, ...}, and add yes=[...] if the answers are on a rating scale"
        ask(table, "the price", found or list(dict.fromkeys(numeric + rates + rivals)), cure)
    return found[0]


def _outcome(table: Table, roles: dict[str, Column]) -> dict[str, Column]:
    free = free_columns(table, roles)
    rates = [column for column in free if column.in_percent or column.suggests("rate")]
    sales = [c for c in free if c.suggests("sold") and c not in rates and not _is_refusal(c)]
    answers = [column for column in free if column.yes_or_no and not _is_refusal(column)]
    if len(sales) > 1 and len(marked := [column for column in sales if column.yes_or_no]) == 1:
        sales = marked
    if len(sales) == 1:
        counted = "offered" in roles or "refused" in roles or _denominator(table, roles | {"sold": sales[0]})
        if counted or sales[0].yes_or_no or len(rates) != 1:
            return {"sold": sales[0]}
        return {"rate": rates[0]}
    if not sales and len(rates) == 1 and not answers and (len(free) == 1 or rates[0].suggests("rate")):
        return {"rate": rates[0]}
    worded = [c for c in table.columns if c.cells and c not in free and c not in roles.values()]
    rivals = [c for c in worded if c.suggests("sold", "outcome") and len(set(c.cells)) <= 12]
    if len(answers) > 1 or rivals:
        answers = [column for column in answers if column.suggests("outcome")]
    if not sales and len(answers) == 1 and not rates:
        return {"sold": answers[0]}
    if len(free) == 1 and not rivals and not _is_refusal(free[0]) and not free[0].suggests("offered"):
        return {"sold": free[0]}
    cure = "sold=... for yes/no or counts, or rate=... for a conversion rate"
    if any(not column.numeric for column in worded):
        cure += ", and yes=[...] for the words that mean a sale"
    if sum(column.yes_or_no for column in free) > 1:
        cure += "; if several columns hold the answers at different prices, list them in sold=[...]"
    ask(table, "the sales", free + rivals or [c for c in worded if len(set(c.cells)) <= 12], cure)


def _is_refusal(column: Column) -> bool:
    """``No``, ``declined`` and ``not sold``, but not ``No. sold`` or ``bought (y/n)``."""
    name = fold(column.name)
    negated = name == "no" or name.startswith(("not ", "no sale", "did not", "didn't"))
    return negated or (column.suggests("refused") and not column.suggests("sold"))


def _denominator(table: Table, roles: dict[str, Column]) -> dict[str, Column]:
    """The column whose header says that it counts the offers or the refusals, if just one does."""
    sold = roles.get("sold")
    found: dict[str, list[Column]] = {"offered": [], "refused": []}
    for column in free_columns(table, roles):
        if role := _counts(column, sold):
            found[role].append(column)
    role = "offered" if found["offered"] or sold is None else "refused"
    if len(found[role]) != 1:
        return {}
    (column,) = found[role]
    prices = roles["price"].cells
    if sold and sold.yes_or_no and (sold.in_words or len(set(prices)) < len(prices)):
        if not sold.in_words and not column.yes_or_no:
            table.remarks.warnings.append(
                f"each row was read as one offer; if {column} counts people, pass {role}={column.argument}"
            )
        return {}
    return {role: column}


def _counts(column: Column, sold: Column | None) -> str | None:
    """Whether the header says ``offered`` or ``refused``."""
    if not column.numeric or column.suggests("rate", "price"):
        return None
    name, partner = column.name.lower(), sold.name.lower() if sold else ""
    # Alone, No numbers the rows, Total may be revenue, and n is the size of the sample.
    if partner in ("y", "yes"):
        if name == "no" or (name == "n" and sold and _ever_exceeds(sold, column)):
            return "refused"
        if name == "total":
            return "offered"
    elif name in ("n", "no"):
        return "offered" if name == "n" else None
    if column.suggests("identifier"):
        return None
    if _is_refusal(column):
        return "refused"
    return "offered" if column.suggests("offered") and not column.suggests("sold") else None


def _ever_exceeds(one: Column, other: Column) -> bool:
    """Whether one column ever exceeds the other. If Y exceeds N, then N counts refusals and not offers."""
    pairs = zip(map(fold, one.cells), map(fold, other.cells), strict=False)
    aligned = len(one.cells) == len(other.cells)
    return aligned and any(a.isdecimal() and b.isdecimal() and float(a) > float(b) for a, b in pairs)
