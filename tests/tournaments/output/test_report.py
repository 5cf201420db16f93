import html
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

import pricearena_tournaments as tournaments
from pricearena import InputError
from pricearena_tournaments._commands.leader import with_leader
from pricearena_tournaments._commands.report import write_report
from pricearena_tournaments._output.loading import load_stored
from pricearena_tournaments._output.report import contents
from pricearena_tournaments._output.tables.board import Board
from pricearena_tournaments._scoring.borrowing import published_suites

pytestmark = pytest.mark.usefixtures("inline")

SURE = "discrete(values=[0.8])"
BROKEN = """
class Strategy:
    def sell(self, market, rng):
        yield 1 / 0

class Demand:
    def __init__(self):
        raise RuntimeError("no curve today")

    def sales_rate(self, prices):
        return 1 - prices

class Benchmark:
    def revenue(self, demand, market):
        raise RuntimeError("no bound today")
"""


def report(formats=(), **chosen):
    defaults = {"strategies": ["fixed"], "demands": [SURE], "markets": ["100:10"], "replications": 3}
    results = tournaments.run(out="out", jobs=1, **defaults | chosen)
    return results, write_report(Path("out").absolute(), formats, print).read_text(encoding="utf-8")


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.replace("<wbr>", ""))).split())


def html_of(page, name):
    return re.search(rf'<section id="{name}">(.*?)</section>', page, re.DOTALL)[1]


def section(page, name):
    return words(html_of(page, name))


@pytest.mark.slow
def test_the_page_tells_why_each_strategy_lost(desk):
    results, page = report(strategies=["fixed(price={0.4, 0.8, 0.9})"])
    assert "fixed(price=0.8) 8.00 100.0 0.800 100 sold out by buyer 10" in section(page, "instances")
    assert "fixed(price=0.4) 4.00 50.0 0.400 100 sold out by buyer 10" in section(page, "instances")
    assert "fixed(price=0.9) 0.00 0.0 - 0 10 items left" in section(page, "instances")
    assert "reserve price 0.8 clearing price 0.8" in section(page, "instances")
    assert "100:10 100 50 0" in section(page, "heat-map")
    assert "fixed(price=0.4) −50.0 +50.0" in section(page, "pairs")
    for line in results.table().splitlines()[4:7]:
        assert " ".join(line.split()) in section(page, "leaderboard")
    assert results.record["fingerprint"] in page


@pytest.mark.slow
def test_its_commands_reproduce_it_and_it_holds_no_absolute_path(desk):
    bids = desk.write("my data/bids.csv", "bid\n12\n30\n18\n")
    desk.write("mine.py", "class Mine:\n    def sell(self, market, rng):\n        yield 0.5\n")
    demands = [bids, "survey(name='nunes-2000')"]
    results, page = report(
        strategies=[desk.folder / "mine.py"], demands=demands, benchmarks=["fluid"], replications=2, seed=7
    )
    assert str(desk.folder) not in page
    own, survey = (row for row in results.record["components"] if row["kind"] == "demand")
    for fact in (own["data"][0]["sha256"], own["notes"][0], survey["warnings"][0], survey["citations"][0]):
        assert " ".join(fact.split()) in words(page)
    run, commands = (html.unescape(text) for text in re.findall(r'-command">(.*?)</pre>', page, re.DOTALL))
    assert desk.json(*shlex.split(run)[1:], "-j", 1)["fingerprint"] == results.record["fingerprint"]
    (_, *show, _, target), (_, *verify) = map(shlex.split, commands.splitlines())
    desk.write(target, desk.run(*show).stdout)
    desk.run(*verify, "-j", 1)


