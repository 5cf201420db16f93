"""A study of scaling in each format. All are made from the same series, and so carry the same numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from pricearena import InputError
from pricearena_tournaments._output.tables import WRITERS
from pricearena_tournaments._output.tables.digits import NO_NUMBER, column, half_width, padded
from pricearena_tournaments._output.tables.flat import to_csv
from pricearena_tournaments._output.tables.layout import Table
from pricearena_tournaments._output.tables.names import counted, short_names
from pricearena_tournaments._scoring.record_files import to_json
from pricearena_tournaments._scoring.scaling import BEST_FIXED, FIXED_PRICE, Growth, Point, Series

SCALING_VERSION = 1


def render(study: Growth, format: str, cells: bool) -> str:
    """The exponents and, with `cells`, every point. A CSV file holds one table, so there it is either."""
    if format == "json":
        return to_json(_document(study))
    if format == "csv":
        rows = flat_points(study) if cells else map(_flat_summary, study.series)
        return to_csv([{**row, "fingerprint": study.fingerprint} for row in rows])
    if format not in WRITERS:
        raise InputError(f"the format must be one of {', '.join(WRITERS)}, csv or json, not {format!r}")
    tables = [_summary(study), _points(study)] if cells else [_summary(study)]
    return "\n\n".join(WRITERS[format](table) for table in tables if table.rows)


def caption(study: Growth) -> str:
    definition = study.record["definition"]
    return (
        f"Regret against {study.benchmark}: {study.sweep}, "
        f"{counted(definition['replications'], 'replication')}, seed {definition['seed']}. "
        f"Fingerprint {study.fingerprint}."
    )


def _document(study: Growth) -> Any:
    record: Any = study.record
    return {
        "format": SCALING_VERSION,
        "fingerprint": study.fingerprint,
        **{key: record[key] for key in ("definition", "versions", "components")},
        "axis": study.sweep.axis,
        "benchmark": study.benchmark,
        "bound": {"formula": study.bound.formula, "exponent": study.bound_exponent},
        "worst": study.worst,
        "series": study.series,
        "failures": study.failures,
        "notes": list(_remarks(study)),
    }


def _flat_summary(series: Series) -> dict[str, Any]:
    ratios = [point["ratio"] for point in series["points"]]
    last: Any = series["points"][-1] if ratios else {}
    return {key: value for key, value in series.items() if key != "points"} | {
        **{f"last_{key}": last.get(key) for key in ("regret", "low", "high", "ratio")},
        "min_ratio": min(ratios, default=None),
        "max_ratio": max(ratios, default=None),
    }


def flat_points(study: Growth) -> Iterator[dict[str, Any]]:
    for series in study.series:
        blank: Any = dict.fromkeys(Point.__annotations__) | {"demand": series["demand"]}
        for point in series["points"] or [blank]:
            yield {"strategy": series["strategy"], "status": series["status"], **point}


def _regrets(points: Sequence[Point]) -> list[str]:
    halves = [half_width(point["low"], point["high"]) for point in points]
    return column([point["regret"] for point in points], halves, interval=True)


def _measures(played: list[Series]) -> Iterator[list[str]]:
    """Each series' exponent, last regret and range of ratios."""
    halves = [half_width(series["low"], series["high"]) for series in played]
    exponents = column([series["exponent"] for series in played], halves, decimals=2, interval=True)
    regrets = _regrets([series["points"][-1] for series in played])
    ratios = column([end(at["ratio"] for at in series["points"]) for series in played for end in (min, max)])
    for exponent, regret, least, most in zip(
        exponents, regrets, ratios[::2], padded(ratios[1::2]), strict=True
    ):
        yield ["none" if exponent == NO_NUMBER else exponent, regret, f"{least} to {most}"]


