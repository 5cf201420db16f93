import pytest
from hypothesis import given
from hypothesis import strategies as st

import pricearena
from pricearena import InputError, Market
from pricearena._registry.markets import parse_market
from pricearena._registry.specs import parse_spec, parse_sweep

literals = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=6,
)


@pytest.mark.slow
@given(st.dictionaries(st.sampled_from(["a", "b", "long_name"]), literals))
def test_a_label_can_be_pasted_back(arguments):
    spec = parse_spec(f" my-name ( {' , '.join(f'{key} = {value!r}' for key, value in arguments.items())} ) ")
    assert spec.arguments == arguments
    assert parse_spec(str(spec)) == spec


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('x( a=1.10,b = "α",c=-1e-3 )', ["x(a=1.10, b='α', c=-1e-3)"]),
        ("x()", ["x"]),
        ("x(a={2, 1, 2}, b={[1],[2]})", ["x(a=2, b=[1])", "x(a=2, b=[2])", "x(a=1, b=[1])", "x(a=1, b=[2])"]),
        ("my bids (1).CSV", ["valuations(path='my bids (1).CSV')"]),
        (r"valuations(path='data\new\bids.csv')", ["valuations(path='data/new/bids.csv')"]),
        (r"valuations(path='C:\\Users\\bids.csv')", ["valuations(path='C:/Users/bids.csv')"]),
        (r"some dir\mine.py:Mine(a=1)", ["some dir/mine.py:Mine(a=1)"]),
        ("thinned(demand='mine.py:Mine')", ["thinned(demand='mine.py:Mine')"]),
    ],
)
def test_labels(text, labels):
    assert [str(spec) for spec in parse_sweep(text)] == labels


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("betta", "did you mean 'beta'"),
        ("capped-ucb", "that is a strategy"),
        ("normal(man=0.5)", "did you mean 'mean'"),
        ("discrete", "needs the parameter 'values'"),
        ("beta(2, 5)", "needs its name"),
        ("beta(a=2", "cannot read"),
        ("beta(a=1, a=2)", "cannot read"),
        ("beta(a=1)(b=2)", "cannot read"),
        ("beta(a=print('evaluated'))", "is not a number"),
        ("beta(a=1/3)", "is not a number"),
        ("beta(a={})", "braces sweep"),
        ("beta(a={1, 2})", "not a sweep"),
        ("beta(a='2')", "a must be a number"),
        ("beta(a=True)", "a must be a number"),
        ("beta(a=1e999)", "a must be a number above 0"),
        ("thinned(demand='betta')", "did you mean 'beta'"),
        ("", "cannot read"),
        (f"beta(a={set(range(1, 41))}, b={set(range(1, 41))})", "1,600 combinations"),
    ],
)
def test_a_bad_spec_names_its_cause(spec, message, capsys):
    with pytest.raises(InputError, match=message):
        pricearena.demand(spec)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("text", ["1000:100", " 1_000 : 100", "1e3:1e2"])
def test_markets(text):
    assert parse_market(text) == Market(1000, 100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("10:11", "more items than buyers"),
        ("10:0", "from 1 up"),
        ("1e11:5", "limit"),
        ("10", "BUYERS:ITEMS"),
        ("10:1.5", "whole"),
    ],
)
def test_a_bad_market_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_market(text)


def test_a_component_that_changes_its_argument_leaves_the_spec_as_it_was():
    parse_spec("discrete(values=[0.2, 0.5])").arguments["values"].clear()
    assert parse_spec("discrete(values=[0.2, 0.5])").arguments == {"values": [0.2, 0.5]}
