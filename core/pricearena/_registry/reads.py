"""Track which files a plugin reads and which folders it lists, with an audit hook.

Changing one of them then invalidates the plugin's stored runs. A record of reads maps each path to a digest
of its content.
"""

from __future__ import annotations

import collections
import contextlib
import contextvars
import functools
import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pricearena._registry.libraries import BUILT_IN, file_package, is_installed, top_of

ABSENT, CHANGED = "absent", "changed while it was in use"

_MAX_FILES = 10_000
_CODE = (".py", ".pyc", ".so", ".pyd")
_COMPILED = (".nbi", ".nbc")
_NO_DATA = (
    "/proc/",
    "/sys/",
    "/dev/",
    str(Path(os.__file__).parent),
    str(Path(__file__).parents[1]) + os.sep,
)
_LISTINGS = ("os.listdir", "os.scandir")
_LIST_FOR_CALLER = {"glob", "os", "pathlib"}
_LIST_TO_FIND_CODE = {"importlib", "importlib_metadata", "llvmlite", "numba", "pricearena"}

# By top-level package. An entry is kept, since a file that is read once may be used in every later run.
_reads: dict[str, dict[str, str]] = collections.defaultdict(dict)
_current: contextvars.ContextVar[dict[str, str] | None] = contextvars.ContextVar("reads", default=None)


@contextlib.contextmanager
def noting_reads(module: str) -> Iterator[dict[str, str]]:
    """Attribute the reads in this block to a module's package, and give all of that package's reads."""
    if (top := top_of(module)) == BUILT_IN:
        yield {}
        return
    _install_hook()
    with _recording_in(_reads[top]):
        yield _reads[top]


def changed(reads: Mapping[str, str]) -> list[str]:
    """The paths whose content is no longer what was read."""
    return [path for path, content in reads.items() if _content(path) != content]


def forget_reads_of_files() -> None:
    """Drop what plugin files have read, when they are about to be imported anew."""
    for package in list(filter(file_package, _reads)):
        del _reads[package]


def any_read_changed() -> bool:
    return any(map(changed, _reads.values()))


def file_digest(path: Path) -> str:
    status = path.stat()
    return _digest_of(path.absolute(), status.st_mtime_ns, status.st_ctime_ns, status.st_size)


@contextlib.contextmanager
def _recording_in(reads: dict[str, str] | None) -> Iterator[None]:
    token = _current.set(reads)
    try:
        yield
    finally:
        _current.reset(token)


@functools.lru_cache(maxsize=_MAX_FILES)
def _digest_of(path: Path, *_: int) -> str:
    with _recording_in(None), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _listing_digest(folder: Path) -> str:
    """Playing makes caches and a folder of results, so those do not count."""
    with _recording_in(None), os.scandir(folder) as entries:
        names = sorted(
            entry.name
            for entry in entries
            if entry.name != "__pycache__" and not (entry.is_dir() and Path(entry, "results.sqlite").exists())
        )
    return hashlib.sha256(ascii(names).encode()).hexdigest()


def _content(path: str) -> str:
    with contextlib.suppress(OSError, ValueError):
        if Path(path).is_file():
            return file_digest(Path(path))
        if Path(path).is_dir():
            return _listing_digest(Path(path))
    return ABSENT


@functools.cache
def _install_hook() -> None:
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "sqlite3.connect", *_LISTINGS) or (reads := _current.get()) is None:
        return
    if isinstance(arguments[0], int) or (event == "open" and _only_writes(arguments[2])):
        return
    if event in _LISTINGS and _lister() in _LIST_TO_FIND_CODE:
        return
    with contextlib.suppress(TypeError, ValueError):
        path = os.curdir if arguments[0] is None else os.fsdecode(arguments[0])
        if path.endswith(".pyc"):
            path = importlib.util.source_from_cache(path)
        if _is_data(path) and (path in reads or len(reads) < _MAX_FILES):
            content = _content(path)
            if reads.setdefault(path, content) != content:
                reads[path] = CHANGED


def _only_writes(flags: int) -> bool:
    """On Linux, a temporary file without a name is made by opening its folder. numba tests its cache so."""
    unnamed = getattr(os, "O_TMPFILE", -1)
    return bool(flags & (os.O_WRONLY | os.O_CREAT)) or flags & unnamed == unnamed


def _lister() -> str:
    """The package that asked for the listing which the audit hook is being told of."""
    frame = sys._getframe(2)
    while frame.f_back and top_of(frame.f_globals.get("__name__")) in _LIST_FOR_CALLER:
        frame = frame.f_back
    return top_of(frame.f_globals.get("__name__"))


def _is_data(path: str) -> bool:
    """An installed package's code has a digest of its own, so only its other files count here."""
    # numba looks through every distribution's metadata when it first compiles, which may be during play.
    if path.endswith((*_COMPILED, "__pycache__")) or Path(path).parent.suffix in (".dist-info", ".egg-info"):
        return False
    if is_installed(Path(path)):
        return not (path.endswith(_CODE) or "-info" in path)
    return not path.startswith(_NO_DATA)
