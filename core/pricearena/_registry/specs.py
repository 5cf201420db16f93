"""Specs: the one spelling of a component, such as ``beta(a=2, b=5)``. They are parsed, never evaluated."""

from __future__ import annotations

import ast
import functools
import itertools
import math
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from pricearena._model.errors import InputError

MAX_SWEEP = 1000
NAME = r"[^\s(){}:,'\"=]+"

_SPEC = re.compile(rf"(?P<name>(?:.+\.py|{NAME})(?::{NAME})?)\s*(?P<arguments>\(.*\))?", re.DOTALL)
_CALL = re.compile(rf"(?P<name>{NAME}(?::{NAME})?)\s*(?P<arguments>\(.*\))", re.DOTALL)
_DATA_FILE = re.compile(r".*\.(csv|tsv|txt|tab|dat|xlsx|xlsm|xls|ods)(\.gz)?", re.IGNORECASE)
_PATH = re.compile(r"""(?P<start>\bpath\s*=\s*r?(?P<quote>\\?['"]))(?P<path>.*?)(?P=quote)(?!\w)""")
# An apostrophe inside a name, as in O'Brien, follows a letter, and a quote that opens a string does not.
_PYTHON_FILE = re.compile(r"""(?:^|(?<=['"]))(?:[^'"=\n]|(?<=[\w\\])'(?=[\w/ ]))+\.py(?=[:('"]|$)""")


@attrs.frozen
class Spec:
    """A name, and each argument with its literal in normal spacing."""

    name: str
    literals: tuple[tuple[str, str], ...] = ()

    @property
    def arguments(self) -> dict[str, Any]:
        return {key: ast.literal_eval(_parsed(literal)) for key, literal in self.literals}

    def __str__(self) -> str:
        arguments = ", ".join(f"{key}={literal}" for key, literal in self.literals)
        return f"{self.name}({arguments})" if arguments else self.name


@functools.lru_cache(maxsize=4096)
def _parsed(literal: str) -> ast.expr:
    return ast.parse(literal, mode="eval").body


def rewrite_paths(text: str, change: Callable[[str], str]) -> str:
    """Change each file that a spec names, as a quoted ``path=`` or as FILE.py, in nested specs too."""
    if "path" in text:  # Either pattern takes long to fail on a family's long specs.
        text = _PATH.sub(lambda found: found["start"] + change(found["path"]) + found["quote"], text)
    return _PYTHON_FILE.sub(lambda found: change(found[0]), text) if ".py" in text else text


def forward_slashes(path: str) -> str:
    r"""Windows' separators as ``/``, before a parser takes the ``\b`` of ``data\bids.csv`` for an escape."""
    plain = re.sub(r"\\+(?!['\"])", "/", path)
    return f"/{plain}" if path.startswith("\\\\") else plain  # A network path keeps both of its slashes.


def parse_sweep(text: str) -> list[Spec]:
    """The specs that a text stands for: one, or one for each combination of the values in its braces."""
    if not isinstance(text, str):
        raise InputError(f"a spec must be a string, such as 'beta(a=2, b=5)', not {text!r}")
    text = text.strip()
    if _DATA_FILE.fullmatch(text):
        return [Spec("valuations", (("path", repr(forward_slashes(text))),))]
    plain = rewrite_paths(text, forward_slashes)
    match = _CALL.fullmatch(plain) or _SPEC.fullmatch(plain)
    if not match:
        raise InputError(f"cannot read the spec {text!r:.200}: expected NAME or NAME(key=value, ...)")
    try:
        choices = _choices("f" + (match["arguments"] or "()"))
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"cannot read the spec {text!r:.200}: {getattr(error, 'msg', error)}") from None
    if (size := math.prod(map(len, choices.values()))) > MAX_SWEEP:
        raise InputError(
            f"{match['name']}: the sweep has {size:,} combinations, and the limit is {MAX_SWEEP:,}"
        )
    name = match["name"]
    return [Spec(name, tuple(zip(choices, row, strict=True))) for row in itertools.product(*choices.values())]


def parse_spec(text: str) -> Spec:
    specs = parse_sweep(text)
    if len(specs) > 1:
        raise InputError(f"{text}: one component is needed here, not a sweep of {len(specs)}")
    return specs[0]


@functools.lru_cache(maxsize=4096)  # A family's specs are read when they are drawn, planned and played.
def _choices(source: str) -> Mapping[str, list[str]]:
    with warnings.catch_warnings(action="ignore"):
        call = ast.parse(source, mode="eval").body
    if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
        raise ValueError("expected NAME(key=value, ...)")
    if call.args or any(keyword.arg is None for keyword in call.keywords):
        raise ValueError("every argument needs its name, as in beta(a=2, b=5)")
    choices: dict[str, list[str]] = {}
    lines = source.encode().splitlines()
    for keyword in call.keywords:
        if keyword.arg in choices:
            raise ValueError(f"{keyword.arg} is given twice")
        values = keyword.value.elts if isinstance(keyword.value, ast.Set) else [keyword.value]
        choices[str(keyword.arg)] = list(dict.fromkeys(_literal(value, lines) for value in values))
    return choices


def _literal(node: ast.expr, lines: list[bytes]) -> str:
    """A literal in normal spacing, its numbers spelt as they were given."""
    match node:
        case ast.Constant(value) if type(value) in (int, float):
            return lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()
        case ast.Constant(value) if value is None or isinstance(value, (str, bool)):
            return repr(value)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, ast.Constant(int() | float()) as number):
            return ("-" if isinstance(sign, ast.USub) else "") + _literal(number, lines)
        case ast.List(items):
            return f"[{', '.join(_literal(item, lines) for item in items)}]"
        case ast.Tuple([item]):
            return f"({_literal(item, lines)},)"
        case ast.Tuple(items):
            return f"({', '.join(_literal(item, lines) for item in items)})"
        case ast.Dict(keys, values) if keys and all(isinstance(key, ast.Constant) for key in keys):
            pairs = (
                (ast.unparse(key), _literal(value, lines))
                for key, value in zip(keys, values, strict=True)
                if key
            )
            return "{" + ", ".join(f"{key}: {value}" for key, value in pairs) + "}"
        case ast.Set() | ast.Dict():
            raise ValueError("braces sweep a whole parameter over one value or more, as in alpha={0.5, 1}")
    raise ValueError(
        f"{ast.unparse(node):.60} is not a number, a string in quotes, True, False, None or a list"
    )
