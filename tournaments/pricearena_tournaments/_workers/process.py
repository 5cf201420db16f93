"""One worker process, seen from its parent: sending it a task, and watching it until it answers or fails.

Process pools from libraries time a whole task and not each replication in it, cannot start inside a
daemonic Dask worker, and import the caller's script again. So this is a plain subprocess.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from typing import IO, Any

import attrs

from pricearena_tournaments._workers.progress import (
    COMPILING,
    REPLICATION,
    STACK_THREAD,
    UNTIMED,
    ProgressFile,
)
from pricearena_tournaments._workers.relay import Relay
from pricearena_tournaments._workers.system import Child
from pricearena_tournaments._workers.task import Failure, Payload, Task

_POLL_SECONDS = 0.05
_STACK_POLLS = 20
_MAX_UNTIMED_SECONDS = 600
_PIPE_CLOSED = object()
_BOOT = (
    "import sys; sys.path[:] = sys.argv[3:]; "
    "from pricearena_tournaments._workers.serve import serve; serve(sys.argv[1], int(sys.argv[2]))"
)
# One worker is one core, unless the user says otherwise. VECLIB is Apple's Accelerate.
_THREAD_LIMITS = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)
# glibc would return each table's memory to the system, and fault it in again for the next table.
_MALLOC = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20)}
# The order of a plugin's sets must be the same in every process, and the simulator needs numba's compiler.
_OVERRIDES = {"PYTHONHASHSEED": "0", "NUMBA_DISABLE_JIT": "0"}


class WorkerProcess:
    """`overgrown` says that it has leaked so much memory that it should get no further task."""

    def __init__(self) -> None:
        self.overgrown, self.started_ns = False, time.time_ns()
        self.payload_key: str | None = None
        self._progress = ProgressFile()
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        arguments = [self._progress.path, str(os.getpid()), *map(os.path.abspath, sys.path)]
        self._child = Child(
            [sys.executable, "-c", _BOOT, *arguments],
            _THREAD_LIMITS | _MALLOC | dict(os.environ) | _OVERRIDES,
        )
        assert self._child.stdin and self._child.stderr
        self._tasks, self._relay = self._child.stdin, Relay(self._child.stderr)
        threading.Thread(target=self._read_answers, args=(self._child.stdout,), daemon=True).start()

    @property
    def compiling(self) -> bool:
        return bool(self._progress.words[COMPILING])

    def alive(self) -> bool:
        return self._child.poll() is None

    def _read_answers(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(Exception), pipe:
            while True:
                answer, self.overgrown = pickle.load(pipe)
                self._answers.put(answer)
        self._answers.put(_PIPE_CLOSED)

    def call(self, task: Task[Any], abandoned: threading.Event) -> Any:
        """The task's result, its InputError, or a Failure."""
        if payload := task.payload:
            if payload.key == self.payload_key:
                task = attrs.evolve(task, payload=Payload(payload.key, None))
            self.payload_key = payload.key
        words = self._progress.words
        words[REPLICATION], words[UNTIMED] = -1, 1
        with contextlib.suppress(OSError):  # A dead worker is reported below.
            pickle.dump(task, self._tasks, pickle.HIGHEST_PROTOCOL)
            self._tasks.flush()
        answer = self._wait(task.seconds, abandoned)
        if isinstance(answer, Failure) and words[REPLICATION] >= 0:
            return attrs.evolve(answer, replication=int(words[REPLICATION]) + 1)
        return answer

    def _wait(self, limit: float, abandoned: threading.Event) -> Any:
        words = self._progress.words
        replication, timed, untimed, then = -1, 0.0, 0.0, time.monotonic()
        while not abandoned.is_set():
            try:
                answer = self._answers.get(timeout=_POLL_SECONDS)
                return self._crash() if answer is _PIPE_CLOSED else answer
            except queue.Empty:
                if not self.alive() and self._answers.empty():  # A process that it started has the pipe.
                    return self._crash()
            now = time.monotonic()
            elapsed, then = min(now - then, 1.0), now  # A long gap means that the machine slept.
            if words[REPLICATION] != replication:
                replication, timed, untimed = words[REPLICATION], 0.0, 0.0
            elif words[UNTIMED]:
                untimed += elapsed
            elif not self._relay.stalled:
                timed += elapsed
            if timed > limit or untimed > _MAX_UNTIMED_SECONDS:
                return self._timeout(limit)
        return Failure("error", "it was abandoned")

    def _timeout(self, limit: float) -> Failure:
        self._child.request_stack(int(self._progress.words[STACK_THREAD]))
        size = 0
        for _ in range(_STACK_POLLS):  # Until the stack is there, and has stopped growing.
            time.sleep(_POLL_SECONDS)
            if 0 < size == self._progress.report_size():
                break
            size = self._progress.report_size()
        return Failure(
            "timeout", f"it was stopped at the time limit of {limit:g} s", self._progress.traceback()
        )

    def _crash(self) -> Failure:
        try:
            code = self._child.wait(timeout=2)
            cause = Child.explain(code) or f"it ended its process with exit status {code}"
        except subprocess.TimeoutExpired:
            cause = "it closed its worker's pipe"
        return Failure("crashed", cause, self._progress.traceback())

    def kill(self) -> None:
        self._child.kill_all()
        self._relay.finish()
        self._progress.close()
        with contextlib.suppress(OSError):
            self._tasks.close()
