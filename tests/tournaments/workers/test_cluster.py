"""Against a real scheduler and stock `dask worker` processes, on loopback."""

import contextlib
import logging
import os
import platform
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from pricearena import InputError
from pricearena_tournaments import run
from pricearena_tournaments._workers.task import Task

distributed = pytest.importorskip("distributed")
ClusterPool = pytest.importorskip("pricearena_tournaments._workers.cluster").ClusterPool
pytestmark = pytest.mark.slow

WORDS = ["-s", "thompson", "-s", "descending-prices", "-d", "beta", "-d", "bids.csv", "-m", "200:40", "-j", 1]
PLUGIN = """
    import ctypes, os, time
    from pricearena import hookimpl

    class Slow:
        def sell(self, market, rng):
            if os.path.basename(os.getcwd()).startswith("node"):
                open("playing", "w").close()
                time.sleep(0.05)
            while True:
                yield rng.random()

    class Crashes:
        def sell(self, market, rng):
            yield ctypes.string_at(0)

    class Hangs:
        def sell(self, market, rng):
            yield ctypes.PyDLL(None).pause()

    @hookimpl
    def pricearena_strategies():
        return {"slow": Slow, "crashes": Crashes, "hangs": Hangs}
"""


def start_dask(folder, *words):
    """Each node has a folder and a site-packages of its own, and so sees none of the user's files."""
    folder.mkdir(exist_ok=True)
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with (folder / "log").open("w") as log:
        env = os.environ | {"PYTHONPATH": str(folder / "site")}
        command = [sys.executable, "-m", "dask", *map(str, words), *local]
        return subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)


@contextlib.contextmanager
def scheduler_in(folder):
    """The scheduler's process, and a client of it."""
    file = folder / "scheduler.json"
    process = start_dask(folder, "scheduler", "--port", 0, "--scheduler-file", file)
    try:
        client = distributed.Client(scheduler_file=str(file), set_as_default=False, timeout=180)
        yield process, client
        client.close(timeout=2)
    finally:
        kill(process)


class Cluster:
    """One test's workers."""

    def __init__(self, desk, client):
        self.desk, self.client, self.address, self.workers = desk, client, client.scheduler.address, []
        desk.install("strangers", PLUGIN)
        desk.write("bids.csv", "bid\n1\n4\n6\n9\n")
        desk.wait_for(lambda: not client.nthreads())

    def add_worker(self, plugin=PLUGIN, version="1.0", nanny=False):
        """Under a nanny, Dask's default, a worker is a daemonic process. Without one it starts sooner."""
        node, count = f"node{len(self.workers) + 1}", len(self.client.nthreads())
        if plugin:
            self.desk.install("strangers", plugin, version, site=f"{node}/site")
        words = ["worker", self.address, "--nthreads", 1, "--nanny" if nanny else "--no-nanny"]
        self.workers.append(start_dask(self.desk.folder / node, *words))
        self.client.wait_for_workers(count + 1, timeout=180)
        return self.workers[-1]

    def close(self):
        for worker in self.workers:
            kill(worker)


