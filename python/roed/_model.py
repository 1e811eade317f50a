"""The user's own model, and its prior."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from . import _native
from ._arrays import Floats, Matrix, Vector, from_bytes, order_of


@dataclass(frozen=True)
class Model:
    """Your own model, for `problem["model"]`. A bare callable there is `Model(callable)`.

    The prior is then `{"mean": …, "std": …}` or `{"mean": …, "covariance": …}`. A run fails if it raises an exception
    or gives a NaN. It is counted and replaced, unless it is the first, at the prior mean, or most runs fail.

    Attributes:
        forward: From an array of parameters to the readings and then the forecasts. If it gives a dict or a series,
            those have names, and the forecasts may stand anywhere.
        jacobian: From parameters to a matrix with a row for each output.
        adjoint: From parameters and a weight for each output to the transposed Jacobian times those.
        names: Of the outputs, in place of `s0`, `s1`, ….
        linear: Whether one linearisation, at the prior mean, is exact. A few runs elsewhere test that.
        method: What stands in for missing derivatives. "auto" takes central differences for up to 51 unknown
            parameters or if an ensemble cannot serve, and else an ensemble of runs at draws from the prior.
        runs: In that ensemble.
        step: Of those differences, as a share of each parameter's prior standard deviation. By default it is the
            least from 1e-4 on that the outputs' digits can carry.
        check: Whether `jacobian` and `adjoint` are checked. Outputs with under six digits or so cannot confirm them.
    """

    forward: Callable[[Floats], Any]
    _: KW_ONLY
    jacobian: Callable[[Floats], Any] | None = None
    adjoint: Callable[[Floats, Floats], Any] | None = None
    names: Sequence[str] | None = None
    linear: bool = False
    method: Literal["auto", "differences", "ensemble"] = "auto"
    runs: int = 400
    step: float | None = None
    check: bool = True

    def __post_init__(self) -> None:
        for name in ("forward", "jacobian", "adjoint"):
            if not callable(function := getattr(self, name)) and (function is not None or name == "forward"):
                raise ValueError(f"{name}: must be a function of the parameters, not {type(function).__name__}")
        if self.method not in ("auto", "differences", "ensemble"):
            raise ValueError(f'method: {self.method!r} is unknown; give "auto", "differences" or "ensemble"')
        if not isinstance(self.runs, int | np.integer) or self.runs < 4:
            raise ValueError(f"runs: {self.runs!r} will not do; give a whole number from 4, and better a few hundred")
        if self.step is not None and not 0 < self.step < math.inf:
            raise ValueError(f"step: {self.step!r} will not do; give a number above 0")


class Prior:
    def __init__(self, keys: dict[str, Any]) -> None:
        if set(keys) - {"mean"} not in ({"std"}, {"covariance"}):
            raise ValueError('problem["prior"]: with your own model, give "mean" and either "std" or "covariance"')
        mean = Vector.of(keys.get("mean", 0.0), 'problem["prior"]["mean"]')
        spread, self.names = _spread(keys, mean.names)
        size = max(mean.values.shape[:1], spread.shape[:1])
        if not size or mean.values.shape not in ((), size) or spread.shape not in ((), size * spread.ndim):
            shapes = f"the mean has the shape {mean.values.shape}, and the spread {spread.shape}"
            raise ValueError(f'problem["prior"]: {shapes}; give a mean for each parameter, and a spread to match')
        self.mean: Floats = np.broadcast_to(mean.values, size).copy()
        is_covariance = "covariance" in keys
        spread = spread if is_covariance else np.broadcast_to(spread, size)
        self.is_known = (np.diag(spread) if is_covariance else spread) == 0
        if self.is_known.all():
            raise ValueError('problem["prior"]: has no spread; leave at least one parameter unknown')
        if is_covariance and (spread[self.is_known].any() or spread[:, self.is_known].any()):
            raise ValueError('problem["prior"]: a parameter with no spread has covariances; make those 0 too')
        # Any spread will do for a parameter that is then held at its mean.
        filled = spread + (np.diag(self.is_known) if is_covariance else self.is_known)
        self.native = _native.Prior(self.mean.tobytes(), filled.tobytes(), is_covariance, self.is_known.tolist())
        self.std: Floats = np.sqrt(np.diag(spread)) if is_covariance else spread

    @property
    def runs_for_differences(self) -> int:
        return 2 * int(np.count_nonzero(~self.is_known)) + 1

    def draw(self, seed: int, index: int) -> Floats:
        return from_bytes(self.native.draw(seed, index))


def _spread(keys: dict[str, Any], names: list[str] | None) -> tuple[Floats, list[str] | None]:
    """In the order of the mean's names, and with the parameters' names if any are known."""
    if "std" in keys:
        std = Vector.of(keys["std"], label := 'problem["prior"]["std"]')
        if std.values.ndim > 1:
            raise ValueError(f'{label}: has the shape {std.values.shape}; a matrix goes in "covariance"')
        return std.values[order_of(std.names, names, label)] if std.names else std.values, names or std.names
    matrix = Matrix.of(keys["covariance"], label := 'problem["prior"]["covariance"]')
    names = names or matrix.rows
    return matrix.values[order_of(matrix.rows, names, label)][:, order_of(matrix.columns, names, label)], names
