"""Find a column that parts the rows into groups, such as items or seasons, that a pooled fit mixes up."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

import attrs
import numpy as np

from pricearena_plugins._datafiles.columns import Column, words
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.reading import Reading, keeping
from pricearena_plugins._datafiles.table import Table
from pricearena_plugins._fitting.estimation import estimate
from pricearena_plugins._fitting.likelihood import Likelihood
from pricearena_plugins._fitting.rows import Codes, Mask, Rows
from pricearena_plugins._fitting.shapes import Shape

_MAX_CANDIDATES = 8
_ENOUGH_ROWS = 20_000


class Parting(NamedTuple):
    """What a column does. Its groups differ in their 'level' of sales, or pooling them bends the 'slope'.

    If the price is 'fixed' within each group, its effect cannot be told from the group's.
    """

    column: Column | str
    effect: Literal["slope", "level", "fixed"]
    falls: bool = False

    @property
    def argument(self) -> str:
        return repr(self.column) if isinstance(self.column, str) else self.column.argument

    @property
    def finding(self) -> str:
        name = f"the date's {self.column}" if isinstance(self.column, str) else str(self.column)
        if self.effect == "fixed":
            return (
                f"the price changes only when {name} does, so the data cannot separate the effects of the "
                "two on sales"
            )
        if self.effect == "slope":
            return (
                f"{name} splits the rows into groups that were offered different prices, so one curve "
                "fitted to all the rows is misleading"
            )
        return f"{name} splits the rows into groups with different levels of sales"


def names_products(column: Column) -> bool:
    return column.suggests("product") or bool(words(column.name) & {"code", "description"})


def candidate_columns(table: Table, taken: Collection[Column]) -> list[Column]:
    """Columns that may label groups. Other numbers, such as revenue, mostly follow from the sales."""

    def labels(column: Column) -> bool:
        named = (
            names_products(column)
            or column.suggests("segment")
            or words(column.name) & {"id", "month", "year"}
        )
        if column.numeric and not (named or column.yes_or_no):
            return False
        distinct = len(set(map(fold, column.cells)))
        return bool(
            distinct and ((named and not table.sampled_whole) or distinct <= max(len(column.cells) / 2, 1))
        )

    found = [c for c in table.columns if c not in taken and labels(c) and not c.suggests("price", "units")]
    return sorted(found, key=lambda column: not column.suggests("product", "segment"))[:_MAX_CANDIDATES]


def find_parting(rows: Rows, candidates: Mapping[Column | str, Codes], *, levels: bool) -> Parting | None:
    """The candidate that matters most, by a quasi-Poisson F test. With `levels`, a level counts too."""
    found: list[tuple[int, float, Parting]] = []
    for column, codes in candidates.items():
        group = np.unique(rows.group * (codes.max() + 1) + codes, return_inverse=True)[1]
        if not rows.groups < (groups := int(group.max()) + 1) <= len(rows) / 2:
            continue
        if not price_varies(attrs.evolve(rows, group=group, groups=groups)):
            found.append((0, 0, Parting(column, "fixed")))
        elif tested := _test(rows, group, column, 0.01 / len(candidates)):
            gain, parting = tested
            if parting.effect == "slope" or levels:
                found.append((2 if parting.effect == "slope" else 1, gain, parting))
    return max(found, key=lambda each: each[:2])[2] if found else None


def pooling_doubts(
    reading: Reading, columns: Collection[Column], rows: Rows, kept: Mask, *, history: bool
) -> list[str]:
    """A warning for a reader that pools all rows, if one of the `columns` among its texts parts them.

    `rows` are those of the reading that were `kept`.
    """
    labels = {column: reading.labels([column]) for column in columns}
    codes: dict[Column | str, Codes] = {column: each[kept] for column, (_, each) in labels.items()}
    parting = find_parting(rows, codes, levels=history) if price_varies(rows) else None
    if parting is None or not isinstance(parting.column, Column):
        return []
    if parting.effect == "fixed":
        # In a price test, a column such as the variant rightly goes with the price.
        return [parting.finding] if history else []
    cure = f"keep one group with {keeping(reading.table, parting.column, labels[parting.column][0][0])}"
    if history:
        cure += f", or fit all the groups with sales(path=..., group={parting.argument})"
    return [f"{parting.finding}; {cure}"]


def price_varies(rows: Rows) -> bool:
    """Whether some group has met two prices."""
    return varies_within(rows.group, rows.price)


def varies_within(group: Codes, codes: Codes) -> bool:
    some_code = np.zeros(group.max(initial=0) + 1, np.intp)
    some_code[group] = codes
    return bool((codes != some_code[group]).any())


def _test(rows: Rows, group: Codes, column: Column | str, level: float) -> tuple[float, Parting] | None:
    from scipy.special import fdtrc

    outer = np.zeros(group.max() + 1, np.intp)
    outer[group] = rows.group
    sample = attrs.evolve(rows, group=group, groups=len(outer)).sample(_ENOUGH_ROWS)
    parted = sample.informative()
    # A column with a group that never buys records the outcome, as a reason for refusing does.
    if len(parted) < 0.9 * len(sample) or not price_varies(parted):
        return None
    shape = Shape.of("exponential", parted, may_rise=True)
    pooled = attrs.evolve(parted, group=outer[parted.group], groups=rows.groups)
    before, after = (estimate(each, shape, noise=0.0) for each in (pooled, parted))
    added = before.spare_rows - after.spare_rows
    if added < 1 or after.spare_rows < 1:
        return None
    terms = [Likelihood(fit.rows, 0.0).relative(fit.log_means(fit.rows)) for fit in (before, after)]
    deviances = [-2 * float(each.value.sum()) for each in terms]
    pearson = np.sum(terms[1].score ** 2 / np.exp(after.log_means(after.rows)))
    gain = deviances[0] - deviances[1]
    chance = fdtrc(added, after.spare_rows, gain / added / max(pearson / after.spare_rows, 0.25))
    slopes = float(before.theta[0]), float(after.theta[0])
    if chance < level and abs(slopes[1] - slopes[0]) > max(0.1, 0.25 * abs(slopes[1])):
        return gain, Parting(column, "slope", falls=slopes[1] > 0.1)
    return (gain, Parting(column, "level")) if chance < level / 10 and gain > deviances[0] / 3 else None
