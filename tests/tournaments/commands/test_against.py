"""Ranking beside a record gives what playing everyone would."""

import json
import shutil

import pytest

from pricearena_tournaments import load, run
from pricearena_tournaments._scoring import borrowing

pytestmark = pytest.mark.usefixtures("no_workers")

STRATEGY = """
    from pricearena import Offer

    class Dice:
        def sell(self, market, rng):
            while True:
                yield Offer(rng.uniform({}, 0.7), buyers=max(5, market.buyers // 4))
"""
LIST = ["-d", "uniform", "-d", "beta", "-m", "40:10", "-m", "market(buyers=40, items=5, periods=4)", "-r", 6]
FAMILY = ["open", "--instances", 4, "--seed", 2]
THEIRS = ["-s", "theirs.py", "-s", "fixed(price={0.2, 0.5})"]


@pytest.fixture
def desk(desk):
    desk.write("theirs.py", STRATEGY.format(0.1))
    desk.write("mine.py", STRATEGY.format(0.3))
    return desk


def save(desk, name, *words):
    desk.write(name, desk.run("run", *words, "--format", "json", "--out", f"{name}.store").stdout)
    return load(desk.folder / name).record


def unmarked(record):
    standings = [row | {"borrowed": None} for row in record["standings"]]
    return standings, *(
        record[key] for key in ("fingerprint", "comparisons", "kinds", "cells", "scores", "notes")
    )


@pytest.mark.slow
@pytest.mark.parametrize("setting", [LIST, FAMILY, [*FAMILY, "--compact"]], ids=["list", "family", "compact"])
def test_it_equals_playing_them_all_without_their_code(inline, setting):
    everyone = save(inline, "all.json", "-s", "mine.py", *THEIRS, *setting)
    paper = save(inline, "paper.json", *THEIRS, *setting)
    (inline.folder / "theirs.py").unlink()
    joined = save(inline, "joined.json", "-s", "mine.py", "--against", "paper.json")
    assert unmarked(joined) == unmarked(everyone)
    marks = {row["strategy"]: row["borrowed"] for row in joined["standings"]}
    assert marks == dict.fromkeys(paper["definition"]["strategies"], paper["fingerprint"]) | {
        "mine.py:Dice": None
    }
    assert paper["fingerprint"] in inline.run("show", "joined.json").stdout
    assert paper["fingerprint"] in inline.run("show", "joined.json", "--cite").stdout
    assert "and so not played" in inline.run("verify", "joined.json").stdout


def test_a_record_with_borrowed_rows_lends_in_turn_and_a_list_may_be_in_another_order(inline):
    chosen = {"markets": ["40:10"], "replications": 5}
    first = run(strategies=["theirs.py"], demands=["uniform", "beta"], **chosen)
    second = run(strategies=["mine.py"], demands=["beta", "uniform"], against=first, **chosen)
    third = run(strategies=["fixed"], against=second)
    everyone = run(strategies=["fixed", "mine.py", "theirs.py"], demands=["beta", "uniform"], **chosen)
    assert third.record["fingerprint"] == everyone.record["fingerprint"]
    assert {row["strategy"]: row["borrowed"] for row in third.standings} == {
        "fixed": None,
        "mine.py:Dice": second.record["fingerprint"],
        "theirs.py:Dice": first.record["fingerprint"],
    }
    assert {row["strategy"] for row in third.runs} == {"fixed"}


def test_one_label_is_one_row_only_if_the_results_are_the_same(inline):
    paper = save(inline, "paper.json", *THEIRS, *LIST)
    inline.write("theirs.py", STRATEGY.format(0.25))
    joined = save(
        inline, "joined.json", "-s", "theirs.py", "-s", "fixed(price=0.2)", "--against", "paper.json"
    )
    assert joined["definition"]["strategies"] == [
        "theirs.py:Dice",
        "fixed(price=0.2)",
        f"theirs.py:Dice @{paper['fingerprint']}",
        "fixed(price=0.5)",
    ]
    inline.run("verify", "joined.json")


