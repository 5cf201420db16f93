"""Find the rows that sum up others. A label is not enough, since a buyer may be called Total or Max."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from pricearena import Floats
from pricearena_plugins._datafiles.grid import filled
from pricearena_plugins._datafiles.notes import name_rows, quote
from pricearena_plugins._datafiles.numbers import Mask, form_of
from pricearena_plugins._datafiles.scan import Scan
from pricearena_plugins._datafiles.table import Table

_STATISTICS: dict[str, Callable[[Floats], object]] = {
    "mean": np.mean,
    "median": np.median,
    "min": np.min,
    "max": np.max,
    "count": len,
}
# A spreadsheet adds up exact values and saves rounded ones.
_ROUNDING = 1e-3


def find_totals(table: Table, scan: Scan, values: Sequence[Floats], sums: Sequence[Floats]) -> Mask:
    """The summary rows. `values` are all the columns read, and `sums` those that a total would add up."""
    complete: Mask = np.logical_and.reduce(~np.isnan(values))
    plain = complete.copy()
    plain[list(scan.labels)] = False
    totals = np.zeros(len(plain), np.bool_)
    if not plain.any():
        return totals
    doubtful = _mark_group_statistics(scan, values[0], plain, totals)
    plain &= ~totals
    doubtful += _mark_sums(table, scan, sums, complete, plain, totals)
    bottom = int(np.flatnonzero(plain)[-1])
    foot = [index for index in scan.labels if index > bottom and not totals[index]]
    for index in foot:
        label = scan.labels[index]
        if label.statistic == "sum":
            continue
        fits = _is_statistic(label.statistic, float(values[0][index]), values[0][plain])
        signs = fits + _set_apart(table, scan, index) + (label.exact and len(foot) > 1)
        # Max may be a buyer and Average a rating, so these need a second sign.
        common = sum(column.cells.count(label.cell) for column in table.columns) > 1
        ordinary = common or label.statistic in ("min", "max")
        if totals[bottom:index].any() or not complete[index] or (signs > ordinary and (fits or not common)):
            totals[index] = True
        elif fits or not ordinary:
            doubtful.append(index)
    if marked := np.flatnonzero(totals).tolist():
        example = quote(scan.all_labels[marked[0]].cell)
        table.remarks.skipped([index + 1 for index in marked], f"totals ({example})")
    if doubtful:
        table.remarks.warnings.append(
            f"kept {name_rows([index + 1 for index in doubtful])} as data despite the label "
            f"{quote(scan.all_labels[doubtful[0]].cell)}; delete any row that sums up the others"
        )
    # Beside a rate, one count that equals the others' sum may well be a control group.
    if sums and len(sums) >= len(values) - 1 and not totals[bottom:].any():
        _mark_unlabelled(table, scan, sums, complete & ~totals, totals)
    return totals


def _mark_sums(
    table: Table, scan: Scan, sums: Sequence[Floats], complete: Mask, plain: Mask, totals: Mask
) -> list[int]:
    """Mark the rows labelled as sums, and return those that stay in spite of a clear label."""
    labels = {index: label for index, label in scan.labels.items() if label.statistic == "sum"}
    if not labels:
        return []
    rows = np.array(list(labels))
    top, bottom = np.flatnonzero(plain)[[0, -1]]
    outside = (rows < top) | (rows > bottom)
    exact = np.array([label.exact for label in labels.values()])
    subtotal = np.array(
        [label.cell.strip().lower().startswith(("sub", "grand")) for label in labels.values()]
    )
    adds_up = np.full(len(rows), bool(sums))
    for column in sums:
        adds_up &= _adds_up(column, rows, plain)
    # Where few such rows add up, the word is a category, and those few do so by chance.
    among = complete[rows] & ~outside
    category = 2 * adds_up[among].sum() < among.sum() and among.sum() > 2
    if category:
        adds_up &= outside
    # The total of a region follows that of its last town.
    nested = np.append(False, adds_up[:-1] & (np.diff(rows) == 1))
    by_label = (exact & (subtotal | (outside & ~category))) | (~complete[rows] & (exact | outside))
    summary = adds_up | nested | by_label
    totals[rows[summary]] = True
    if sums and (unproven := rows[summary & complete[rows] & ~adds_up & ~nested]).size:
        table.remarks.warnings.append(
            f"left out {name_rows((unproven + 1).tolist())} because the label "
            f"{quote(labels[unproven[0]].cell)} marks a total, although the other rows add up to a "
            "different number; if such a row is data, change its label"
        )
    doubtful: list[int] = rows[~summary & (exact | outside)].tolist()
    return doubtful


def _adds_up(column: Floats, rows: NDArray[np.intp], plain: Mask) -> Mask:
    """Whether each of the rows holds the sum of the group above it, the group below it, or everything."""
    running = np.cumsum(np.where(plain, column, 0))
    groups = np.diff(running[rows], prepend=0, append=running[-1])
    all_above = np.nancumsum(column)[rows] - column[rows]
    candidates = (groups[:-1], groups[1:], running[rows], running[-1], all_above)
    close: Mask = np.logical_or.reduce(
        [abs(c - column[rows]) <= _ROUNDING * column[rows] for c in candidates]
    )
    return close


def _mark_group_statistics(scan: Scan, column: Floats, plain: Mask, totals: Mask) -> list[int]:
    """Mark a label's rows if each sums up the group above it. Return a lone one, which may be chance."""
    rows = np.array(list(scan.all_labels), np.intp)
    data = np.setdiff1d(np.flatnonzero(plain), rows, assume_unique=True)
    ends = np.searchsorted(data, rows)
    bounds = np.unique(np.append(0, ends))
    starts = bounds[np.maximum(np.searchsorted(bounds, ends) - 1, 0)]
    doubtful = []
    for statistic in _STATISTICS:
        own = [i for i, label in enumerate(scan.all_labels.values()) if label.statistic == statistic]
        if not own or ends[own[0]] == len(data):
            continue
        if all(_is_statistic(statistic, column[rows[i]], column[data[starts[i] : ends[i]]]) for i in own):
            if len(own) > 1:
                totals[rows[own]] = True
            else:
                doubtful.append(int(rows[own[0]]))
    return doubtful