def kill(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with scheduler_in(tmp_path_factory.mktemp("head")) as (_, client):
        yield client


@pytest.fixture
def cluster(desk, client):
    with contextlib.closing(Cluster(desk, client)) as cluster:
        yield cluster


def test_results_are_those_of_a_local_run_and_resume_in_either_place(desk, cluster):
    cluster.add_worker(nanny=True)
    cluster.add_worker()
    desk.run("run", *WORDS, "-r", 10)
    assert "Played 80 runs" in desk.run("run", *WORDS, "-r", 30, "--scheduler", cluster.address).stderr
    assert desk.json("run", *WORDS, "-r", 40) == desk.json("run", *WORDS, "-r", 40, "--out", "local")

    class Mine:
        def sell(self, market, rng):
            while True:
                yield rng.random()

    given = {"strategies": [Mine], "demands": ["beta"], "markets": ["50:9"], "replications": 5, "jobs": 1}
    assert run(**given, scheduler=cluster.client).record == run(**given).record
    assert cluster.client.status == "running"


def test_a_shops_market_gives_the_record_of_a_local_run(cluster):
    cluster.add_worker()
    shop = (
        "market(buyers=80, items=20, periods=4, prices=[30, 45, 60], markdown=True, changes=1, "
        "traffic=[1, 2, 3, 2], cost=10, seasons=3)"
    )
    given = {
        "strategies": ["sell-through", "elasticity-resolve"],
        "demands": ["beta(a=4, b=2, max_price=80)"],
        "markets": [shop],
        "benchmarks": ["online-optimum"],
        "replications": 4,
        "jobs": 1,
    }
    remote = run(**given, scheduler=cluster.client).record
    assert [row["status"] for row in remote["standings"]] == ["ok", "ok"]
    assert remote == run(**given).record


def test_a_crashing_or_hanging_strategy_fails_alone_and_costs_no_worker(desk, cluster):
    worker = cluster.add_worker(nanny=True)
    workers, family = cluster.client.nthreads(), psutil.Process(worker.pid).children(recursive=True)
    words = ["run", *WORDS, "-s", "crashes", "-s", "hangs", "-r", 5, "--timeout", 1]
    remote = desk.json(*words, "--scheduler", cluster.address, status=1)
    assert [row["status"] for row in remote["standings"]] == ["ok", "ok", "crashed", "timeout"]
    assert remote["cells"] == desk.json(*words, "--out", "local", status=1)["cells"]
    assert cluster.client.nthreads() == workers
    desk.wait_for(lambda: psutil.Process(worker.pid).children(recursive=True) == family)


@pytest.mark.parametrize(
    ("plugin", "version", "message"),
    [
        (None, "", "lacks the plugin strangers 1.0"),
        (PLUGIN, "2.0", "has version 2.0"),
        (PLUGIN + "    X = 1", "1.0", "other code for slow"),
    ],
    ids=["absent", "version", "code"],
)
def test_a_worker_with_another_plugin_is_named(desk, cluster, plugin, version, message):
    cluster.add_worker(plugin, version)
    refusal = desk.refusal(
        "run", "-s", "slow", "-d", "uniform", "-m", "5:5", "-j", 1, "--scheduler", cluster.address
    )
    assert message in refusal
    assert next(iter(cluster.client.nthreads())) in refusal


def test_a_worker_on_another_python_is_named_whenever_it_joins(desk, cluster):
    desk.write("node1/site/sitecustomize.py", "import platform\nplatform.python_version = lambda: '3.99.1'")
    cluster.add_worker()
    message = f"a worker runs Python 3.99.1, and this tournament runs Python {platform.python_version()}"
    refusal = desk.refusal(*SLOW, "--scheduler", cluster.address)
    assert f"{message} (at {next(iter(cluster.client.nthreads()))})" in refusal
    with ClusterPool(cluster.client, print) as unvetted, pytest.raises(InputError, match=message):
        unvetted.submit(Task(abs, (1,), 60)).result()


def test_dask_s_logging_is_left_as_it_was(client):
    logger = logging.getLogger("distributed.client")
    before = logger.level, list(logger.filters)
    with ClusterPool(client.scheduler.address, print):
        assert not logger.filter(logging.makeLogRecord({"levelno": logging.ERROR}))
    with pytest.raises(InputError, match="cannot reach"):
        ClusterPool("no-such-protocol://127.0.0.1", print)
    assert (logger.level, logger.filters) == before


def test_an_adaptive_cluster_grows(desk):
    class Waits:
        """Slow until it has played in three processes."""

        def sell(self, market, rng):
            if not Path("hurry").exists():
                Path(f"player-{os.getpid()}").touch()
                time.sleep(0.1)
                if len(list(Path().glob("player-*"))) >= 3:
                    Path("hurry").touch()
            yield 0.5

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as adaptive:
        adaptive.adapt(minimum=1, maximum=3, interval="200ms")
        given = {"demands": ["uniform"], "markets": ["5:5"], "replications": 600, "jobs": 1}
        assert run(strategies=[Waits], **given, scheduler=adaptive).standings[0]["status"] == "ok"
    assert (desk.folder / "hurry").exists()


SLOW = ["run", "-s", "slow", "-d", "bids.csv", "-m", "50:20", "-r", 50, "-j", 1, "--format", "json"]


def test_losing_every_worker_loses_nothing(desk, cluster):
    first = cluster.add_worker()
    with desk.start(*SLOW, "--scheduler", cluster.address) as process:
        desk.wait_for((desk.folder / "node1/playing").exists)
        kill(first)
        desk.wait_for(lambda: not cluster.client.nthreads())
        cluster.add_worker()
        out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    assert out == desk.run(*SLOW, "--out", "local").stdout


def test_losing_the_scheduler_gets_a_message(desk):
    with (
        scheduler_in(desk.folder / "head") as (scheduler, client),
        contextlib.closing(Cluster(desk, client)) as cluster,
    ):
        cluster.add_worker()
        with desk.start(*SLOW, "--scheduler", cluster.address) as process:
            desk.wait_for((desk.folder / "node1/playing").exists)
            kill(scheduler)
            _, err = process.communicate(timeout=300)
    assert process.returncode == 2
    assert "connection to the scheduler was lost" in err
    assert "Traceback" not in err


def test_no_scheduler_at_the_address(monkeypatch):
    monkeypatch.setattr("pricearena_tournaments._workers.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            run(strategies=["fixed"], demands=["uniform"], markets=["5:5"], jobs=1, scheduler=address)
