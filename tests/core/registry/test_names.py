import pickle
from pathlib import Path

import pytest

from pricearena import InputError
from pricearena._registry.entries import Entry, Registry, offered_by_file, survey
from pricearena._registry.plugins import Plugin


def registry(name, *distributions):
    entries = (Entry("strategy", name, Plugin(each, each, "1"), "", ()) for each in distributions)
    return Registry(tuple(entries), ())


def owner(registry, name):
    (entry,) = registry.find("strategy", name, Path())
    return entry.plugin.distribution


def test_a_stranger_keeps_a_name_that_a_later_built_in_has_too():
    both = registry("pacing", "pricearena", "theirs")
    assert [owner(both, name) for name in ("pacing", "pricearena:pacing")] == ["theirs", "pricearena"]
    assert [both.spelling(entry) for entry in both.entries] == ["pricearena:pacing", "pacing"]
    assert [both.namesakes(entry) for entry in both.entries] == [[entry] for entry in both.entries]
    assert owner(registry("pacing", "pricearena"), "pacing") == "pricearena"


def test_each_registry_survives_pickling():
    registries = [registry("pacing", "ann"), registry("pacing", "bob"), registry("pacing", "ann")]
    assert pickle.loads(pickle.dumps(registries)) == registries


@pytest.mark.parametrize(
    ("name", "distributions", "advice"),
    [
        ("ucb1", ("pricearena", "theirs"), "write pricearena:ucb1 or theirs:ucb1"),
        ("pacing", ("pricearena", "ann", "bob"), "write ann:pacing or bob:pacing"),
    ],
)
def test_other_clashes_are_refused(name, distributions, advice):
    with pytest.raises(InputError, match=advice):
        owner(registry(name, *distributions), name)


SELLER = "class Seller:\n    def sell(self, market, rng): yield 0.5\n"
DRAWER = "class Drawer:\n    def draw(self, rng): return {}\n"


@pytest.mark.parametrize(
    ("source", "kinds"),
    [
        (SELLER + DRAWER.format("rng.random()"), ["strategy"]),
        (SELLER + "class Instance: ...\n" + DRAWER.format("Instance()"), ["strategy"]),
        (SELLER + DRAWER.format("pricearena.Instance('uniform', '9:1', 'a')"), ["strategy", "family"]),
        (DRAWER.format("made_elsewhere(rng)"), ["family"]),
    ],
)
def test_a_class_that_merely_draws_is_no_family(desk, source, kinds):
    assert [entry.kind for entry in offered_by_file(desk.write("mine.py", source), survey)] == kinds
