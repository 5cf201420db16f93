"""The seller's table, chosen rows, paired differences, several boards, seasons, sweeps and their figures."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread
from scipy import stats

from pricearena import InputError, Offer
from pricearena_tournaments import load, run
from pricearena_tournaments._output.figures.results import plot, regret_drawing, seasons_drawing, styles_of
from pricearena_tournaments._output.figures.sweeps import sweep_drawings
from pricearena_tournaments._output.tables import render
from pricearena_tournaments._output.tables.board import Board
from pricearena_tournaments._output.tables.fitting import fold
from pricearena_tournaments._output.tables.latex import to_latex
from pricearena_tournaments._output.tables.layout import Column, Table
from pricearena_tournaments._output.tables.names import key_names
from pricearena_tournaments._scoring.borrowing import PUBLISHED

# Every buyer pays up to 40, so a fixed price up to 40 sells the ten items at once.
SURE = "discrete(values=[40], max_price=60)"
SHOP = "market(buyers=100, items=10, periods=5, prices=[20, 30, 40, 50]{})"


SWITCH = """
from pricearena import Offer

class Switch:
    def __init__(self, high=False):
        self.price = 0.6 if high else 0.5

    def sell(self, market, rng):
        while True:
            yield Offer(self.price, periods=1)
"""


def played(market="", strategies=("fixed", "fixed(amount=20)"), **chosen):
    options = {"demands": [SURE], "markets": [SHOP.format(market)], "benchmarks": ["online-optimum"]}
    return run(strategies=strategies, replications=3, jobs=1, **options | chosen)


def words(text):
    return " ".join(text.split())


def rows_of(text):
    """The first table's rows, each split into its columns."""
    body = re.search(r"^-[- ]+\n(.*?)(?:\n\n|\Z)", text, re.DOTALL | re.MULTILINE)[1]
    return [re.split(r"(?<!±)(?<! ) {2,}", line) for line in body.splitlines()]


@pytest.fixture(scope="module")
def boards():
    return {name: load(PUBLISHED / f"{name}.json").record for name in ("open", "changing", "standard")}


def test_a_seller_reads_profit_and_the_gain_over_the_best_single_price(inline):
    text = played(", cost=4, paid=6").table()
    assert words(text).startswith(
        "The best single price is 40.00 and earns 300; the top strategy, fixed, earns 200, which is 100 less."
    )
    assert rows_of(text)[0] == ["1", "fixed", "200", "-100", "72.2", "1", "100"]
    assert "The strategy named fixed is something else: it posts a preset price, 30.00." in words(text)
    assert "Regret is the profit of online-optimum minus" in words(text)


def test_rules_show_in_the_headline_and_as_overruled_prices(inline):
    text = played(", opening=50, markdown=True", ["fixed(amount=40)"]).table()
    assert words(text).startswith("The best single price, after opening at 50.00, is 40.00 and earns 400;")
    # It is overruled in the first period, and sells out in the second.
    assert rows_of(text)[0][-1] == "50"
    assert "Overruled %" in text
    assert "Overruled" not in played().table()


def test_a_seller_with_several_markets_gets_a_line_for_each(inline):
    text = words(played(markets=["100:10", "100:20"], strategies=["fixed"]).table())
    assert "100:10 40.00 400 fixed 300 -100 100:20 40.00 800 fixed 600 -200" in text


@pytest.mark.slow
def test_resamples_give_a_range_of_profit_and_a_share_of_wins(inline):
    inline.write("bids.csv", "bid\n" + "\n".join(map(str, range(20, 50))))
    family = "resampled(demand='bids.csv', market='100:60')"
    results = run(family=family, instances=20, replications=2, strategies=["fixed(amount={30, 31})"], jobs=1)
    text, best = results.table(), results.standings[0]
    profits = [cell["profit"] for cell in results.cells if cell["strategy"] == best["strategy"]]
    assert rows_of(text)[0][-1] == f"{100 * best['wins']:.0f}"
    ends = " ".join(f"{end:,.0f}" for end in np.quantile(profits, [0.025, 0.5, 0.975]))
    assert f"{best['strategy']} {ends}" in words(text)


