"""A dict as a problem's keys, with each array or frame in the place of a file."""

import datetime
import json
import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._arrays import (
    Matrix,
    Vector,
    has,
    is_frame,
    is_path,
    is_pst,
    is_pyemu_matrix,
    is_series,
    names_of,
    refuse_without_room,
    shape_of,
)
from ._messages import Wording
from ._pst import control_text
from ._tables import Columns, by_position, columns_of, named_values, to_csv, to_gmsh

Keys = dict[str, Any]
TABLES = {"mesh", "model", "time", "prior", "sensors", "noise", "utility", "search", "assess"}
MOST_DEVIATIONS = 5000
PLACES = [["x", "y"], ["x", "y", "z"], ["x"]]
WINDS = [["x", "y", "vx", "vy"], ["x", "y", "z", "vx", "vy", "vz"]]


def copied(problem: Mapping[str, Any]) -> Keys:
    """With tables that may be changed, and without the keys that are `None`."""
    return {
        key: {name: entry for name, entry in value.items() if entry is not None}
        if isinstance(value, Mapping)
        else value
        for key, value in problem.items()
        if value is not None
    }


def table_in(keys: Keys, name: str) -> Keys:
    table = keys.setdefault(name, {})
    if not isinstance(table, dict):
        raise ValueError(f'problem["{name}"]: must be a dict of keys, not {type(table).__name__}')
    return table


