"""How one vector of parameters looks to the user's model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Floats, Matrix, Vector, floats, is_frame, order_of


@dataclass(frozen=True)
class Layout:
    """Named parameters lie end to end. Without `shapes`, the model takes the vector as it is."""

    shapes: dict[str, tuple[int, ...]] | None = None

    def unpack(self, values: Floats) -> Any:
        """A copy, which the model may change."""
        if self.shapes is None:
            return values.copy()
        ends = np.cumsum([math.prod(shape) for shape in self.shapes.values()])
        pieces = zip(self.shapes.items(), np.split(values, ends[:-1]), strict=True)
        return {name: piece.reshape(shape).copy() if shape else float(piece[0]) for (name, shape), piece in pieces}

    def labels(self) -> list[str] | None:
        """One for each value, such as `bed` and `k[0]`."""
        if self.shapes is None:
            return None
        return [
            name + (str(list(index)) if index else "")
            for name, shape in self.shapes.items()
            for index in np.ndindex(shape)
        ]

    def gradient(self, value: Any) -> Floats:
        """From what `adjoint` gave."""
        if self.shapes is None or not isinstance(value, Mapping):
            return floats(value, "adjoint")
        pieces = []
        for name, shape in self.shapes.items():
            piece = floats(_entry(value, name, "adjoint"), label := f'adjoint["{name}"]')
            if piece.shape not in (shape, (math.prod(shape),)):
                raise ValueError(f"{label}: has the shape {piece.shape}; give {shape}, as the parameter has")
            pieces.append(piece.ravel())
        return np.concatenate(pieces)

    def jacobian(self, value: Any, outputs: int, names: list[str] | None) -> Matrix:
        """From what `jacobian` gave, for so many outputs with these names."""
        if self.shapes is None or not isinstance(value, Mapping):
            return Matrix.of(value, "jacobian")
        blocks = []
        for name, shape in self.shapes.items():
            block = _by_outputs(_entry(value, name, "jacobian"), names, label := f'jacobian["{name}"]')
            if block.shape not in ((outputs, *shape), (outputs, math.prod(shape))):
                raise ValueError(f"{label}: has the shape {block.shape}; give {(outputs, *shape)}, outputs first")
            blocks.append(block.reshape(outputs, -1))
        return Matrix(np.hstack(blocks), names)


def _entry(derivatives: Mapping[str, Any], name: str, label: str) -> Any:
    if name not in derivatives:
        raise ValueError(f"{label}: has nothing for `{name}`; give an entry for each parameter of the prior")
    return derivatives[name]


def _by_outputs(block: Any, names: list[str] | None, label: str) -> Floats:
    if is_frame(block):
        matrix = Matrix.of(block, label)
        return matrix.values[order_of(matrix.rows, names, label)]
    vector = Vector.of(block, label)
    return vector.values[order_of(vector.names, names, label)] if vector.names else vector.values
