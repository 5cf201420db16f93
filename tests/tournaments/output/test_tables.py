import csv
import io
import json
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from pricearena_tournaments import run
from pricearena_tournaments._output.citation import citation
from pricearena_tournaments._output.tables.digits import number
from pricearena_tournaments._output.tables.latex import to_latex
from pricearena_tournaments._output.tables.layout import Table

HOSTILE = [
    "a_b % & | [x] α",
    "1.10",
    "[first] *star*",
    "=SUM(A1)",
    "-1+2",
    "@x",
    r"\input{x} $y^2$ #~",
    '<b>it\'s</b> "so" `q` -- &amp;',
    "Kriström Ωλ ß 日本 🙂",
    "long_" * 40,
]
needs_tex = pytest.mark.skipif(
    not shutil.which("pdflatex") or not shutil.which("pdftotext"), reason="needs pdflatex and pdftotext"
)


@pytest.fixture(scope="module")
def results():
    strategies = {label: f"fixed(price={0.3 + 0.03 * max(i, 1)})" for i, label in enumerate(HOSTILE)}
    demands = {"|d_1%": "uniform(high=0.7)", "=" + "wide " * 30: "beta", "Kriström": "survey"}
    strategies |= {"the paper's": "capped-ucb"}
    return run(strategies=strategies, demands=demands, markets=["40:40", "99:99"], replications=30)


@pytest.mark.parametrize(
    ("value", "half", "text"),
    [
        (81.2345, 0.23, "81.2 ± 0.2"),
        (81.2345, 0.096, "81.2 ± 0.1"),
        (81.2345, 3.4, "81 ± 3"),
        (6067.34, 120, "6,067 ± 120"),
        (81.23456, 1e-7, "81.235 ± 0.001"),
        (7.5, 0.0, "7.50"),
        (81.2345, None, "81.2"),
        (-0.01, 0.3, "0.0 ± 0.3"),
        (None, None, "-"),
    ],
)
def test_no_more_digits_than_the_interval_supports(value, half, text):
    assert number(value, half, interval=True) == text


@given(st.floats(-1e6, 1e6), st.floats(1e-6, 1e4))
def test_a_printed_number_is_within_its_printed_interval_of_the_true_one(value, half):
    shown, width = map(float, number(value, half, interval=True).replace(",", "").split(" ± "))
    assert abs(shown - value) <= width
    assert width >= half / 1.5


@pytest.mark.slow
def test_text_fits_100_columns_and_keeps_labels(results):
    text = results.table(cells=True)
    assert max(map(len, text.splitlines())) <= 100
    assert all(label in text for label in HOSTILE[:-1])


def test_markdown_renders_each_label_as_it_is(results):
    tokens = MarkdownIt().enable("table").parse(results.table("markdown"))
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} == {
        "text",
        "strong_open",
        "strong_close",
    }
    assert set(HOSTILE) <= {"".join(child.content for child in children) for children in inline}


@pytest.mark.parametrize("cells", [False, True])
def test_csv_has_the_records_numbers_and_no_formula(results, cells):
    rows = list(csv.DictReader(io.StringIO(results.table("csv", cells=cells))))
    expected = results.cells if cells else results.standings
    assert [row["strategy"].removeprefix("'") for row in rows] == [row["strategy"] for row in expected]
    assert [float(row["score"]) for row in rows] == [row["score"] for row in expected]
    for text in (text for row in rows for text in row.values() if text.startswith(tuple("=+-@"))):
        assert float(text) < 0


def test_every_format_carries_the_same_numbers_and_the_fingerprint(results):
    def scores(format):
        return re.findall(r"([\d.]+) (?:±|\$\\pm\$) ([\d.]+)", results.table(format))

    assert scores("text") == scores("markdown") == scores("latex")
    for (score, half), row in zip(
        scores("text"), json.loads(results.table("json"))["standings"], strict=True
    ):
        assert float(score) == pytest.approx(100 * row["score"], abs=float(half) / 2)
        assert float(half) == pytest.approx(100 * (row["high"] - row["score"]), rel=0.5)
    for format in ("text", "markdown", "latex", "csv", "json"):
        assert results.record["fingerprint"] in results.table(format, cells=True)


