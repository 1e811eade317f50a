"""The laws of named parameters, in the parameters' own units."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, floats
from ._keys import as_points

Shape = tuple[int, ...]


class Law(ABC):
    """Its numbers are checked when a problem uses it, so that a refusal can name the parameter."""

    @abstractmethod
    def _build(self, label: str) -> tuple[_native.Law, Shape]:
        """With the shape of the value that the model gets."""


@dataclass(frozen=True, eq=False)
class Normal(Law):
    """A normal parameter. With arrays, it is an array of independent ones."""

    mean: Any
    std: Any

    def _build(self, label: str) -> tuple[_native.Law, Shape]:
        mean, std = _alike(label, _finite(self.mean, label, "mean"), _positive(self.std, label, "std"))
        return _native.Law.normal(label, mean.tobytes(), std.tobytes(), False), mean.shape


@dataclass(frozen=True, eq=False)
class LogNormal(Law):
    """A positive parameter whose natural logarithm is normal. With arrays, it is an array of independent ones.

    Attributes:
        log_std: The standard deviation of that logarithm. One of log10 is to be multiplied by 2.303.
    """

    median: Any
    log_std: Any

    def _build(self, label: str) -> tuple[_native.Law, Shape]:
        median = _positive(self.median, label, "median")
        mean, std = _alike(label, np.log(median), _positive(self.log_std, label, "log_std"))
        return _native.Law.normal(label, mean.tobytes(), std.tobytes(), True), mean.shape


@dataclass(frozen=True, eq=False)
class Uniform(Law):
    """A parameter that is equally likely anywhere between two bounds. With arrays, it is an array of such."""

    low: Any
    high: Any

    def _build(self, label: str) -> tuple[_native.Law, Shape]:
        lows, highs = _alike(label, _finite(self.low, label, "low"), _finite(self.high, label, "high"))
        bounds = list(zip(lows.ravel().tolist(), highs.ravel().tolist(), strict=True))
        for low, high in bounds:
            if low >= high:
                raise ValueError(f"{label}: `low` is {low:g} and `high` is {high:g}; give a `low` below `high`")
        return _native.Law.uniform(label, bounds), lows.shape


@dataclass(frozen=True, eq=False)
class Field(Law):
    """A Matérn field, which the model gets as an array with a value for each point.

    Give `mean` and `std` for a normal field, or `median` and `log_std` for a log-normal one. Each is one number, or
    one for each point. The standard deviation holds at every point, at the edges too.

    Attributes:
        points: A row of two or three coordinates for each value, or a frame with `x`, `y` and perhaps `z`.
        correlation_length: The distance at which the correlation falls to about 0.14: one, or one for each axis.
        log_std: The standard deviation of the natural logarithm.
    """

    points: Any
    _: KW_ONLY
    correlation_length: Any
    mean: Any = None
    std: Any = None
    median: Any = None
    log_std: Any = None

    def _build(self, label: str) -> tuple[_native.Law, Shape]:
        points = _finite(as_points(self.points), label, "points")
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            cure = "give a row of two or three coordinates for each value"
            raise ValueError(f"{label}: `points` has the shape {points.shape}; {cure}")
        lengths = _positive(self.correlation_length, label, "correlation_length")
        if lengths.shape not in ((), points.shape[1:]):
            raise ValueError(f"{label}: `correlation_length` has the shape {lengths.shape}; give one, or one an axis")
        mean, std = self._moments(label)
        for values in (mean, std):
            if values.shape not in ((), points.shape[:1]):
                cure = f"give one number, or one for each of the {len(points):,} points"
                raise ValueError(f"{label}: has numbers of the shape {values.shape}; {cure}")
        each_axis = np.broadcast_to(lengths, points.shape[1:]).tolist()
        is_log = self.median is not None
        law = _native.Law.field(label, points.tobytes(), each_axis, mean.tobytes(), std.tobytes(), is_log)
        return law, points.shape[:1]

    def _moments(self, label: str) -> tuple[Floats, Floats]:
        """Of the field, or of its logarithm."""
        given = {name for name in ("mean", "std", "median", "log_std") if getattr(self, name) is not None}
        if given == {"mean", "std"}:
            return _finite(self.mean, label, "mean"), _positive(self.std, label, "std")
        if given == {"median", "log_std"}:
            return np.log(_positive(self.median, label, "median")), _positive(self.log_std, label, "log_std")
        raise ValueError(f"{label}: give either `mean` and `std`, or `median` and `log_std`")


def _finite(value: Any, label: str, name: str) -> Floats:
    values = floats(value, f"{label}: `{name}`")
    if not values.size:
        raise ValueError(f"{label}: `{name}` is empty; give at least one number")
    if not np.isfinite(values).all():
        raise ValueError(f"{label}: `{name}` has {values[~np.isfinite(values)][0]}; give finite numbers")
    return values


def _positive(value: Any, label: str, name: str) -> Floats:
    values = _finite(value, label, name)
    if values.min() <= 0:
        raise ValueError(f"{label}: `{name}` has {values.min():g}; give numbers above 0")
    return values


def _alike(label: str, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    if first.ndim and second.ndim and first.shape != second.shape:
        shapes = f"has numbers of the shapes {first.shape} and {second.shape}"
        raise ValueError(f"{label}: {shapes}; give them the same shape, or make one a single number")
    shape = first.shape or second.shape
    return np.broadcast_to(first, shape), np.broadcast_to(second, shape)
