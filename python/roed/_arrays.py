"""Numbers and names out of arrays, frames and pyEMU's matrices. Neither pandas nor pyEMU is imported for it."""

import math
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from inspect import getattr_static
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

Floats = NDArray[np.float64]
_ABSENT = object()


def is_path(value: object) -> bool:
    return isinstance(value, str | PathLike)


def has(value: object, *names: str) -> bool:
    """Unlike `hasattr`, it runs none of the object's code, which in pyEMU raises."""
    return all(getattr_static(value, name, _ABSENT) is not _ABSENT for name in names)


def is_frame(value: object) -> bool:
    return has(value, "columns", "index", "to_numpy")


def is_series(value: object) -> bool:
    return has(value, "to_frame", "index") and not is_frame(value)


def is_pyemu_matrix(value: object) -> bool:
    return has(value, "isdiagonal", "row_names")


def is_pst(value: object) -> bool:
    return has(value, "observation_data", "pestpp_options")


def from_bytes(data: bytes) -> Floats:
    return np.frombuffer(data, dtype=np.float64).copy()


def floats(value: Any, label: str) -> Floats:
    """Masked and missing entries become NaN."""
    if has(value, "observation_data") or has(value, "control_data"):
        raise ValueError(f"{label}: cannot be a Pst; give it as the model's `control`, or give one of its frames")
    if has(value, "toarray"):
        value = value.toarray()
    try:
        if is_frame(value) or is_series(value):
            value = value.to_numpy(na_value=np.nan) if value.isna().to_numpy().any() else value.to_numpy()
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        return np.asarray(np.ma.filled(value.astype(np.float64), np.nan) if np.ma.isMA(value) else value, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{label}: must be an array of real numbers, with any names as its labels: {error}") from None


def refuse_without_room(shape: Iterable[int], copies: int, label: str, cure: str) -> None:
    sizes = list(shape)
    if lack := _native.lacks_room_for(8.0 * copies * math.prod(sizes)):
        raise ValueError(f"{label}: a matrix of {' by '.join(f'{size:,}' for size in sizes)} {lack}; {cure}")


def shape_of(matrix: Any) -> tuple[int, ...]:
    """Without making a sparse one dense. A list counts as empty, since it takes more memory than its array will."""
    return tuple(matrix.shape) if has(matrix, "shape") else ()


def names_of(labels: Iterable[object]) -> list[str] | None:
    """`None` for the numbers that pandas puts where there are no names."""
    names = [str(label) for label in labels]
    return None if names == [str(place) for place in range(len(names))] else names


@dataclass(frozen=True)
class Vector:
    values: Floats
    names: list[str] | None

    @staticmethod
    def of(value: Any, label: str) -> "Vector":
        if isinstance(value, Mapping):
            return Vector(floats(list(value.values()), label), [str(name) for name in value])
        if is_series(value) and set(value.index) == set(range(len(value))):
            value = value.sort_index()
        return Vector(floats(value, label), names_of(value.index) if is_series(value) else None)


@dataclass(frozen=True)
class Matrix:
    values: Floats
    rows: list[str] | None = None
    columns: list[str] | None = None

    @staticmethod
    def of(value: Any, label: str) -> "Matrix":
        if isinstance(value, Matrix):
            return value
        if is_pyemu_matrix(value):
            return Matrix(floats(value.as_2d, label), names_of(value.row_names), names_of(value.col_names))
        # pyEMU's ensembles wrap a frame.
        value = value._df if has(value, "_df") else value
        values = floats(value, label)
        if values.ndim not in (2, 3):
            raise ValueError(f"{label}: has the shape {values.shape}; give a matrix. A list of spreads goes in `std`")
        return Matrix(values, names_of(value.index), names_of(value.columns)) if is_frame(value) else Matrix(values)


def _composed(name: str) -> str:
    """An accent may be typed with its letter or after it."""
    return unicodedata.normalize("NFC", name)


def order_of(names: list[str] | None, wanted: list[str] | None, label: str) -> list[int] | slice:
    """The index that puts `names` in the order of `wanted`, where both are known."""
    if names is None or wanted is None:
        return slice(None)
    names = [_composed(name) for name in names]
    wanted = [_composed(name) for name in wanted]
    places = {name.lower(): place for place, name in enumerate(names)}
    if len(places) < len(names):
        places = {}
    places |= {name: place for place, name in enumerate(names)}
    if missing := [name for name in wanted if name not in places and name.lower() not in places]:
        raise ValueError(f"{label}: has nothing for `{missing[0]}`; give it the same names as the others")
    return [places[name if name in places else name.lower()] for name in wanted]
