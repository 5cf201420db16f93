"""A record as a file: writing it whole or compact, and reading it from this release or an earlier one."""

# Without postponed annotations, so that a TypedDict knows which of its keys are not required.

import json
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from pricearena import InputError
from pricearena_tournaments._planning.definition import Scoring
from pricearena_tournaments._planning.text_files import read_text
from pricearena_tournaments._scoring.cells import MEASURES, Measured, make_cell
from pricearena_tournaments._scoring.earlier_records import (
    add_later_keys,
    derive_instances_and_ranks,
    derive_profits,
)
from pricearena_tournaments._scoring.record import (
    FAMILY_FORMAT,
    RECORD_VERSION,
    Cell,
    DefinitionRow,
    InstanceRow,
    Record,
    Standing,
    cells_by_strategy,
    is_first_release,
)
from pricearena_tournaments._scoring.schema import fields, mismatch
from pricearena_tournaments._scoring.sweeps import with_parameters

_MAX_BYTES = 2**30


class _Columns(TypedDict):
    """A strategy's cells in a compact record. Their other keys follow from these and the instances."""

    strategy: str
    status: list[str]
    revenue: list[float | None]
    stderr: list[float | None]
    sell_through: list[float | None]
    profit: NotRequired[list[float | None]]
    profit_stderr: NotRequired[list[float | None]]
    overruled: NotRequired[list[float | None]]


class _Compact(TypedDict):
    definition: DefinitionRow
    instances: list[InstanceRow]
    columns: list[_Columns]


def to_json(record: Record, compact: bool = False) -> str:
    """One row a line, so that a record reads well and differs line by line."""

    def dump(value: object) -> str:
        return json.dumps(value, allow_nan=False)

    def member(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"  {dump(row)}" for row in value) + "\n ]"
        return dump(value)

    written = compacted(record) if compact else record
    return "{\n" + ",\n".join(f" {dump(key)}: {member(value)}" for key, value in written.items()) + "\n}"


def read_record(path: Path) -> Record:
    text = read_text(path, _MAX_BYTES)
    try:
        parsed = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    return checked_record(parsed, path)


def checked_record(record: Any, source: Path) -> Record:
    """The record in today's shape, with its cells."""
    if not isinstance(record, dict) or type(record.get("format")) is not int:
        raise InputError(f"{source} is not a tournament's record, as `run --format json` prints one")
    if record["format"] > RECORD_VERSION:
        raise InputError(f"{source} is from a newer pricearena (record format {record['format']}): upgrade")
    is_earlier, lacks_instances = "scoring" not in record, record["format"] == 1 and "instances" not in record
    if is_earlier:
        add_later_keys(record)
    if "columns" in record and "cells" not in record:
        problem = mismatch(record, _Compact, "the record") or _expand(record)
    else:
        problem = mismatch(record, Record, "the record")
    if is_earlier and lacks_instances and not problem:
        derive_instances_and_ranks(record)
    if problem := problem or _incoherence(record):
        raise InputError(f"{source} is not a whole record: {problem}")
    if record["scoring"] > Scoring.CURRENT:
        raise InputError(f"{source} is from a newer pricearena (scoring {record['scoring']}): upgrade")
    names = record["definition"]["benchmarks"]
    for row in (*record["cells"], *record["instances"]):
        row["benchmarks"] = dict.fromkeys(names) | row["benchmarks"]
    if is_earlier:
        derive_profits(record)  # type: ignore[arg-type]
    # A tool such as jq may have sorted the keys, whose order is that of a table's columns.
    for key, kind in (("standings", Standing), ("cells", Cell)):
        record[key] = [{name: None for name in fields(kind) if name in row} | row for row in record[key]]
    return with_parameters({key: record[key] for key in fields(Record) if key in record} | record)  # type: ignore[arg-type]


def compacted(record: Record) -> dict[str, Any]:
    if is_first_release(record):
        raise InputError("a record of release 0.1.0 has no compact form: play its tournament again")
    columns = [_columns(label, cells) for label, cells in cells_by_strategy(record).items()]
    written = {"columns" if key == "cells" else key: value for key, value in record.items()}
    return written | {"format": max(record["format"], FAMILY_FORMAT), "columns": columns}


def _columns(label: str, cells: list[Any]) -> dict[str, Any]:
    columns = {key: [cell[key] for cell in cells] for key in MEASURES}
    implied = _implied(columns)
    return {"strategy": label} | {
        key: column for key, column in columns.items() if column != implied.get(key)
    }


def _implied(columns: dict[str, Any]) -> dict[str, Any]:
    """The columns of a market with no costs and no rules on prices, which a compact record leaves out."""
    overruled = [None if revenue is None else 0.0 for revenue in columns["revenue"]]
    return {"profit": columns["revenue"], "profit_stderr": columns["stderr"], "overruled": overruled}


def _expand(record: dict[str, Any]) -> str | None:
    instances, definition, cells = record["instances"], record["definition"], []
    bare: dict[str, Any] = record | {"cells": []}
    if problem := mismatch(bare, Record, "the record") or _incoherence(bare, with_cells=False):
        return problem
    for written in record.pop("columns"):
        label, columns = written["strategy"], _implied(written) | written
        if any(len(columns[key]) != len(instances) for key in MEASURES):
            return f"the columns of {label} do not have one entry for each instance"
        measures = zip(*(columns[key] for key in MEASURES), strict=True)
        cells += [
            make_cell(definition, label, number, instance, Measured(*measured))
            for number, (instance, measured) in enumerate(zip(instances, measures, strict=True), 1)
        ]
    record["cells"] = cells
    return None


def _incoherence(record: dict[str, Any], with_cells: bool = True) -> str | None:
    """What the tables take for granted and the types cannot say."""
    definition = record["definition"]
    for key in ("strategies", "benchmarks"):
        if not definition[key]:
            return f"its definition names no {key}"
    if definition["replications"] < 1:
        return f"replications in its definition cannot be {definition['replications']}"
    for key in ("instances", "standings", "cells") if with_cells else ("instances", "standings"):
        if not record[key]:
            return f"it has no {key}"
    for curve in record["curves"]:
        lengths = {len(column) for column in curve.values() if isinstance(column, list)}
        if len(lengths) > 1 or not 1 <= (curve["instance"] or 1) <= len(record["instances"]):
            return f"a curve of {curve['strategy']} does not fit its steps or its instance"
    return None