def test_rows_follow_the_score_while_json_and_csv_keep_the_records_order(boards):
    record = boards["standard"] | {"standings": boards["standard"]["standings"][::-1]}
    scores = [float(score) for score in re.findall(r"([\d.]+) ± ", render(record, "text"))]
    assert scores == sorted(scores, reverse=True)
    order = [row["strategy"] for row in record["standings"]]
    assert [row["strategy"] for row in json.loads(render(record, "json"))["standings"]] == order
    assert [row["strategy"] for row in csv.DictReader(io.StringIO(render(record, "csv")))] == order


def test_the_leaderboard_is_narrow_and_the_kinds_follow_under_one_line_of_headers(boards):
    lines = render(boards["open"], "text").splitlines()
    assert lines[2].split() == ["#", "Strategy", "Score", "%", "Rank", "range", "Low", "%"]
    kinds = lines[lines.index("Score % on each kind of instance.") + 2].split()
    assert kinds == ["Strategy", *dict.fromkeys(row["kind"] for row in boards["open"]["kinds"])]
    assert max(map(len, lines)) <= 100


def test_chosen_rows_keep_their_places(boards):
    whole = {row[1]: row for row in rows_of(render(boards["open"], "text"))}
    chosen = rows_of(render(boards["open"], "text", top=2, only=["ucb1"]))
    assert chosen == [*list(whole.values())[:2], whole["ucb1"]]
    assert [row["strategy"] for row in json.loads(render(boards["open"], "json", only=["ucb1"]))] == ["ucb1"]


@pytest.mark.parametrize(
    ("view", "message"),
    [
        ({"only": ["ucb"]}, "no strategy 'ucb'.*ucb1"),
        ({"vs": "x"}, "no strategy 'x'"),
        ({"top": 0}, "1 or more"),
    ],
)
def test_a_bad_choice_is_refused(boards, view, message):
    with pytest.raises(InputError, match=message):
        render(boards["open"], "text", **view)


def test_differences_from_one_row_are_paired_on_either_side_of_it(boards):
    record = boards["open"]

    def scores(label):
        return np.array([cell["score"] for cell in record["cells"] if cell["strategy"] == label])

    view = {"only": ["curve-learner", "ucb1"], "vs": "pacing"}
    for row in json.loads(render(record, "json", **view))[::2]:
        low, high = stats.ttest_rel(scores(row["strategy"]), scores("pacing")).confidence_interval()
        assert (row["difference_low"], row["difference_high"]) == pytest.approx((low, high))
        size = f"{100 * abs(low + high) / 2:.1f}"
        assert f"{'+' if low > 0 else '-'}{size} ± {50 * (high - low):.1f}" in render(record, "text", **view)
        assert f"{'+' if low > 0 else '$-$'}{size} $" in render(record, "latex", **view)


def test_one_table_has_a_column_for_each_board(boards):
    text = render(list(boards.values()), "text", only=["pacing"])
    expected = [
        100 * row["score"]
        for record in boards.values()
        for row in record["standings"]
        if row["strategy"] == "pacing"
    ]
    assert [float(entry.split()[0]) for entry in rows_of(text)[0][1:]] == pytest.approx(expected, abs=0.05)
    assert all(record["fingerprint"] in text for record in boards.values())
    rows = csv.DictReader(io.StringIO(render(list(boards.values()), "csv", only=["pacing"])))
    assert [row["board"] for row in rows] == list(boards)


def test_timings_are_milliseconds_a_run(boards):
    record = boards["open"] | {"timings": [{"strategy": "ucb1", "seconds_per_run": 0.01234}]}
    assert [row[-1] for row in rows_of(render(record, "text", only=["pacing", "ucb1"], timings=True))] == [
        "-",
        "12.3",
    ]


def test_the_note_on_timings_speaks_of_borrowed_rows_only_if_there_are_any(boards):
    record = boards["open"] | {"timings": []}
    assert "so it has no time" not in words(render(record, "text", timings=True))
    record["standings"] = [row | {"borrowed": record["fingerprint"]} for row in record["standings"]]
    assert "so it has no time" in words(render(record, "text", timings=True))


