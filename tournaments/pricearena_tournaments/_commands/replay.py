"""`tournament replay`: one run, played again in a worker."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import attrs

from pricearena import InputError, Replay
from pricearena._internal import check_count, check_seed, parse_market, parse_spec
from pricearena_tournaments._execution import tasks
from pricearena_tournaments._planning.components import Failed
from pricearena_tournaments._planning.definition import define
from pricearena_tournaments._planning.limits import Limits
from pricearena_tournaments._planning.log import Log
from pricearena_tournaments._planning.plan import make_plan
from pricearena_tournaments._scoring.failures import failure_text
from pricearena_tournaments._workers.local import LocalPool
from pricearena_tournaments._workers.task import Failure, Task


def replay_run(
    strategy: str, demand: str, market: str, seed: int, number: int, timeout: float | None, log: Log
) -> Replay | None:
    """The run, or None after saying how it failed."""
    check_seed(seed)
    check_count("the replication", number)
    definition = define(
        strategies=[str(parse_spec(strategy))],
        demands=[str(parse_spec(demand))],
        markets=[parse_market(market)],
    )
    with LocalPool(1) as pool:
        plan = make_plan(definition, Limits(timeout), pool, log)
        if len(plan.strategies) * len(plan.demands) > 1:
            raise InputError(f"a replay takes one strategy and one demand, as in {plan.strategies[0].label}")
        (seller,), (curve,), size = plan.strategies, plan.demands, plan.instances[0].market
        result: Replay | tasks.Unsuited | Failure
        if isinstance(seller, Failed):
            result = seller.failure
        elif isinstance(curve, Failed):
            result = curve.failure
        else:
            arguments = (seller.factory, size, seed, number)
            task = Task(tasks.replay, arguments, plan.limits.replication(size), curve.buyers)
            result = pool.submit(task).result()
    if isinstance(result, tasks.Unsuited):
        raise InputError(f"{seller.label} is unsuited to this market: {result.message}")
    if isinstance(result, Failure):
        log(failure_text(f"The run failed ({result.status})", result))
        return None
    return result


def prices_in_money(played: Replay, market: str) -> list[float]:
    """A price of the menu comes out as it was written, whatever last digit scaling gave it."""
    seen = attrs.evolve(parse_market(market), max_price=played.max_price)
    return list(map(functools.lru_cache(seen.to_money), played.prices.tolist()))  # Most prices recur.


def replay_lines(played: Replay, market: str) -> Iterator[str]:
    """CSV, with a row for each buyer, and her period and season if the market has those."""
    numbered = {"period": played.periods, "season": played.seasons}
    columns = {name: column.tolist() for name, column in numbered.items() if column is not None}
    yield ",".join(["buyer", "price", "sold", *columns]) + "\n"
    buyers, sold = range(1, len(played.sales) + 1), played.sales.astype(int).tolist()
    for row in zip(buyers, prices_in_money(played, market), sold, *columns.values(), strict=True):
        yield ",".join(map(repr, row)) + "\n"


def replay_summary(played: Replay, market: str) -> str:
    seasons = parse_market(market).seasons
    money = f"a revenue of {played.revenue:.10g}"
    if played.profit != played.revenue:
        money += f" and a profit of {played.profit:.10g}"
    sold = f"Sold {played.sales.sum():,}"
    summary = (
        f"{sold} in {seasons:,} seasons, for {money} in each on average."
        if seasons > 1
        else f"{sold} for {money}."
    )
    if played.overruled:
        summary += f" The market's rules overruled the price in {played.overruled:.0%} of the periods."
    return summary