def _summary(study: Growth) -> Table:
    short, letter = _short_demands(study), study.sweep.letter
    measures = _measures([series for series in study.series if series["points"]])
    rows = [
        [series["strategy"], short.get(series["demand"], series["demand"])]
        + (next(measures) if series["points"] else [series["status"], NO_NUMBER, NO_NUMBER])
        for series in study.series
    ]
    legend = (
        f"Exponent is the slope of log regret against log {letter}. Last regret is the regret at {letter} = "
        f"{study.sweep.sizes[-1]:,}. Both have 95% intervals. The bound is {study.bound.formula} "
        f"({study.bound.source}), whose own slope here is {study.bound_exponent:.2f}."
    )
    return Table(
        name=f"scaling-{study.fingerprint}",
        caption=caption(study),
        headers=["Strategy", "Demand", "Exponent", "Last regret", "Regret / bound"],
        align="llrrr",
        rows=rows,
        notes=[legend, *_key(short, {series["demand"] for series in study.series}), *_remarks(study)],
    )


def _points(study: Growth) -> Table:
    short = _short_demands(study)
    shown = [(series["strategy"], point) for series in study.series for point in series["points"]]
    points = [point for _, point in shown]
    numbers = zip(_regrets(points), column([point["ratio"] for point in points]), strict=True)
    return Table(
        name=f"scaling-cells-{study.fingerprint}",
        caption=f"Cells. {caption(study)}",
        headers=["Strategy", "Demand", "n", "k", "Regret", "Regret / bound"],
        align="llrrrr",
        rows=[
            [name, short.get(at["demand"], at["demand"]), f"{at['buyers']:,}", f"{at['items']:,}", *texts]
            for (name, at), texts in zip(shown, numbers, strict=True)
        ],
        notes=_key(short, {point["demand"] for _, point in shown}),
    )


def _short_demands(study: Growth) -> dict[str, str]:
    definition = study.record["definition"]
    if definition["family"] and not study.worst:
        return {definition["family"]: definition["family"]}
    drawn = (point["demand"] for series in study.series for point in series["points"])
    return short_names(definition["demands"] or list(dict.fromkeys(drawn)))


def _key(short: dict[str, str], shown: set[str]) -> list[str]:
    return [f"{name} is {label}" for label, name in short.items() if label in shown and name != label]


def _remarks(study: Growth) -> Iterator[str]:
    if study.benchmark != FIXED_PRICE:
        yield f"The row {BEST_FIXED} is the exact gap between {study.benchmark} and {FIXED_PRICE}."
    definition, instances = study.record["definition"], study.record["instances"]
    if study.worst:
        demands = counted(len({row["demand"] for row in instances if row["max_price"]}), "demand")
        yield (
            f"At each size, the figure is a strategy's largest regret among {demands}, with prices on the "
            "[0, 1] scale."
        )
    elif definition["family"]:
        valued = counted(sum(row["benchmarks"][study.benchmark] is not None for row in instances), "instance")
        yield (
            f"Regret is the mean over {valued} of the family {definition['family']}, with prices on the "
            "[0, 1] scale, and its intervals are over those instances."
        )
    elif any(row["min_price"] for row in instances):
        yield (
            "Regret is lost profit in money, and so the bound is multiplied by max_price minus the "
            "break-even price."
        )
    elif any(row["max_price"] not in (1, None) for row in instances):
        yield "Regret is in each demand's own money, and so the bound is multiplied by its max_price."
    if any(row["market"] != f"{row['buyers']}:{row['items']}" for row in instances):
        yield "The bound was proved for markets with no periods and no menu, so it need not hold here."
    if definition["replications"] == 1 and (study.worst or not definition["family"]):
        yield "One replication gives no interval for the regret."
    short = _short_demands(study)
    for series in study.series:
        points = series["points"]
        name = f"{series['strategy']} on {short.get(series['demand'], 'the ' + series['demand'])}"
        if below := [point[study.sweep.axis] for point in points if point["regret"] <= 0]:
            yield (
                f"{name} has no exponent: its regret is 0 or less at {len(below)} of {len(points)} sizes, "
                f"the largest being {study.sweep.letter} = {below[-1]:,}."
            )
        elif vague := sum(point["low"] is not None and point["low"] <= 0 for point in points):
            yield (
                f"{name} has a rough exponent: its regret is not significantly above 0 at {vague} of "
                f"{len(points)} sizes. More {'instances' if definition['family'] else 'replications'} would "
                "make it more precise."
            )
    for failure in study.failures:
        yield f"The {failure['kind']} {failure['label']} failed ({failure['status']})."