def test_latex_marks_ties_and_the_best(results):
    latex = results.table("latex")
    ranks = [row["rank"] for row in results.standings]
    assert len(re.findall(r"\\textbf\{[\d.]+ \$\\pm", latex)) == ranks.count(1)
    unsettled = sum(row["rank"] != row["rank_worst"] for row in results.standings)
    assert len(re.findall(r"& \d+\\textendash\{\}\d+ &", latex, re.MULTILINE)) == unsettled > 0


def typeset(folder, body, *tools):
    (folder / "table.tex").write_text(body, encoding="ascii")
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    latex = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "paper"]
    for command in (latex, *(step for tool in tools for step in ([tool, "paper"], latex, latex))):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout
    return subprocess.run(["pdftotext", "paper.pdf", "-"], cwd=folder, capture_output=True, text=True).stdout


@needs_tex
def test_latex_compiles_with_hostile_labels(results, tmp_path):
    text = typeset(tmp_path, results.table("latex", cells=True))
    for shown in ("% & | [x] α", "1.10", "[first] *star*", "=SUM(A1)", "input{x} $y", "<b>", "U+65E5"):
        assert shown in text
    assert "Float too large" not in (tmp_path / "paper.log").read_text(errors="replace")


@pytest.mark.slow
@needs_tex
def test_the_widest_tables_fit_the_line_and_lose_no_column(inline):
    shop = (
        "market(buyers=2000, items=400, periods=4, prices=[3599.9, 4799.9, 5999.9], markdown=True, cost=1200)"
    )
    words = ["-s", "sell-through", "-s", "markdown-calendar", "-d", "beta(a=4, b=3, max_price=8000)"]
    commands = [
        ["run", *words, "-m", shop, "-r", 10, "-j", 1],
        ["show", "--vs", "sell-through", "--cells"],
        ["show", "repeated", "--vs", "curve-planner"],
        ["show", "open", "repeated", "clearance", "retail", "changing", "standard"],
    ]
    latex = "\\clearpage\n".join(inline.run(*command, "--format", "latex").stdout for command in commands)
    text = typeset(inline.folder, latex)
    assert "Overfull" not in (inline.folder / "paper.log").read_text(errors="replace")
    assert all(header in text for header in ("Profit", "Overruled", "Verdict", "changing", "standard"))


@needs_tex
def test_hundreds_of_notes_are_all_printed(tmp_path):
    notes = [f"This is note {i} of many." for i in range(300)]
    table = Table(name="many", caption="Many notes.", headers=["a"], align="l", rows=[["b"]], notes=notes)
    text = typeset(tmp_path, to_latex(table))
    assert all(note in text for note in notes)
    assert "Float too large" not in (tmp_path / "paper.log").read_text(errors="replace")


@pytest.mark.slow
@needs_tex
def test_the_methods_sentence_and_its_bibtex_compile_for_every_built_in(tmp_path):
    record = run("field", markets=["9:3"], replications=2).record
    sentence, _, bibtex = citation(record, latex=True).partition("\n\n")
    (tmp_path / "refs.bib").write_text(bibtex, encoding="utf-8")
    text = " ".join(
        typeset(tmp_path, sentence + r"\bibliographystyle{plain}\bibliography{refs}", "bibtex").split()
    )
    assert all(word in text for word in ("Babaioff", "Simchi-Levi", "Carson", record["fingerprint"]))
    assert "[?]" not in text
    assert bibtex.count("{babaioff2013dynamic,") == 1


@pytest.mark.slow
def test_a_plugin_declares_its_citation(desk):
    desk.write(
        "mine.py",
        "class Mine:\n    citation = '@misc{mine, title = {Mine}}'\n    def sell(self, m, r): yield 1",
    )
    printed = desk.run("run", "-s", "mine.py", "-d", "uniform", "-m", "5:1", "--cite").stdout
    assert "mine.py:Mine [mine] on uniform" in printed
    assert "@misc{mine, title = {Mine}}" in printed
    assert "babaioff" not in printed