def _is_statistic(statistic: str, shown: float, others: Floats) -> bool:
    if statistic not in _STATISTICS or len(others) < 2 or not np.isfinite(shown):
        return False
    expected = float(np.asarray(_STATISTICS[statistic](others)))
    if statistic not in ("mean", "median"):
        return shown == expected
    decimals = next((places for places in range(6) if round(shown, places) == shown), 6)
    return bool(abs(shown - expected) <= 0.5001 * 10.0**-decimals)


def _set_apart(table: Table, scan: Scan, index: int) -> bool:
    """Whether the only empty row comes just before this one, or it lacks cells that other rows have."""
    row = scan.edges.get(index)
    gaps = np.flatnonzero(~scan.occupied[table.start - 1 : index]) + table.start - 1
    return gaps.tolist() == [index - 1] or (row is not None and filled(row) < table.usually_filled)


def _mark_unlabelled(table: Table, scan: Scan, sums: Sequence[Floats], data: Mask, totals: Mask) -> None:
    """A first or last row that equals the sum of the others is a total, unless chance explains it."""
    rows = np.flatnonzero(data)
    for last, index, others in ((True, int(rows[-1]), rows[:-1]), (False, int(rows[0]), rows[1:])):
        terms = min(int(np.count_nonzero(column[others])) for column in sums)
        tolerance = _ROUNDING / 10 if terms >= 8 else 1e-12
        if terms < 2 or not all(abs(c[others].sum() / c[index] - 1) <= tolerance for c in sums):
            continue
        # Chance explains 10, 20, 30, but hardly a sum of many terms, many digits or several columns.
        named = any(form_of(cell).kind == "text" for cell in scan.edges.get(index, []))
        digits = sum(len(f"{column[index]:.10g}".replace(".", "").strip("0")) for column in sums)
        needed = 8 if named or not last else 3 if digits >= 4 else 4
        if terms >= needed or (last and (_set_apart(table, scan, index) or totals[index - 1])):
            totals[index] = True
            table.remarks.skipped([index + 1], "a total, since it equals the sum of the other rows")
            table.remarks.warnings.append(
                f"row {index + 1} was left out because it looks like a total without a label; if it is "
                "data, move it to the middle of the table"
            )
        elif last:
            table.remarks.warnings.append(
                f"kept row {index + 1} as data, although it equals the sum of the rows above; if it is a "
                "total, delete it"
            )
        return
