"""The workers of a Dask cluster, seen from the tournament."""

from __future__ import annotations

import contextlib
import logging
import math
import operator
import pickle
import pkgutil
import platform
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, InvalidStateError
from typing import Any, Self

import attrs

from pricearena import InputError
from pricearena._internal import describe
from pricearena_tournaments._workers import remote
from pricearena_tournaments._workers.task import Failure, Payload, T, Task

try:
    import distributed
except ImportError:
    raise InputError('a scheduler needs Dask: in the checkout, run pip install ".[cluster]"') from None

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_MAX_RESUBMISSIONS = 5
# An adaptive cluster asks for one thread for each 5 s of work that its scheduler can see.
_BACKLOG_SECONDS = 10
_MAX_SHORT_TASKS = 500
_RESUME = "If the command stores its runs, as `run` does, repeating it resumes the work"


class ClusterPool:
    """`scheduler` is an address, a cluster or a client. A client stays open, since it is the caller's."""

    batch_seconds = 1.0

    def __init__(self, scheduler: Any, log: Callable[[str], None]) -> None:
        self._name = f"pricearena-{uuid.uuid4().hex}"
        self._log = log
        self._python = platform.python_version()
        self._connection = contextlib.ExitStack()
        self._client = (
            scheduler
            if isinstance(scheduler, distributed.Client)
            else self._connection.enter_context(_own_client(scheduler))
        )
        self._task_seconds = self.batch_seconds
        self._payloads: dict[str, Any] = {}
        self._running: dict[Future[Any], Any] = {}
        self._threads, self._counted = -1, -float("inf")
        self._perform = self._client.submit(
            pkgutil.resolve_name, f"{remote.__name__}:perform_timed", pure=False
        )

    @property
    def slots(self) -> int:
        """A task for each thread, and a backlog behind it that makes an adaptive cluster grow.

        Workers come and go, so they are counted again and again.
        """
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            with self._connected():
                threads = sum(self._client.nthreads().values())
            if threads == 0 != self._threads:
                self._log("The scheduler has no workers. Waiting for one; Ctrl-C stops.")
            self._threads, self._counted = threads, time.monotonic()
        threads = max(1, self._threads)
        backlog = threads * _BACKLOG_SECONDS / min(self._task_seconds, self.batch_seconds)
        return threads + math.ceil(min(backlog, max(_MAX_SHORT_TASKS, threads * _BACKLOG_SECONDS)))

    def vet(self, tasks: list[Task[Any]]) -> None:
        """Run these on every worker there is now, for the InputError of one that cannot play."""
        pickled = [pickle.dumps(task) for task in tasks]
        with self._connected():
            # Asked apart, since a worker on another Python may well lack pricearena too.
            for address, python in sorted(
                self._client.run(platform.python_version, on_error="ignore").items()
            ):
                try:
                    remote.check_python(python, self._python)
                except InputError as error:
                    raise _differs(error, address) from None
            answers = self._client.run(
                remote.perform_each, self._name, self._python, pickled, on_error="return"
            )
        for address, found in sorted(answers.items()):
            if isinstance(found, Exception) and not isinstance(found, OSError):  # OSError: it has just left.
                raise InputError(_unfit(f"the worker at {address}", found))
            for answer in map(pickle.loads, found if isinstance(found, list) else ()):
                if isinstance(answer, InputError):
                    raise _differs(answer, address)

    def submit(self, task: Task[T]) -> Future[T | Failure]:
        arguments = []
        with self._connected(), warnings.catch_warnings(action="ignore"):
            if payload := task.payload:
                # A task's result, unlike scattered data, is made again if the worker that holds it is lost.
                if payload.key not in self._payloads:
                    self._payloads[payload.key] = self._client.submit(
                        bytes, pickle.dumps(payload.value), pure=False
                    )
                task, arguments = (
                    attrs.evolve(task, payload=Payload(payload.key, None)),
                    [self._payloads[payload.key]],
                )
            future: Future[T | Failure] = Future()
            self._send(
                future,
                [self._perform, self._name, self._python, pickle.dumps(task), *arguments],
                _MAX_RESUBMISSIONS,
            )
        return future

    def _send(self, future: Future[Any], arguments: list[Any], tries: int) -> None:
        def settle(sent: Any) -> None:
            try:
                pickled, seconds = sent.result()
                answer = pickle.loads(pickled)
                self._task_seconds += 0.1 * (max(seconds, 1e-3) - self._task_seconds)
            except distributed.KilledWorker:
                if tries and future in self._running:
                    return self._send(future, arguments, tries - 1)
                answer = InputError(f"the cluster keeps losing its workers. {_RESUME}")
            except (CancelledError, OSError):
                answer = InputError(f"the connection to the scheduler was lost. {_RESUME}")
            except Exception as error:
                answer = InputError(_unfit("a worker", error))
            self._running.pop(future, None)
            with contextlib.suppress(InvalidStateError):  # It was abandoned meanwhile.
                (future.set_exception if isinstance(answer, InputError) else future.set_result)(answer)
            return None

        self._running[future] = sent = self._client.submit(
            operator.call, *arguments, key=f"play-{uuid.uuid4().hex}"
        )
        sent.add_done_callback(settle)

    def abandon(self, future: Future[Any]) -> None:
        future.cancel()
        if sent := self._running.pop(future, None):
            sent.cancel()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, (OSError, CancelledError)):
                raise
            raise InputError(f"the connection to the scheduler was lost. {_RESUME}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(Exception):  # The scheduler may be what went wrong.
            if self._client.status == "running":
                for future in list(self._running):
                    self.abandon(future)
                self._client.run(remote.dismiss, self._name, on_error="ignore")
        self._connection.close()


@contextlib.contextmanager
def _own_client(scheduler: Any) -> Iterator[Any]:
    if not scheduler:  # Dask would start a cluster of its own.
        raise InputError("the scheduler's address is empty: expected one such as tcp://127.0.0.1:8786")
    # A lost scheduler gets one message from us, and not Dask's tracebacks as well.
    with _silenced(logging.getLogger("distributed.client")):
        try:
            client = distributed.Client(scheduler, set_as_default=False, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        try:
            yield client
        finally:
            with contextlib.suppress(Exception):
                client.close(timeout=2)


@contextlib.contextmanager
def _silenced(logger: logging.Logger) -> Iterator[None]:
    def critical(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.CRITICAL

    logger.addFilter(critical)
    try:
        yield
    finally:
        logger.removeFilter(critical)


def _differs(error: InputError, address: str) -> InputError:
    return InputError(f"{error} (at {address}): install the same there, and run this again")


def _unfit(worker: str, error: Exception) -> str:
    return f"{worker} cannot run pricearena ({describe(error)}): install the same version there. {_RESUME}"
