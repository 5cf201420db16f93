"""`tournament advise`: a `Seller` for each item and strategy, replayed in a worker."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pricearena import InputError
from pricearena._internal import Entry, check_seed, replace_file
from pricearena_tournaments._commands.advise import tasks
from pricearena_tournaments._commands.advise.items import Item, make_items
from pricearena_tournaments._output.advice import Advice, advice_csv, advice_text
from pricearena_tournaments._planning.batches import map_in_batches
from pricearena_tournaments._planning.definition import Choice
from pricearena_tournaments._planning.limits import Limits
from pricearena_tournaments._planning.log import Log
from pricearena_tournaments._planning.resolver import Resolver
from pricearena_tournaments._scoring.failures import failure_text
from pricearena_tournaments._workers.local import LocalPool
from pricearena_tournaments._workers.task import Failure, Pool, Task

DEFAULT_STRATEGY = "pricearena:curve-planner"


def advise_items(
    so_far: Path | None,
    market: str,
    strategies: Sequence[str] | None,
    before: Sequence[Path],
    max_price: float | None,
    seed: int,
    jobs: int | None,
    timeout: float | None,
    plot: Path | None,
    out: Path | None,
    log: Log,
    **reading: Any,
) -> list[Advice]:
    """The advice for each item, of which there is one without ``by``."""
    by, limits = reading["by"], Limits(timeout)
    check_seed(seed)
    _check_files([so_far, *before], by, plot, out)
    with LocalPool(jobs if by else 1) as pool:
        resolver = Resolver(pool)
        resolver.warn(log)
        default = [Choice(DEFAULT_STRATEGY, Path.cwd(), "curve-planner")]
        sellers = resolver.factories("strategy", [Choice(s, Path.cwd()) for s in strategies or ()] or default)
        given = {name: value for name, value in reading.items() if value is not None}
        (reader,) = resolver.registry.find("demand", "pricearena:sales", Path.cwd())
        now = _read(reader, so_far, given, pool, limits) if so_far else None
        earlier = [_read(reader, path, given, pool, limits) for path in before]
        for file in filter(None, [now, *earlier]):
            for note in file["notes"]:
                log(note)
        items = make_items(market, max_price, now, earlier, log)
        sound = [item for item in items if not item.problem]
        calls = [(seller, item, seed, bool(by)) for item in sound for seller in sellers]
        results = iter(map_in_batches(pool, tasks.advise, calls, limits.computation))
    shared = [warning for file in filter(None, [now, *earlier]) for warning in file["warnings"]]
    labels = [seller.label for seller in sellers]
    return [
        _advice(item, labels, [item.problem or next(results) for _ in sellers], shared, log) for item in items
    ]


def _check_files(inputs: list[Path | None], by: str | None, plot: Path | None, out: Path | None) -> None:
    if by and not inputs[0]:
        raise InputError("--by needs a file, with a row for each item that gives its stock and list price")
    if by and plot:
        raise InputError(f"--plot draws one item; in place of --by, choose it with --where '{by} = ...'")
    if out and any(path and path.resolve() == out.resolve() for path in inputs):
        raise InputError(f"--out would overwrite the sales in {out}; choose another file")
    if plot:
        from pricearena_tournaments._output.figures.canvas import check_place

        check_place(plot, Path())


def _read(reader: Entry, path: Path, options: dict[str, Any], pool: Pool, limits: Limits) -> dict[str, Any]:
    found = pool.submit(Task(tasks.read, (reader, str(path), options), limits.computation)).result()
    if isinstance(found, Failure):
        raise InputError(f"cannot read {path}: {found.message}")
    return found


def _advice(item: Item, labels: list[str], results: list[Any], shared: list[str], log: Log) -> Advice:
    """A result is a strategy's answer, a message about the item's data, or the strategy's failure."""
    warnings, entries = [*shared, *item.warnings], []
    for label, result in zip(labels, results, strict=True):
        if isinstance(result, Failure):
            log(failure_text(f"{label} failed ({result.status})", result))
            warnings.append(f"{label} failed: {result.message}")
        elif isinstance(result, str):
            warnings.append(f"No advice: {result}.")
        else:
            warnings += result.pop("warnings")
        entries.append({"strategy": label, **(result if isinstance(result, dict) else {"price": None})})
    return {
        "item": item.name,
        "market": str(item.market),
        "period": len(item.rows) + 1,
        "periods": item.market.periods or 0,
        "items_left": item.market.items - sum(row["units"] for row in item.rows),
        "warnings": list(dict.fromkeys(warnings)),
        "advice": entries,
        "so_far": [{"price": row["price"], "sales": row["units"]} for row in item.rows],
        "failed": not all(isinstance(result, dict) for result in results),
    }


def present(
    found: list[Advice], by: str | None, format: str | None, plot: Path | None, out: Path | None, log: Log
) -> str:
    """Write the files that were asked for, and return what is left to print."""
    format = format or ("csv" if by else "text")
    if format == "json":
        text = json.dumps(found if by else found[0], indent=1)
    else:
        text = advice_csv(found, by) if format == "csv" else "\n\n".join(map(advice_text, found))
    if format == "csv" and (doubtful := sum(bool(item["warnings"]) for item in found)):
        log(f"Warning: the column warnings has something to say about {doubtful:,} of {len(found):,} items.")
    if plot:
        from pricearena_tournaments._output.figures.advice import plot_advice

        plot_advice(found[0], plot)
    if not out:
        return text
    replace_file(out, f"{text}\n")
    log(f"Wrote {out}.")
    return ""
