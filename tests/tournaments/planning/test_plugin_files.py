"""Each plugin file plays its own code and data. On `uniform` at 100:10 a steady price p earns 10p."""

import json
import pickle
import shutil
import sys
from pathlib import Path

import pytest

import pricearena

CELL = ("-d", "uniform", "-m", "100:10", "--replications", 2)
CSV = "values.csv"
STEADY = """
class Steady:
    def sell(self, market, rng):
        {before}
        while True:
            yield {price}
"""
# Each way for s.py to reach PRICE in a neighbour, with the neighbour's path.
WAYS = {
    "top": ("from utils import PRICE", "pass", "PRICE", "utils.py"),
    "late": ("", "import utils", "utils.PRICE", "utils.py"),
    "package": ("import kit.inner", "pass", "kit.inner.PRICE", "kit/inner.py"),
    "by_name": ("import importlib", "pass", "importlib.import_module('ut' + 'ils').PRICE", "utils.py"),
    "indirect": ("from relay import PRICE", "pass", "PRICE", "utils.py"),
    "sys_path": (
        "import sys, pathlib; sys.path.insert(0, str(pathlib.Path(__file__).parent / 'lib'))",
        "import deep",
        "deep.PRICE",
        "lib/deep.py",
    ),
}


def revenues(desk, *specs, out=()):
    record = desk.json("run", *(word for spec in specs for word in ("-s", spec)), *CELL, *out)
    return [round(cell["revenue"], 9) for cell in record["cells"]]


def simulated(spec):
    return round(pricearena.simulate(str(spec), "uniform", "100:10").revenue[0], 9)


def submit(desk, folder, way, price):
    top, before, expression, neighbour = WAYS[way]
    desk.write(f"{folder}/s.py", top + STEADY.format(before=before, price=expression))
    desk.write(f"{folder}/relay.py", "from utils import PRICE")
    desk.write(f"{folder}/{neighbour}", f"PRICE = {price}")
    return f"{folder}/s.py"


@pytest.fixture(autouse=True)
def _own_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_submissions_with_the_same_file_names_get_their_own_neighbours_and_see_edits(desk, jobs):
    specs = [submit(desk, f"{way}/{who}", way, p) for way in WAYS for who, p in (("a", 0.2), ("b", 0.6))]
    stored = ("--jobs", jobs, "--out", "kept")
    assert revenues(desk, *specs, out=stored) == [2, 6] * len(WAYS)
    for way in WAYS:
        submit(desk, f"{way}/a", way, 0.3)
    assert revenues(desk, *specs, out=stored) == [3, 6] * len(WAYS)


@pytest.mark.parametrize("way", WAYS)
def test_simulate_keeps_two_submissions_apart_and_sees_an_edit_at_once(desk, way):
    first, second = submit(desk, "a", way, 0.2), submit(desk, "b", way, 0.6)
    assert (simulated(first), simulated(second)) == (2, 6)
    submit(desk, "a", way, 0.3)
    assert (simulated(first), simulated(second)) == (3, 6)


def test_simulate_imports_a_file_again_only_when_it_may_have_changed(desk, monkeypatch):
    price = "float(os.environ.get('PRICE', 0.2))"
    desk.write("mine.py", f"import os\nPRICE = {price}" + STEADY.format(before="pass", price="PRICE"))
    assert type(pricearena.strategy("mine.py")) is type(pricearena.strategy("mine.py"))
    monkeypatch.setenv("PRICE", "0.6")
    assert simulated("mine.py") == 6


READ = "float((pathlib.Path(__file__).parent / 'price.txt').read_text())"
READERS = {
    "at_import.py": f"import pathlib\nPRICE = {READ}" + STEADY.format(before="pass", price="PRICE"),
    "in_play.py": "import pathlib" + STEADY.format(before=f"price = {READ}", price="price"),
    "once.py": f"import functools, pathlib\nload = functools.cache(lambda: {READ})"
    + STEADY.format(before="pass", price="load()"),
    "compiled.py": f"""
import pathlib, numpy as np, pricearena
TABLE = np.array([{READ}])
class Table(pricearena.Compiled):
    def start(self, market):
        return pricearena.State(unused=0)
    @staticmethod
    def choose(s, rng):
        return TABLE[0]
""",
}


