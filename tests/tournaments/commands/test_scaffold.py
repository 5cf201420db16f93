import shlex
import subprocess
import sys
import tomllib

import pytest


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "name", "played"),
    [
        ("strategy", "market", ["-m", "market(buyers=50, items=5, periods=40, poisson=True)"]),
        ("strategy --remember", "log", []),
        ("demand", "My_demand-2", ["-m", "50:5"]),
        ("benchmark", "none", ["-m", "market(buyers=50, items=5, periods=5)"]),
        ("family", "instance", ["--instances", 3]),
    ],
)
def test_a_new_project_passes_its_own_tests_and_plays(desk, kind, name, played):
    *_, check, run = desk.run("new", name, "--kind", *kind.split()).stdout.splitlines()
    project = tomllib.loads((desk.folder / name / "pyproject.toml").read_text())["project"]
    desk.install("installed", f"from {project['entry-points']['pricearena'][name]} import *")
    desk.env["PYTHONPATH"] = str(desk.folder / name / "src") + ":" + str(desk.site)
    env = desk.env | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}  # A new project has none of our plugins.
    tested = subprocess.run([sys.executable, "-m", "pytest", name], env=env, capture_output=True, text=True)
    assert "2 passed" in tested.stdout
    assert "FAIL" not in desk.run(*check.split()[1:]).stdout
    record = desk.json(*shlex.split(run)[1:], *played, "-r", 2, "-s", "fixed", "-j", 1)
    assert name in str(record["definition"])
    assert all(row["status"] == "ok" and row["score"] > 0 for row in record["standings"])


@pytest.mark.parametrize(
    ("name", "message"),
    [("../up", "cannot name"), ("mine", "already exists"), ("ucb1", "already has a strategy")],
)
def test_new_overwrites_and_shadows_nothing(desk, name, message):
    notes = desk.write("mine/README.md", "notes")
    assert message in desk.refusal("new", name)
    assert notes.read_text() == "notes"
