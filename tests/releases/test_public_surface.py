"""What released programs and plugins rely on. These lists may grow, and nothing may leave them."""

import inspect

import pytest

import pricearena
import pricearena.gym
import pricearena.testing
import pricearena_tournaments
from pricearena._registry.entries import Registry
from pricearena_tournaments.cli import main

NAMES = {
    pricearena: "Arrivals Benchmark Compiled ContractError Demand Evidence Family Floats InputError "
    "Instance Log Market Offer Outcome Outlook Phase Random Replay Runs SalesCurve Season "
    "Seller Selling State Strategy benchmark demand family hookimpl jit replay sales_curve "
    "season simulate strategy",
    pricearena.gym: "Policy",
    pricearena.testing: "check_benchmark check_demand check_family check_strategy",
    pricearena_tournaments: "Results Scaling Stress Tuning load run scaling stress tune",
}
ARGUMENTS = {
    pricearena.Arrivals: "buyers periods noise traffic min_price tried",
    pricearena.Instance: "demand market kind",
    pricearena.Log: "prices buyers sales sold_out",
    pricearena.Market: "buyers items prices periods poisson max_price cost salvage paid traffic noise "
    "observe opening markdown changes seasons before",
    pricearena.Offer: "price buyers sales periods",
    pricearena.Outcome: "buyers sales periods items_left periods_left buyers_left price changes_left allowed",
    pricearena.Outlook: "plan sales prices alternatives",
    pricearena.Seller: "strategy market max_price seed",
    pricearena.Seller.add_season: "self prices sales buyers sold_out",
    pricearena.Seller.record: "self sales price buyers",
    pricearena.simulate: "strategy demand market replications seed",
    pricearena.replay: "strategy demand market replication seed",
    pricearena_tournaments.run: "suite strategies demands markets benchmarks replications seed jobs timeout "
    "scheduler out family instances against precise curves",
    pricearena_tournaments.scaling: "strategies demands markets family instances benchmark items buyers "
    "ratio points bound worst replications seed jobs timeout scheduler out",
    pricearena_tournaments.stress: "strategy family markets seed effort cases jobs timeout",
    pricearena_tournaments.tune: "strategy suite over trials demands markets family instances benchmarks "
    "replications seed jobs timeout out",
}
FLAGS = {
    "run": "-s -d -m -f --instances -b -r --seed --against --jobs --timeout --scheduler --out "
    "--format --cells --runs --compact --cite --precise --curves --timings --only --top "
    "--vs --plot --no-title --width",
    "show": "--list --fingerprint --format --cells --runs --compact --cite --curves --timings "
    "--only --top --vs --plot --no-title --width",
    "replay": "-s -d -m --seed --replication --timeout",
    "verify": "--data --fresh --seed --jobs --timeout --scheduler --instances",
    "advise": "--market --strategy --before --by --price --units --buyers --period --stock "
    "--list-price --where --sheet --decimal --delimiter --encoding --max-price --seed "
    "--jobs --timeout --plot --out --format --header --missing --dayfirst --no-dayfirst",
    "list": "--format",
    "demand": "-m -b --timeout --plot --format",
    "new": "--kind --remember",
    "check": "--timeout",
    "report": "--figures --fingerprint --only --top --all --out --width --no-titles",
    "scaling": "-s -d -m -b --items --buyers --ratio --points --bound --worst -r --seed --jobs "
    "--timeout --scheduler --out --plot --format --cells --family --instances --width "
    "--no-titles",
    "stress": "-f -m --seed --effort --cases --jobs --timeout --format",
    "tune": "--over --trials --demand --market --family --instances --benchmark --replications "
    "--seed --jobs --timeout --out --format",
}
COMPONENTS = {
    "bayes-logit": "centres rare widths narrowest widest share prices grid",
    "beta": "a b max_price",
    "capped-ucb": "gamma delta alpha delta_factor alpha_factor prices grid",
    "capped-ucb-tuned": "gamma delta alpha prices delta_factor alpha_factor grid",
    "certainty-equivalent": "level level_sd slope slope_sd share prices grid",
    "changing": "",
    "clearance": "",
    "curve-learner": "curves humps atoms explore replan refine",
    "curve-planner": "caution explore plan doubt pattern noise memory",
    "curve-tracker": "steady creep jumps explore",
    "descending-prices": "epsilon delta",
    "descending-prices-tuned": "epsilon delta delta_factor epsilon_factor batch_factor descent",
    "discounted-ts": "memory samples prices grid",
    "discrete": "values weights max_price",
    "drift": "start end steps",
    "elasticity-resolve": "elasticity doubt curvature level weight fading error optimism pooling",
    "equal-revenue": "floor max_price",
    "explore-then-commit": "share prices grid",
    "exponential": "rate max_price",
    "fixed": "price amount",
    "fixed-price": "",
    "fluid": "",
    "forecast": "demand",
    "gp-thompson": "level level_sd slope slope_sd amplitude length noise share prices grid",
    "history": "path price units visitors max_price sheet header delimiter decimal encoding where "
    "missing dayfirst resample",
    "lagrange-bwk": "primal_rate dual_rate explore bonus ratio prices grid",
    "linear": "a b max_price",
    "logit": "a b max_price",
    "logit-mle": "level level_sd slope slope_sd share prices grid",
    "lognormal": "median sigma max_price",
    "markdown-calendar": "begin markdowns first last shape",
    "mixture": "parts weights",
    "myerson": "",
    "needle": "price bump floor max_price",
    "normal": "mean sd max_price",
    "offers": "path price sold offered refused max_price rate sheet header delimiter decimal encoding "
    "yes weight where missing dayfirst resample",
    "online-optimum": "",
    "open": "",
    "pacing": "step decay relative rate most first floor",
    "pareto": "shape scale max_price",
    "phases": "parts shares",
    "primal-dual": "alpha prices grid",
    "repeated": "",
    "resampled": "demand market",
    "retail": "",
    "sales": "path mean periods max_price min_price price units visitors date per group level stock "
    "capacity curve traffic start sheet header delimiter decimal encoding where missing "
    "dayfirst resample",
    "scaled": "demand max_price",
    "scipy": "name max_price **parameters",
    "sell-through": "early late step gain final reserve deepest wait ahead",
    "shrinking-intervals": "share shrink prices",
    "sliding-ucb-lp": "window alpha prices grid",
    "survey": "name resample",
    "thinned": "demand share",
    "thompson": "prices grid",
    "ts-dynamic": "shape rate pooled prices grid",
    "ts-episodic": "shape rate pooled prices grid",
    "ts-fixed": "prices grid",
    "ts-update": "prices grid",
    "ucb-lp": "alpha prices grid",
    "ucb1": "prices grid",
    "uniform": "low high max_price",
    "valuations": "path column max_price sheet header delimiter decimal encoding weight values phases "
    "where missing dayfirst resample",
}


@pytest.mark.parametrize("module", NAMES, ids=lambda module: module.__name__)
def test_names(module):
    assert set(NAMES[module].split()) <= set(module.__all__)
    assert all(hasattr(module, name) for name in module.__all__)


@pytest.mark.parametrize("function", ARGUMENTS, ids=lambda function: function.__name__)
def test_arguments(function):
    assert " ".join(inspect.signature(function).parameters).startswith(ARGUMENTS[function])


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    assert set(FLAGS[command].split()) <= {
        flag for option in main.commands[command].params for flag in option.opts + option.secondary_opts
    }


def test_components():
    offered = {entry.name: {name for name, _ in entry.parameters} for entry in Registry.installed().entries}
    assert [
        name for name, parameters in COMPONENTS.items() if not set(parameters.split()) <= offered[name]
    ] == []