def plain(value: Any, label: str) -> Any:
    """As JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): plain(entry, f'{label}["{key}"]') for key, entry in value.items() if entry is not None}
    if is_path(value):
        return os.fspath(value)
    if is_series(value) and label.endswith('["costs"]') and names_of(value.index):
        raise ValueError(f'{label}: goes by order, and has names; give them as the `cost` column of "file"')
    if isinstance(value, datetime.date | np.datetime64):
        return str(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{label}: is NaN or infinite; give a finite number")
    if isinstance(value, int | float):
        return value
    if is_frame(value):
        return plain(value.to_numpy(), label)
    if isinstance(value, np.ndarray | np.generic) and value.dtype != np.longdouble:
        return plain(value.tolist(), label)
    if has(value, "__iter__"):
        return [plain(entry, f"{label}[{place}]") for place, entry in enumerate(value)]
    raise ValueError(f"{label}: cannot be a {type(value).__name__}; give a number, a string, a path, a list or a dict")


class Inputs:
    """Hands each matrix to the problem as it is, and each table as a file in `folder`."""

    def __init__(self, problem: _native.Problem, folder: Path, wording: Wording) -> None:
        self.problem, self.folder, self.wording = problem, folder, wording

    def set_keys(self, keys: Keys) -> None:
        for name in TABLES & keys.keys():
            table_in(keys, name)
        self._replace_files(keys, "problem")
        if isinstance(scenarios := keys.get("scenarios"), list | tuple):
            keys["scenarios"] = [copied(each) if isinstance(each, Mapping) else each for each in scenarios]
            for place, scenario in enumerate(keys["scenarios"]):
                self._replace_files(scenario if isinstance(scenario, dict) else {}, f'problem["scenarios"][{place}]')
        self.problem.set_keys(json.dumps(plain(keys, "problem")))

    def table(self, columns: Columns, label: str) -> str:
        return self._file(to_csv(columns, label), "csv", label)

    def _file(self, text: str, extension: str, label: str) -> str:
        path = self.folder / f"{len(self.wording.labels)}.{extension}"
        path.write_text(text, encoding="utf-8")
        self.wording.labels[str(path)] = label
        return str(path)

    def _replace_files(self, keys: Keys, label: str) -> None:
        given_as = _respell(keys)
        stand_ins: dict[tuple[str, str], Callable[[Any, str], Any]] = {
            ("mesh", "file"): lambda mesh, label: self._file(to_gmsh(mesh, label), "msh", label),
            ("model", "jacobians"): self._jacobians,
            ("model", "gram"): self._matrix,
            ("model", "file"): self._runs,
            ("model", "control"): self._control,
            ("model", "velocity"): self._velocity,
            ("prior", "file"): lambda stds, label: self.table(named_values(stds, "std", label), label),
            ("prior", "covariance"): self._matrix,
            ("sensors", "file"): self._sensors,
            ("sensors", "coordinates"): lambda places, label: self.table(by_position(places, PLACES, label), label),
            ("noise", "covariance"): self._matrix,
        }
        for (table, key), stand_in in stand_ins.items():
            if isinstance(entries := keys.get(table), dict) and key in entries and not is_path(entries[key]):
                entries[key] = stand_in(entries[key], f'{label}["{table}"]["{given_as.get((table, key), key)}"]')

    def _matrix(self, value: Any, label: str) -> str:
        # One copy crosses as bytes, and the study keeps another.
        refuse_without_room(shape_of(value), 2, label, "give a smaller one, or its file")
        matrix = Matrix.of(value, label)
        shape = (1, *matrix.values.shape)[-3:]
        self.problem.set_matrix(label, shape, matrix.values.tobytes(), [matrix.rows, matrix.columns])
        return label

    def _runs(self, value: Any, label: str) -> str:
        # PESTPP-IES heads an ensemble so if it has a row for each variable.
        is_by_variables = is_frame(value) and value.index.name == "var_name"
        return self._matrix(value.T if is_by_variables else value, label)

    def _control(self, pst: Any, label: str) -> str:
        if not is_pst(pst):
            raise ValueError(f"{label}: must be a path or a pyemu.Pst, not {type(pst).__name__}")
        parameters = self._frame(pst.parameter_data, f"{label}.parameter_data")
        observations = self._frame(pst.observation_data, f"{label}.observation_data")
        return self._file(control_text(pst, parameters, observations), "pst", label)

    def _frame(self, frame: Any, label: str) -> str:
        if not (columns := columns_of(frame, label)):
            raise ValueError(f"{label}: must be a table, not {type(frame).__name__}")
        return self.table(columns, label)

    def _jacobians(self, value: Any, label: str) -> list[Any]:
        if not isinstance(value, list | tuple):
            return [self._matrix(value, label)]
        return [each if is_path(each) else self._matrix(each, f"{label}[{at}]") for at, each in enumerate(value)]

    def _velocity(self, value: Any, label: str) -> Any:
        if isinstance(value, Mapping) and value.keys() & {"speed", "direction"}:
            return value
        is_vector = columns_of(value, label) is None and np.ndim(value) < 2
        return value if is_vector else self.table(by_position(value, WINDS, label), label)

    def _sensors(self, value: Any, label: str) -> str:
        if not (columns := columns_of(value, label)):
            raise ValueError(f'{label}: must be a path or a table; an array of places goes in "points"')
        return self.table(columns, label)


def _is_list(value: Any) -> bool:
    """Of numbers, and not one number or a range."""
    return (
        bool(set(value) - {"min", "max"})
        if isinstance(value, Mapping)
        else has(value, "__len__") and not is_path(value)
    )


def _respell(keys: Keys) -> dict[tuple[str, str], str]:
    """Moves what a user would naturally put under one key to the key that takes it, and tells which that was."""
    given_as: dict[tuple[str, str], str] = {}

    def move(table: str, old: str, new: str, applies: Callable[[Any], bool], change: Callable[[Any], Any]) -> None:
        entries = keys.get(table)
        if isinstance(entries, dict) and old in entries and new not in entries and applies(entries[old]):
            entries[new] = change(entries.pop(old))
            given_as[table, new] = given_as.get((table, old), old)

    move("prior", "std", "file", _is_list, _same)
    move("prior", "file", "covariance", is_pyemu_matrix, _same)
    # A diagonal of 100,000 parameters must never become a square.
    move("prior", "covariance", "file", lambda matrix: is_pyemu_matrix(matrix) and matrix.isdiagonal, _deviations)
    move("noise", "std", "covariance", _is_list, _variances)
    move("sensors", "file", "points", lambda places: isinstance(places, np.ndarray) and not places.dtype.names, _same)
    move("sensors", "points", "file", lambda places: is_frame(places) and bool(names_of(places.index)), _same)
    if isinstance(sensors := keys.get("sensors"), dict) and "points" in sensors:
        sensors["points"] = as_points(sensors["points"])
    return given_as


def _same(value: Any) -> Any:
    return value


def _deviations(diagonal: Any) -> Columns:
    return {"name": diagonal.row_names, "std": np.sqrt(diagonal.x.ravel()).tolist()}


def _variances(deviations: Any) -> Matrix:
    vector = Vector.of(deviations, label := 'problem["noise"]["std"]')
    if vector.values.ndim != 1 or len(vector.values) > MOST_DEVIATIONS or not (vector.values > 0).all():
        raise ValueError(
            f"{label}: give up to {MOST_DEVIATIONS:,} numbers above 0, or a `std` column in a sensor table"
        )
    return Matrix(np.diag(vector.values**2), vector.names, vector.names)


def as_points(places: Any) -> Any:
    """A frame goes by its headings, and plain numbers lie on a line."""
    if is_frame(places):
        axes = [axis for axis in "xyz" if axis in places.columns]
        return (places[axes] if axes else places).to_numpy()
    is_line = isinstance(places, np.ndarray | list | tuple) and all(np.isscalar(place) for place in places)
    return [[place] for place in places] if is_line else places