@pytest.mark.slow
def test_failures_are_listed_and_the_rest_is_drawn(desk):
    desk.write("broken.py", BROKEN)
    _, page = report(
        strategies=["fixed", "broken.py"], demands=[SURE, "broken.py"], benchmarks=["myerson", "broken.py"]
    )
    for expected in (
        "ZeroDivisionError",
        "no curve today",
        "no bound today",
        "tournament replay -s broken.py",
    ):
        assert expected in section(page, "failures")
    assert "so no strategy played on it" in section(page, "instances")
    assert html_of(page, "instances").count('<g class="s0"') == 3
    assert str(desk.folder) not in page


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ({"strategies": ["broken.py"]}, "No strategy has a score"),
        ({"benchmarks": ["broken.py"]}, "broken.py:Benchmark failed"),
        ({"demands": ["discrete(values=[0])"]}, "nothing to earn"),
        ({"strategies": ["fixed(price={0.1, 0.2})"], "markets": ["1:1"], "replications": 1}, "undecided"),
    ],
)
def test_a_tournament_with_little_in_it_still_has_a_report(desk, chosen, expected):
    desk.write("broken.py", BROKEN)
    _, page = report(["svg"], **chosen)
    assert expected in words(page)
    assert not re.search(r"\b(None|nan)\b", words(page.partition("<body>")[2].partition("<script>")[0]))


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_saved_figures_have_safe_names_of_their_own_and_keep_labels_as_text(desk):
    demands = {"../A/b": SURE, "a\\B": "uniform", "价" * 500: "beta"}
    report(["svg", "pdf"], strategies={"$x^$ <&>": "fixed", "_low": "fixed(price=0.1)"}, demands=demands)
    stems = ["leaderboard", "regret", "pairs", "heat-map", "a-b-100-10", "a-b-100-10-2", "100-10"]
    figures = desk.folder / "out/figures"
    assert {file.name for file in figures.iterdir()} == {
        f"{s}.{end}" for s in stems for end in ("svg", "pdf")
    }
    for stem in stems:
        texts = {text.strip() for text in ElementTree.parse(figures / f"{stem}.svg").getroot().itertext()}
        assert {"$x^$ <&>", "_low"} <= texts


@pytest.mark.slow
def test_what_is_too_much_to_draw_stays_in_the_tables(desk, monkeypatch):
    monkeypatch.setattr(contents, "MAX_INSTANCES", 1)
    prices = ", ".join(str(cents / 100) for cents in range(1, 46))
    _, page = report(strategies=[f"fixed(price={{{prices}}})"], markets=["100:10", "50:10"])
    assert "only 42 strategies" in words(page)
    assert "Only the first 1 instances" in words(page)
    assert html_of(page, "instances").count('<g class="s') == 2 * 3 * 42
    assert section(page, "instances").count("fixed(price=0.01) 0.10 ") == 2


@pytest.mark.slow
def test_an_object_from_python_gets_no_command(desk):
    class Mine:
        def sell(self, market, rng):
            yield 0.5

    _, page = report(strategies=[Mine])
    assert "No command can name Mine" in words(page)
    assert "tournament run" not in page


@pytest.mark.slow
def test_the_command_needs_no_plugin_and_refuses_what_it_cannot_use(desk):
    assert "holds no results" in desk.refusal("report")
    mine = desk.write("mine.py", "class Mine:\n    def sell(self, market, rng):\n        yield 0.5\n")
    tournaments.run(strategies=[mine], demands=[SURE], markets=["9:3"], out="tournament-results", jobs=1)
    mine.unlink()
    assert desk.run("report").stdout == "tournament-results/report.html\n"
    with pytest.raises(InputError, match="needs the folder"):
        write_report(desk.write("results.json", "{}"), (), print)
    desk.write("tournament-results/figures", "")
    with pytest.raises(InputError, match="cannot make the folder"):
        write_report(Path("tournament-results"), ["pdf"], print)


def command_of(page):
    return shlex.split(html.unescape(re.search(r'id="run-command">(.*?)</pre>', page, re.DOTALL)[1]))[1:]


