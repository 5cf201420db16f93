"""The manual's examples run and print what the manual shows, and its links lead somewhere.

CONTRIBUTING.md says how to write an example.
"""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parent.parent
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
OUTPUT = "Output"


def first_missing(shown, printed):
    """The first line shown that was not printed after the one before it. "..." stands for any text."""
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for line in filter(str.strip, shown.splitlines()):
        pieces = re.split(r"\s*(?:\.\.\.|…)\s*", " ".join(line.split()))
        pattern = re.compile(".*".join(map(re.escape, pieces)))
        if any(pieces) and not any(map(pattern.fullmatch, lines)):
            return line
    return None


def follow(page, folder, scripts, programs, in_process=None):
    """Do as a page says: save its titled blocks, and run its Python and its `$` lines for these programs."""
    env = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}", "PYTHONUNBUFFERED": "1"}
    python, python_output, printed, steps = [], [], None, 0

    def run(command, **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        done = subprocess.run(command, cwd=folder, env=env, **streams, **options)
        assert done.returncode == 0, f"{command}\n{done.stdout}"
        return done.stdout

    def run_line(command):
        """A line that needs no shell runs in this process, so the page's commands share their workers."""
        if in_process is None or re.search(r"[<>|&;$*#]", re.sub(r'"[^"$]*"', "", command)):
            return run(command, shell=True)
        done = in_process(*shlex.split(command)[1:])
        assert done.exit_code == 0, f"{command}\n{done.output}"
        return done.output

    def compare(shown, output):
        line = first_missing(shown, output)
        assert line is None, f"{page.name} shows this line:\n{line}\nbut the example prints:\n{output}"

    for language, title, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title == OUTPUT and printed is None:
            python_output.append(body)
        elif title == OUTPUT:
            compare(body, printed)
        elif title:
            (folder / title).parent.mkdir(parents=True, exist_ok=True)
            (folder / title).write_text(body, encoding="utf-8")
        elif language == "python":
            python.append(body)
            printed = None
        elif language == "console":
            printed = ""
            for step in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                if command.split()[0] in programs:
                    output = run_line(command)
                    compare(shown, output)
                    printed, steps = printed + output, steps + 1
    if python or python_output:
        (folder / "page.py").write_text("\n".join(python), encoding="utf-8")
        compare("".join(python_output), run([scripts / "python", "page.py"]))
    return steps + len(python)


@pytest.mark.parametrize(
    ("shown", "missing"),
    [
        ("1 ucb1 91.5\n...\n\nPlayed ... runs", None),
        ("1 ucb1 91.4", "1 ucb1 91.4"),
        ("1 ucb1 91", "1 ucb1 91"),
        ("2 fixed …\n1 ucb1 …", "1 ucb1 …"),
    ],
)
def test_shown_lines_must_be_printed_whole_and_in_order(shown, missing):
    assert first_missing(shown, "  1  ucb1   91.5\n  2  fixed  50.0\nPlayed 40 runs\n") == missing


def has_examples(page):
    return page.name != "plugin.md" and re.search(
        r"^(```python$|\$ tournament )", page.read_text("utf-8"), re.M
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, in_process):
    monkeypatch.chdir(tmp_path)
    if page.name == "README.md":  # It runs with all the machine's cores, as a newcomer's commands do.
        monkeypatch.delenv("PYTHON_CPU_COUNT")
    assert follow(page, tmp_path, Path(sys.executable).parent, ["tournament"], in_process) > 0


@pytest.mark.slow
def test_the_tutorial_works_in_a_clean_environment_with_real_installs(tmp_path, monkeypatch):
    # Most of the libraries' modules are never imported, so each is compiled when it first is.
    monkeypatch.setenv("PIP_COMPILE", "0")
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    scripts, folder = tmp_path / "env/bin", tmp_path / "empty"
    subprocess.run([scripts / "pip", "install", "-q", CHECKOUT], check=True, capture_output=True)
    folder.mkdir()
    assert (
        follow(CHECKOUT / "docs/tutorials/plugin.md", folder, scripts, ["tournament", "pip", "pytest"]) > 10
    )
    listed = subprocess.run([scripts / "tournament", "list"], capture_output=True, text=True).stdout
    assert "[pricearena-staircase 0.1.0]" in listed
    suites = sorted(file.stem for file in CHECKOUT.glob("tournaments/*/suites/*.toml"))
    assert ", ".join(suites) in " ".join(listed.split())
    assert len(list((tmp_path / "env").glob("lib/*/site-packages/pricearena*/py.typed"))) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [
        page.name for page in PAGES[1:] if f"({page.relative_to(CHECKOUT).as_posix()})" not in readme
    ] == []


def test_the_citation_file_has_the_version():
    version = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (CHECKOUT / "CITATION.cff").read_text()
