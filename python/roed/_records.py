"""The file of one kept call: a line of JSON, and then numbers as little-endian doubles."""

import hashlib
import json
import os
import uuid
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Floats
from ._outcomes import Failure, Outcome, Reply

FORMAT = "roed-run"
VERSION = 1
DOUBLES = "<f8"


def digest(*parts: bytes) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        hasher.update(len(part).to_bytes(8, "little"))
        hasher.update(part)
    return hasher.hexdigest()[:32]


def as_bytes(values: Floats) -> bytes:
    return values.astype(DOUBLES).tobytes()


def write_outcome(path: Path, outcome: Outcome) -> None:
    if isinstance(outcome, Reply):
        _write(path, {"rows": outcome.rows, "columns": outcome.columns, "folder": outcome.folder}, [outcome.values])
    else:
        failure = {name: getattr(outcome, name) for name in ("summary", "details", "timeout", "folder")}
        _write(path, {"failure": failure}, [])


def read_outcome(path: Path) -> Outcome | None:
    if (record := _read(path)) is None:
        return None
    facts, arrays = record
    if failure := facts.get("failure"):
        return Failure(failure["summary"], failure["details"], failure["timeout"], failure["folder"])
    return Reply(arrays[0], facts["rows"], facts["columns"], facts["folder"])


def write_arguments(path: Path, arguments: list[Floats]) -> None:
    _write(path, {}, arguments)


def read_arguments(path: Path) -> list[Floats] | None:
    record = _read(path)
    return None if record is None else record[1]


def _write(path: Path, facts: dict[str, Any], arrays: list[Floats]) -> None:
    """A kill leaves either the whole file or none."""
    contents = {"facts": facts, "shapes": [array.shape for array in arrays]}
    numbers = b"".join(map(as_bytes, arrays))
    head = {"format": FORMAT, "version": VERSION, "checksum": _checksum(contents, numbers), "contents": contents}
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(json.dumps(head).encode() + b"\n" + numbers)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _read(path: Path) -> tuple[dict[str, Any], list[Floats]] | None:
    """`None` if it is missing or damaged."""
    try:
        line, _, numbers = path.read_bytes().partition(b"\n")
        head = json.loads(line)
        is_newer = head["format"] == FORMAT and head["version"] > VERSION
        is_whole = not is_newer and head["checksum"] == _checksum(head["contents"], numbers)
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if is_newer:
        raise ValueError(f"cache: {path} was written by a newer roed; upgrade, or give another folder")
    if not is_whole:
        return None
    values = np.frombuffer(numbers, DOUBLES).astype(np.float64)
    arrays = []
    for shape in head["contents"]["shapes"]:
        array, values = np.split(values, [int(np.prod(shape))])
        arrays.append(array.reshape(shape))
    return head["contents"]["facts"], arrays


def _checksum(contents: dict[str, Any], numbers: bytes) -> str:
    return digest(json.dumps(contents, sort_keys=True).encode(), numbers)
