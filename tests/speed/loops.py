"""Seconds for a run in each of the simulator's loops, as JSON. It also runs under the last release."""

import json

from timing import in_process

from pricearena import Offer

PERIODS = "market(buyers=4000, items=4000, periods=20, prices=[0.2, 0.3, 0.4, 0.5], poisson=True)"


class Constant:
    def sell(self, market, rng):
        while True:
            yield 0.5


class Daily:
    def sell(self, market, rng):
        while True:
            yield Offer(0.4, periods=1)


CASES = {
    "capped-ucb at 1e6:1e6": ("capped-ucb", "1e6:1e6", 12),
    "capped-ucb at 1e5:1e5": ("capped-ucb", "1e5:1e5", 100),
    "capped-ucb at 1e4:1e4": ("capped-ucb", "1e4:1e4", 500),
    "capped-ucb at 100:10": ("capped-ucb", "100:10", 50_000),
    "capped-ucb in 20 periods": ("capped-ucb", PERIODS, 1000),
    "ucb1 at 1e4:1e4": ("ucb1", "1e4:1e4", 500),
    "thompson at 1e4:1e4": ("thompson", "1e4:1e4", 100),
    "ts-update at 1e4:1e4": ("ts-update", "1e4:1e4", 20),
    "a held Offer at 1e6:1e6": ("fixed", "1e6:1e6", 20),
    "a held Offer at 100:10": ("fixed", "100:10", 5000),
    "a Python generator at 1e5:1e5": (Constant, "1e5:1e5", 8),
    "a Python generator in 20 periods": (Daily, PERIODS, 500),
}

if __name__ == "__main__":
    times = {name: in_process(rule, "uniform", market, runs) for name, (rule, market, runs) in CASES.items()}
    print(json.dumps(times))