@pytest.mark.slow
def test_a_data_file_that_changes_is_played_again_and_one_that_changes_back_is_not(desk):
    for name, source in READERS.items():
        desk.write(name, source)
    for price in (0.2, 0.6):
        desk.write("price.txt", str(price))
        assert revenues(desk, *READERS, out=("--out", "kept")) == [10 * price] * len(READERS)
        assert [simulated(name) for name in READERS] == [10 * price] * len(READERS)
    desk.write("price.txt", "0.2")
    again = desk.run("run", *(word for name in READERS for word in ("-s", name)), *CELL, "--out", "kept")
    assert "Played 0 runs" in again.stderr


@pytest.mark.slow
def test_a_variable_that_a_strategy_reads_is_part_of_its_identity(desk):
    desk.write("mine.py", "import os" + STEADY.format(before="pass", price="float(os.environ['PRICE'])"))
    for price in (0.2, 0.6):
        desk.env["PRICE"] = str(price)
        assert revenues(desk, "mine.py", out=("--out", "kept")) == [10 * price]


@pytest.mark.slow
def test_a_strategy_that_learns_through_a_file_is_warned_of(desk):
    before = "path = pathlib.Path('seen.txt'); path.write_text(path.read_text() + '.')"
    desk.write("seen.txt", "")
    desk.write("mine.py", "import pathlib" + STEADY.format(before=before, price=0.2))
    assert "seen.txt, which changed during the tournament" in desk.run("run", "-s", "mine.py", *CELL).stderr


def test_a_temporary_file_is_no_read_of_its_folder(inline):
    """numba makes one to test its cache folder, in which it then saves machine code."""
    before = "tempfile.TemporaryFile(dir='scratch').close(); tempfile.mkdtemp(dir='scratch')"
    inline.write("scratch/first.txt", "")
    inline.write("mine.py", "import tempfile" + STEADY.format(before=before, price=0.2))
    assert "Warning" not in inline.run("run", "-s", "mine.py", *CELL).stderr
    assert "Played 0 runs" in inline.run("run", "-s", "mine.py", *CELL).stderr


@pytest.mark.slow
def test_a_pickle_on_disk_finds_the_class_beside_the_file_that_loads_it(desk):
    load = "pickle.loads((pathlib.Path(__file__).parent / 'model.pkl').read_bytes())"
    for folder, price in (("a", 0.2), ("b", 0.6)):
        desk.write(f"{folder}/nets.py", f"class Net:\n    price = {price}")
        desk.write(
            f"{folder}/s.py",
            f"import pathlib, pickle\nNET = {load}" + STEADY.format(before="", price="NET.price"),
        )
        (desk.folder / folder / "model.pkl").write_bytes(b"cnets\nNet\n)R.")
    assert revenues(desk, "a/s.py", "b/s.py", out=("--jobs", 1)) == [2, 6]


def test_a_file_may_have_the_name_of_the_library_that_it_uses(desk):
    desk.write("random.py", "raise RuntimeError")
    source = "import random, tabulate" + STEADY.format(before="random.seed, tabulate.tabulate", price=0.2)
    assert simulated(desk.write("tabulate.py", source)) == 2


def test_a_files_strategy_can_be_pickled(desk):
    strategy = pricearena.strategy(submit(desk, "a", "late", 0.2))
    assert pricearena.simulate(pickle.loads(pickle.dumps(strategy)), "uniform", "100:10").sales[0] == 10


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        "joblib.Parallel(2)(joblib.delayed(half)(x) for x in [0.4])[0]",
        "multiprocessing.get_context('spawn').Pool(1).apply(half, (0.4,))",
    ],
)
def test_a_strategy_may_start_processes_that_run_its_functions(desk, call):
    desk.write("a/utils.py", "TWO = 2")
    head = "import joblib, multiprocessing, utils\ndef half(x):\n    return x / utils.TWO"
    desk.write("a/s.py", head + STEADY.format(before=f"price = {call}", price="price"))
    assert revenues(desk, "a/s.py", out=("--timeout", 120)) == [2]


