"""Tables and meshes in memory, as the text that the command reads."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Vector, floats, is_frame, is_series, names_of

Columns = dict[str, list[Any]]
NAME_HEADINGS = {"name", "obsnme", "parnme"}


def columns_of(value: Any, label: str) -> Columns | None:
    """Of a frame, a structured array, a dict of columns or a list of rows. `None` for anything else."""
    if is_frame(value):
        if len(set(value.columns)) < len(value.columns):
            raise ValueError(f"{label}: has two columns of one name; rename one")
        cells = value.astype(object).where(value.notna(), None)
        columns = {str(heading): cells[heading].tolist() for heading in value.columns}
        names = names_of(value.index)
        is_named = NAME_HEADINGS & {heading.lower() for heading in columns}
        return columns if is_named or names is None else {"name": names} | columns
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {heading: value[heading].tolist() for heading in value.dtype.names}
    if isinstance(value, Mapping) and value and all(np.ndim(column) == 1 for column in value.values()):
        return {str(heading): list(column) for heading, column in value.items()}
    if isinstance(value, list | tuple) and value and all(isinstance(row, Mapping) for row in value):
        headings = dict.fromkeys(heading for row in value for heading in row)
        return {str(heading): [row.get(heading) for row in value] for heading in headings}
    return None


def named_values(value: Any, heading: str, label: str) -> Columns:
    """From a table, or else from a series, a dict or a plain array of the values."""
    if not is_series(value) and (columns := columns_of(value, label)):
        count = len(next(iter(columns.values())))
        return columns if NAME_HEADINGS & {key.lower() for key in columns} else {"name": list(range(count))} | columns
    vector = Vector.of(value, label)
    if vector.values.ndim != 1:
        raise ValueError(f"{label}: has the shape {vector.values.shape}; give one `{heading}` for each name")
    return {"name": vector.names or list(range(len(vector.values))), heading: vector.values.tolist()}


def by_position(value: Any, layouts: list[list[str]], label: str) -> Columns:
    """From a table, or else from an array that is as wide as one of `layouts`."""
    if columns := columns_of(value, label):
        return columns
    array = floats(value, label)
    for headings in layouts:
        if array.shape[1:] == (len(headings),):
            return dict(zip(headings, array.T.tolist(), strict=True))
    raise ValueError(f"{label}: has the shape {array.shape}; give a frame, or the columns {', '.join(layouts[0])}")


def _cell(value: object) -> str:
    return "" if value is None or (isinstance(value, float) and np.isnan(value)) else str(value)


def to_csv(columns: Columns, label: str) -> str:
    if len({len(column) for column in columns.values()}) > 1:
        raise ValueError(f"{label}: has columns of different lengths; make them equal")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(value) for value in row] for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def to_gmsh(mesh: Any, label: str) -> str:
    """From the coordinates of each vertex, and the vertices of each cell from 0."""
    if not isinstance(mesh, tuple | list) or len(mesh) != 2:
        raise ValueError(f"{label}: must be a path, or a pair of arrays: the vertices and the cells")
    vertices, cells = floats(mesh[0], label), np.asarray(mesh[1])
    if vertices.shape[1:] not in ((2,), (3,)) or cells.shape[1:] not in ((3,), (4,)) or cells.dtype.kind not in "iu":
        raise ValueError(f"{label}: needs 2 or 3 coordinates to a row of vertices, and 3 or 4 integers to one of cells")
    if cells.size and not 0 <= cells.min() <= cells.max() < len(vertices):
        raise ValueError(f"{label}: the cells must number the {len(vertices)} vertices from 0")
    if unused := np.setdiff1d(np.arange(len(vertices)), cells).tolist():
        raise ValueError(
            f"{label}: vertex {unused[0]} is in no cell, so results would not line up; remove such vertices"
        )
    if cells.shape[1] == 4 and (vertices.shape[1] == 2 or np.ptp(vertices[:, 2]) == 0):
        raise ValueError(f"{label}: has quadrilaterals; split each into two triangles")
    kind = 2 if cells.shape[1] == 3 else 4
    nodes = [" ".join(map(str, [number, *point, 0.0][:4])) for number, point in enumerate(vertices.tolist(), 1)]
    elements = [" ".join(map(str, [number, kind, 2, 0, 1, *cell])) for number, cell in enumerate(cells + 1, 1)]
    sections = {"MeshFormat": ["2.2 0 8"], "Nodes": [str(len(nodes)), *nodes], "Elements": [str(len(cells)), *elements]}
    return "".join(f"${name}\n" + "\n".join(lines) + f"\n$End{name}\n" for name, lines in sections.items())
