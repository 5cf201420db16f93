from __future__ import annotations

import ast
import re
from typing import TYPE_CHECKING, Any

import attrs

import pricearena
from pricearena import InputError, Instance, hookimpl

if TYPE_CHECKING:
    from numpy.random import Generator

_CALL = re.compile(r"\s*([^\s(){},'\"=]+)\s*(\(.*\))?\s*", re.DOTALL)
_FILE = re.compile(r".*\.(csv|tsv|txt|tab|dat|xlsx|xlsm|xls|ods)(\.gz)?\s*", re.IGNORECASE)
_PATH = re.compile(r"""(\bpath\s*=\s*r?(['"]))(.*?)(?=\2)""")


@attrs.frozen
class Resampled:
    """The demands that your data could equally have come from, all in one market.

    `demand` is the spec of a reader (sales, history, offers, valuations or survey), or of a demand made of
    readers. Each instance reads a bootstrap sample of the data, in which rows that share a week are drawn
    together. The board's intervals then include the uncertainty of the estimated demand.
    """

    demand: str
    market: str

    def __attrs_post_init__(self) -> None:
        # Building the original checks it, and puts its files and warnings on the tournament's record.
        pricearena.demand(self.demand)
        if _with_seed(self.demand, 0) == self.demand:
            raise InputError(
                f"{self.demand!r:.200} reads no data, so there is nothing to resample; give a reader, as in "
                "demand=\"sales(path='weeks.csv')\""
            )

    def draw(self, rng: Generator) -> Instance:
        return Instance(_with_seed(self.demand, int(rng.integers(10**9))), self.market, "resampled")


def _with_seed(spec: str, seed: int) -> str:
    """The spec with `resample=seed` given to each reader in it. Any other text comes back unchanged."""
    if _FILE.fullmatch(spec):
        return f"valuations(path={spec.strip().replace(chr(92), '/')!r}, resample={seed})"
    if not (call := _CALL.fullmatch(spec)):
        return spec
    source = _PATH.sub(lambda path: path[1] + re.sub(r"\\+", "/", path[3]), call[2] or "()")
    try:
        keywords = ast.parse(f"f{source}", mode="eval").body.keywords  # type: ignore[attr-defined]
        given = {keyword.arg: ast.literal_eval(keyword.value) for keyword in keywords}
    except (SyntaxError, ValueError, AttributeError):
        return spec
    name = call[1].rpartition(":")[2]
    if given.get("path") is not None or name in ("valuations", "survey"):
        changed = given | {"resample": seed}
    else:
        changed = {key: _within(value, seed) for key, value in given.items()}
    if changed == given:
        return spec
    return f"{call[1]}({', '.join(f'{key}={value!r}' for key, value in changed.items())})"


def _within(argument: Any, seed: int) -> Any:
    if isinstance(argument, list | tuple):
        return type(argument)(_within(each, seed) for each in argument)
    return _with_seed(argument, seed) if isinstance(argument, str) else argument


@hookimpl
def pricearena_families() -> dict[str, type]:
    return {"resampled": Resampled}