@pytest.mark.slow
def test_a_message_names_a_neighbour_as_its_author_does(desk):
    desk.write("utils.py", "")
    desk.write("mine.py", "from utils import PRICE")
    assert "cannot import name 'PRICE' from 'utils'" in desk.refusal("run", "-s", "mine.py", *CELL)


@pytest.mark.slow
def test_a_record_keeps_no_path_of_a_folder_with_an_apostrophe(desk):
    desk.write("O'Brien/values.csv", "value\n0.2\n0.5\n0.9\n")
    desk.write("O'Brien/s.py", STEADY.format(before="", price=0.2))
    desk.write("O'Brien/bad.py", STEADY.format(before="open(__file__ + '.gone')", price=0.2))
    home, desk.folder = desk.folder / "O'Brien", desk.site
    files = ("-s", home / "s.py", "-s", home / "bad.py", "-d", home / "values.csv")
    nested = ("-d", f"thinned(demand={f'valuations(path={str(home / CSV)!r})'!r}, share=0.5)")
    done = desk.run("run", *files, *nested, "-m", "100:10", "--replications", 2, "--format", "json", status=1)
    assert "values.csv" in done.stdout
    assert "Brien" not in done.stdout
    assert home.parent.name not in done.stdout


FINDERS = {
    "by_glob.py": "sorted(pathlib.Path('prices').glob('*.txt'))[-1]",
    "by_walk.py": "max(pathlib.Path(top, name) for top, _, names in os.walk('prices') for name in names)",
    "by_name.py": "pathlib.Path('prices/b.txt' if os.path.exists('prices/b.txt') else 'prices/a.txt')",
}


@pytest.mark.slow
def test_a_file_that_is_added_where_a_strategy_looks_is_played(desk):
    for name, finder in FINDERS.items():
        before = f"price = float({finder}.read_text())"
        desk.write(name, "import os, pathlib" + STEADY.format(before=before, price="price"))
    head = f"import pathlib\nPRICE = float({FINDERS['by_glob.py']}.read_text())"
    names = [*FINDERS, desk.write("at_import.py", head + STEADY.format(before="", price="PRICE")).name]
    for name, price in (("a", 0.2), ("b", 0.6)):
        desk.write(f"prices/{name}.txt", str(price))
        assert revenues(desk, *names, out=("-j", 1)) == [10 * price] * len(names)
        assert [simulated(name) for name in names] == [10 * price] * len(names)


@pytest.mark.slow
def test_only_a_folder_that_a_strategy_lists_itself_counts(desk):
    desk.write("near.py", "")
    desk.write("imports.py", STEADY.format(before="import near", price=0.2))
    desk.write("lists.py", "import os\nNAMES = len(os.listdir())" + STEADY.format(before="", price=0.2))
    words = ("run", "-s", "imports.py", *CELL, "-j", 1)
    desk.run(*words)
    desk.write("notes.txt", "")
    said = desk.run(*words, "-s", "lists.py").stderr
    assert "Played 2 runs, and found 2 stored" in said
    assert "Warning" not in said


@pytest.mark.slow
def test_an_upgrade_keeps_stored_runs_unless_it_has_a_new_simulator(desk):
    desk.write("mine.py", STEADY.format(before="", price=0.2))
    words = ("run", "-s", "mine.py", "-s", "fixed", *CELL, "-j", 1)
    desk.run(*words)
    core = shutil.copytree(Path(pricearena.__file__).parent, desk.site / "pricearena")
    desk.write("site-packages/pricearena-99.dist-info/METADATA", "Name: pricearena\nVersion: 99\n")
    desk.write(
        "site-packages/pricearena-99.dist-info/entry_points.txt",
        "[pricearena]\nbuilt-in = pricearena_plugins",
    )
    with (core / "_internal.py").open("a") as file:
        file.write("# A new comment.\n")
    done = desk.run(*words, "--format", "json")
    assert json.loads(done.stdout)["versions"]["pricearena"] == "99"
    assert "Played 0 runs" in done.stderr
    with (core / "_internal.py").open("a") as file:
        file.write("SIMULATOR_VERSION += 1\n")
    assert "Played 4 runs" in desk.run(*words).stderr
