import os

# Idle BLAS threads spin, which triples the cost of a fit. numpy reads this when it is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A second worker doubles the cost of a small tournament. Tests of several workers ask for them.
os.environ["PYTHON_CPU_COUNT"] = "1"

import compileall
import gc
import json
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import Future
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from pricearena import InputError
from pricearena._registry.plugins import forget_edited_files
from pricearena_tournaments._workers import reuse, serve
from pricearena_tournaments._workers.local import LocalPool, stop_kept_workers
from pricearena_tournaments.cli import main

# The first example often compiles, so no example has a deadline.
# The health checks depend on the machine's load and on Hypothesis's version, and not on our code.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.filter_too_much, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail a test that would skip.")


def pytest_sessionstart(session):
    # The tests start hundreds of processes that write no bytecode, and each would compile the source again.
    if not hasattr(session.config, "workerinput"):
        for folder in ("core", "plugins", "tournaments"):
            compileall.compile_dir(session.config.rootpath / folder, quiet=2)


def pytest_collection_finish():
    # Compiling makes many objects, and each full collection would look through all the imported libraries.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
    return report


STARTING_ENV = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}


class CommandServers:
    """Two of command_server.py, used in turns, so that consecutive commands differ in their hash seeds."""

    def __init__(self, folder):
        self.files = [folder / "out", folder / "err"]
        self.started = []

    def run(self, words, folder, env):
        if len(self.started) < 2:
            command = [sys.executable, "-P", Path(__file__).with_name("command_server.py")]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            self.started.insert(0, subprocess.Popen(command, cwd="/", env=STARTING_ENV, **pipes))
        server = self.started.pop(0)
        for file in self.files:
            file.write_bytes(b"")
        out, err = map(str, self.files)
        request = {"words": [*map(str, words)], "folder": str(folder), "env": env, "out": out, "err": err}
        print(json.dumps(request), file=server.stdin, flush=True)
        code = int(server.stdout.readline())
        self.started.append(server)
        return code, *(file.read_text(encoding="utf-8") for file in self.files)


class Desk:
    """A user's folder, from which the real command is run, with a place to install plugins."""

    def __init__(self, folder, servers):
        self.folder, self.servers = folder, servers
        self.site = folder / "site-packages"
        self.site.mkdir()
        self.env = os.environ | {"PYTHONPATH": str(self.site), "PYTHONDONTWRITEBYTECODE": "1"}

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    def install(self, name, source, version="1.0", site="site-packages"):
        """Lay a one-module distribution out as pip would."""
        self.write(f"{site}/{name}.py", source)
        self.write(
            f"{site}/{name}.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        )
        self.write(f"{site}/{name}.dist-info/entry_points.txt", f"[pricearena]\nplugin = {name}\n")

    def start(self, *words, **options):
        command = [sys.executable, "-P", "-m", "pricearena_tournaments", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        return subprocess.Popen(command, cwd=self.folder, env=self.env, **pipes, **options)

    def run(self, *words, status=0, **options):
        if not options and sys.platform == "linux":
            code, out, err = self.servers.run(words, self.folder, self.env)
        else:
            with self.start(*words, **options) as process:
                try:
                    out, err = process.communicate(timeout=600)
                finally:
                    process.kill()
            code = process.returncode
        assert code == status, err + out
        return subprocess.CompletedProcess(words, status, out, err)

    def json(self, *words, status=0):
        return json.loads(self.run(*words, "--format", "json", status=status).stdout)

    def refusal(self, *words):
        """The one message with which bad input is refused."""
        done = self.run(*words, status=2)
        assert done.stdout == ""
        assert "Traceback" not in done.stderr
        assert done.stderr.count("Error: ") >= 1
        return done.stderr

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 180
        while not (found := condition()):
            assert time.monotonic() < deadline, "the awaited state never came"
            time.sleep(0.05)
        return found


@pytest.fixture(scope="session")
def command_servers(tmp_path_factory):
    servers = CommandServers(tmp_path_factory.mktemp("commands"))
    yield servers
    for server in servers.started:
        server.communicate()


@pytest.fixture
def desk(tmp_path, monkeypatch, command_servers):
    monkeypatch.chdir(tmp_path)
    return Desk(tmp_path, command_servers)


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parent.parent


def _submit(_, task):
    future = Future()
    try:
        future.set_result(task.function(*[task.payload.value] if task.payload else [], *task.arguments))
    except InputError as error:
        future.set_exception(error)
    except Exception as error:
        future.set_result(serve.failure_of(error))
    return future


@pytest.fixture(scope="module")
def no_workers():
    """Tasks run in the test's own process. Starting a worker costs more than most tests' tournaments do."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LocalPool, "submit", _submit)
        patch.setattr(LocalPool, "abandon", lambda *_: None)
        patch.setattr(LocalPool, "__enter__", lambda pool: pool)
        yield


@pytest.fixture
def in_process(monkeypatch):
    """Run a command in this process, with real workers unless the test has `no_workers`."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    yield lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    stop_kept_workers()


@pytest.fixture
def inline(desk, no_workers, in_process, monkeypatch):
    """A desk whose commands and tasks run in this process. It does not see installed plugins."""

    def run(*words, status=0):
        # As a new worker would.
        forget_edited_files()
        for cache in reuse._caches:
            cache.clear()
        done = in_process(*words)
        assert done.exit_code == status, done.output
        return subprocess.CompletedProcess(words, status, done.stdout, done.stderr)

    monkeypatch.setattr(desk, "run", run)
    return desk