def test_a_failed_row_is_borrowed_and_fails_nobody_here(inline):
    inline.write("theirs.py", STRATEGY.format("1 / 0"))
    inline.write("paper.json", inline.run("run", *THEIRS, *LIST, "--format", "json", status=1).stdout)
    last = inline.json("run", "-s", "mine.py", "--against", "paper.json")["standings"][-1]
    assert (last["strategy"], last["status"], last["rank"]) == ("theirs.py:Dice", "error", None)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*LIST, "--seed", 2], "give --seed 1"),
        ([*LIST, "-r", 7], "give -r 6"),
        ([*LIST, "-b", "fluid"], "give -b myerson -b fixed-price"),
        ([*LIST, "-d", "exponential"], "it did not play exponential"),
        (LIST[2:], "it also played uniform"),
        (["open"], "a fixed list"),
    ],
)
def test_a_record_of_other_instances_is_refused_before_any_play(inline, words, message):
    save(inline, "paper.json", *THEIRS, *LIST)
    inline.write("mine.py", STRATEGY.format("open('played', 'w')"))
    assert message in inline.refusal("run", "-s", "mine.py", *words, "--against", "paper.json")
    assert not (inline.folder / "played").exists()


def test_a_record_of_other_data_under_the_same_name_is_refused(inline):
    inline.write("bids.csv", "bid\n2\n5\n9\n")
    save(inline, "paper.json", *THEIRS, "-d", "bids.csv", "-m", "20:5", "-r", 3)
    inline.write("bids.csv", "bid\n2\n6\n9\n")
    assert "its data or its code has changed" in inline.refusal(
        "run", "-s", "mine.py", "--against", "paper.json"
    )


def test_an_old_a_missing_and_an_edited_record_are_refused(inline, checkout):
    def refusal(against):
        return inline.refusal("run", "-s", "mine.py", "--against", against)

    assert "release 0.1.0" in refusal(checkout / "tests/releases/0.1.0/record.json")
    assert "there is no record" in refusal("absent.json")
    paper = save(inline, "paper.json", *THEIRS, *LIST)
    for edit in (
        lambda record: record["cells"][0].update(revenue=1.0),
        lambda record: record["cells"][0].update(score=0.1),
        lambda record: record["standings"][0].update(score=0.1),
        lambda record: record["scores"][0]["replications"].__setitem__(0, 0.1),
        lambda record: record["scores"].pop(),
        lambda record: record["cells"].pop(),
    ):
        edit(edited := json.loads(json.dumps(paper)))
        inline.write("edited.json", json.dumps(edited))
        assert "was changed after it was made" in refusal("edited.json")


def test_an_edit_of_a_borrowed_row_fails_verification(inline):
    save(inline, "paper.json", *THEIRS, *LIST)
    joined = save(inline, "joined.json", "-s", "mine.py", "--against", "paper.json")
    joined["cells"][-1]["revenue"] /= 2
    inline.write("joined.json", json.dumps(joined))
    inline.run("verify", "joined.json", status=1)


@pytest.mark.slow
def test_published_is_the_record_of_that_suite_in_the_package(inline, monkeypatch):
    everyone = save(inline, "all.json", "-s", "mine.py", *THEIRS, *FAMILY)
    save(inline, "paper.json", *THEIRS, *FAMILY, "--compact")
    monkeypatch.setattr(borrowing, "PUBLISHED", inline.folder / "published")
    borrowing.PUBLISHED.mkdir()
    shutil.copy("paper.json", "published/open.json")
    for words in (FAMILY, ["-f", *FAMILY]):
        assert unmarked(
            save(inline, "joined.json", *words, "-s", "mine.py", "--against", "published")
        ) == unmarked(everyone)
    assert load("joined.json.store").record == load("joined.json").record  # The store keeps it compact.
    inline.run("verify", "joined.json")
    assert "give --seed 2" in inline.refusal("run", "open", "-s", "mine.py", "--against", "published")
    assert "published for the suites open" in inline.refusal("run", "-s", "mine.py", "--against", "published")
