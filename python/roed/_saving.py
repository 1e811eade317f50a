"""The tables that only Python can add to a saved result: its model's runs, and parameters by name."""

import codecs
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from . import _native
from ._drawn import Runs
from ._tables import Columns, to_csv

# The first heading of a file of runs. The user's own ensembles seldom have it, so it also tells whose a file is.
RUN = "run_id"


def runs_file(scenario: int) -> str:
    return f"runs-{scenario + 1}.csv" if scenario else "runs.csv"


def refuse_to_replace(folder: Path, runs: Sequence[Runs]) -> None:
    for scenario in range(len(runs)):
        if not (path := folder / runs_file(scenario)).exists():
            continue
        with path.open("rb") as file:
            start = file.read(64).removeprefix(codecs.BOM_UTF8)
        if not start.startswith(f"{RUN},".encode()):
            raise ValueError(f"{path}: is not roed's, and the model's runs would replace it; choose another folder")


def write_runs(folder: Path, runs: Sequence[Runs]) -> None:
    for scenario, each in enumerate(runs):
        lines = [f"{RUN}," + to_csv({_native.csv_text(name): [] for name in each.names}, "runs")]
        for number, row in enumerate(each.outputs):
            cells = ("" if np.isnan(value) else repr(value) for value in row.tolist())
            lines.append(f"{number},{','.join(cells)}\n")
        _write(folder / runs_file(scenario), "".join(lines))


def write_parameters(folder: Path, columns: Columns) -> None:
    names = [_native.csv_text(name) for name in columns["name"]]
    _write(folder / "parameters.csv", to_csv(columns | {"name": names}, "parameters"))


def _write(path: Path, text: str) -> None:
    """Excel needs a byte-order mark for text that is not ASCII, and scripts may trip over one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
