"""Warnings about numbers that were read without fault, but may not mean what they were taken for."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from pricearena import Floats
from pricearena_plugins._datafiles.columns import Column, counts_rows
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.table import Table

# 99, 98, 97, 88 and 77, and their like with more digits.
_CODES = [
    *(10**digits - less for digits in range(2, 10) for less in (1, 2, 3)),
    *(int(digit * digits) for digits in range(2, 10) for digit in "78"),
    *(999.9, 999.99, 9999.9, 9999.99, 99999.99),
]
_COUNT = re.compile(r"n( .*)?|#|num(ber)?|how many|share|percent|%|qty|quantity|units( sold)?")


def likely_codes(values: Floats, what: str, missing: Sequence[str | float]) -> list[str]:
    """A warning of numbers such as 999 that stand far above the others, if there are any."""
    suspect = np.isin(values, _CODES)
    others = values[~suspect & (values > 0)]
    if not suspect.any() or not others.size:
        return []
    # Among prices such as 19 and 49, 99 is one more.
    factor = 5 if np.mean(others % 10 == 9) > 0.5 else 1.9
    found = values[suspect & (values > factor * np.quantile(others, 0.95, method="higher"))]
    if not found.size and factor < 5 and np.sum(heap := suspect & (values > others.max())) > 2:
        found = values[heap]
    if not found.size:
        return []
    codes = [int(code) if code.is_integer() else code for code in np.unique(found).tolist()]
    return [
        f"the unusually high value {' or '.join(map(str, codes))} appears in {found.size:,} of the "
        f"{values.size:,} entries of {what}; if it is a code for a missing value, pass "
        f"missing={[*missing, *codes]!r}"
    ]


def likely_weights(table: Table, used: Collection[Column]) -> list[str]:
    """A warning for each other column whose header says that it counts people."""
    return [
        f"each row counts as one buyer; if {c} says how many buyers a row stands for, pass "
        f"weight={c.argument}"
        for c in table.columns
        if c not in used and c.numeric and not c.suggests("identifier")
        if c.suggests("count") or (_COUNT.fullmatch(fold(c.name)) and not counts_rows(c.cells))
    ]