@pytest.mark.slow
def test_its_command_keeps_the_labels_and_so_the_fingerprint(desk):
    results, page = report(strategies={"Ours, v2": "fixed(price=0.7)"}, demands={"Sure": SURE})
    assert desk.json(*command_of(page), "-j", 1)["fingerprint"] == results.record["fingerprint"]
    assert "will differ" not in page
    results, page = report(strategies={"a=b": "fixed(price=0.7)"})
    assert desk.json(*command_of(page), "-j", 1)["fingerprint"] != results.record["fingerprint"]
    assert "cannot give the label a=b" in words(page)


@pytest.mark.slow
def test_an_author_sees_her_worst_instances_beside_a_replayed_leader(desk):
    desk.write(
        "mine.py", "class Mine:\n    def sell(self, m, rng):\n        while True:\n            yield 0.3\n"
    )
    setting = {"family": "open", "instances": 6, "replications": 2, "benchmarks": ["fluid"], "jobs": 1}
    theirs = tournaments.run(strategies=["pacing", "fixed"], **setting)
    results = tournaments.run(strategies=["mine.py"], against=theirs, out="out", **setting)
    page = write_report(Path("out"), (), print).read_text(encoding="utf-8")
    own = sorted(
        (cell for cell in results.cells if "Mine" in cell["strategy"]), key=lambda cell: cell["score"]
    )
    worst = html_of(page, "worst")
    assert re.findall(r'id="instance-(\d+)"[^>]* open>', worst) == [str(cell["instance"]) for cell in own[:3]]
    assert worst.count('<g class="s0"') == worst.count('<g class="s1"') == 3 * 3
    assert "except for pacing, which was replayed" in words(page)
    assert "mine.py:Mine yours" in section(page, "leaderboard")
    assert "A textbook curve" in section(page, "heat-map")


@pytest.mark.slow
def test_a_replay_runs_no_file_that_a_record_names(desk):
    desk.write(
        "mine.py", "class Mine:\n    def sell(self, m, rng):\n        while True:\n            yield 0.3\n"
    )
    setting = {"demands": [SURE], "markets": ["100:10"], "replications": 2, "jobs": 1}
    tournaments.run(
        strategies=["mine.py"], against=tournaments.run(strategies=["fixed"], **setting), out="out"
    )
    desk.write(
        "other.py", "open('ran', 'w').close()\nclass Other:\n    def sell(self, m, rng):\n        yield 1\n"
    )
    stored, said = load_stored(Path("out")), []
    leader = next(row for row in stored.record["components"] if row["label"] == "fixed")
    for spec, reason in (
        ("other.py", "defines no"),
        ("fixed(price=0.1)", "earns 1 on an instance, and 5 in"),
    ):
        leader["spec"] = spec
        assert with_leader(stored, Board.of(stored.record), said.append) == (stored, None)
        assert reason in said[-1]
    assert not Path("ran").exists()


@pytest.mark.slow
def test_a_shops_page_leads_with_money_and_states_its_rules(desk):
    market = "market(buyers=100, items=10, periods=5, prices=[30, 40, 50], opening=50, changes=1, seasons=2)"
    _, page = report(demands=["discrete(values=[40], max_price=60)"], markets=[market])
    assert "Pricing tournament The best single price, after opening at 50.00, is 40.00" in words(page)
    assert "The price opens at 50.00 and changes at most once." in section(page, "instances")
    assert "Overruled %" in section(page, "instances")
    assert "Season 1 Season 2 fixed 75.0 75.0" in section(page, "seasons")


@pytest.mark.slow
def test_the_word_published_means_the_boards_unless_a_folder_has_that_name(desk):
    assert desk.run("report", "published").stdout == "published.html\n"
    page = Path("published.html").read_text(encoding="utf-8")
    assert set(re.findall(r'data-board="(\w+)"', page)) == set(published_suites())
    assert len(page.encode()) < 2_000_000
    assert "only --out" in desk.refusal("report", "published", "--top", 3)
    assert "must end with .html" in desk.refusal("report", "published", "--out", "results.sqlite")
    tournaments.run(strategies=["fixed"], demands=[SURE], markets=["9:3"], out="published", jobs=1)
    assert Path(desk.run("report", "published").stdout.strip()) == Path("published/report.html")