@given(st.text("ab-(, ", max_size=60), st.integers(1, 30))
def test_folding_loses_nothing_and_breaks_no_word(text, width):
    lines = fold(text, width)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert [word for line in lines for word in re.findall(r"[ab-]+", line)] == re.findall(r"[ab-]+", text)


def test_latex_keeps_a_long_name_whole():
    name = "descending-prices-with-a-very-long-name-indeed-and-then-some-more"
    table = Table.of(
        [Column("Strategy", [f"{name}(epsilon=0.1, delta=0.2)"], align="l")], name="t", caption=""
    )
    assert rf"{name}(\\epsilon=0.1, delta=0.2)" in to_latex(table)


def test_a_notebook_gets_a_table_whose_labels_are_text(inline):
    page = ElementTree.fromstring(played(strategies={"<b>$a$ & b": "fixed"}).table("html"))
    assert "".join(page.find("table/tbody/tr")[1].itertext()) == "<b>$a$ & b"


def test_a_key_shows_what_differs_in_an_ablation():
    labels = [f"curve-tracker(first=1, second=2, third={n}, fourth=4, fifth=5, sixth=6)" for n in (0, 1)]
    assert list(key_names([*labels, "ucb1"]).values()) == [
        "curve-tracker(…, third=0)",
        "curve-tracker(…, third=1)",
        "ucb1",
    ]


class Climber:
    """Posts 20 in the first season, and 10 more in each later one up to 40."""

    amount = 20

    def remember(self, market, log):
        self.amount = min(self.amount + 10, 40)

    def sell(self, market, rng):
        while True:
            yield Offer(market.from_money(self.amount), periods=1)


def strategy_lines(drawing):
    return {line.style.name: line for line in drawing.charts[0].lines if line.style.place is not None}


def test_seasons_have_a_table_a_learning_curve_and_a_regret_curve(inline):
    results = played(", seasons=4", {"climber": Climber, "flat": "fixed"})
    assert "climber (yours) 50.0 75.0 100.0 100.0 flat 75.0 75.0 75.0 75.0" in words(results.table())
    assert "climber (yours) 200 300 300 300 flat 100 200 300 400" in words(
        render(results.record, "text", curves=True)
    )
    board = Board.of(results.record)
    learning, regret = (
        strategy_lines(of(board, styles_of(board))) for of in (seasons_drawing, regret_drawing)
    )
    assert learning["climber"].y == pytest.approx([50, 75, 100, 100])
    assert regret["climber"].y == pytest.approx([0, 200, 300, 300, 300])


def test_a_sweep_is_drawn_against_its_parameter_at_a_columns_width(inline):
    markets = ["market(buyers=100, items={10, 20})"]
    record = played(strategies=["fixed(amount={30, 10, 20})", "fixed(price=0.6)"], markets=markets).record
    board = Board.of(record)
    amounts, items = map(strategy_lines, sweep_drawings(board, styles_of(board)))
    assert amounts["fixed"].x.tolist() == [10, 20, 30]
    assert amounts["fixed"].y == pytest.approx([25, 50, 75])
    assert amounts["fixed(price=0.6)"].y == pytest.approx([90, 90])
    assert items["fixed(amount=20)"].x.tolist() == [10, 20]
    plot(record, inline.folder / "a.png", width=3.3)
    assert imread(inline.folder / "a.png").shape[1] == pytest.approx(3.3 * 150, abs=1)
    for title in (True, False):
        plot(record, inline.folder / "a.svg", title=title)
        assert (record["fingerprint"] in (inline.folder / "a.svg").read_text("utf-8")) == title
    with pytest.raises(InputError, match="in inches"):
        plot(record, inline.folder / "a.svg", width=600)


def test_a_switch_is_drawn_as_error_bars_that_are_not_joined(inline):
    inline.write("switch.py", SWITCH)
    board = Board.of(played(strategies=["switch.py:Switch(high={False, True})"]).record)
    (line,) = strategy_lines(*sweep_drawings(board, styles_of(board))).values()
    x, y = line.stroke
    assert (x[0], x[3]) == (x[1], x[4])
    assert np.isnan(y[2])
