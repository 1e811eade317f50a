"""The user's own model."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True)
class Model:
    """Your own model, for `problem["model"]`. A bare callable there is `Model(callable)`.

    With a prior of named parameters, such as `{"bed": roed.LogNormal(300, 0.5)}`, the model takes a dict of them in
    their own units. With `{"mean": …, "std": …}` or `{"mean": …, "covariance": …}`, it takes one array.

    A run fails if it raises an exception, runs out of time, or gives NaN or a code such as 1e30 or -9999. It is counted
    and replaced, unless it is the first, at the prior mean, or most runs fail.

    Attributes:
        forward: From the parameters to the readings and then the forecasts. If it gives a dict or a series, those have
            names, and the forecasts may stand anywhere.
        jacobian: From parameters to a matrix with a row for each output, or to a dict with each parameter's columns.
        adjoint: From parameters and a weight for each output to the transposed Jacobian times those, or a dict of that.
        names: Of the outputs, in place of `s0`, `s1`, ….
        linear: Whether one linearisation, at the prior mean, is exact. A few runs elsewhere test that.
        method: What stands in for missing derivatives. "auto" takes central differences for up to 51 unknown
            parameters or if an ensemble cannot serve, and else an ensemble of runs at draws from the prior.
        runs: In that ensemble.
        step: Of those differences, as a share of each parameter's prior standard deviation. By default it is the
            least from 1e-4 on that each output's digits can carry.
        check: Whether `jacobian` and `adjoint` are checked. Outputs with under six digits or so cannot confirm them.
        folder: Whether `forward` also takes a fresh folder, as a `Path`. It is removed unless the run fails. `jacobian`
            and `adjoint` get one too if they take one more argument.
        timeout: The seconds after which a run is ended, with the programs that it started. Each run is then made in a
            forked process, so what it changes in memory is lost.
        version: Runs in a `cache` serve only the version that made them. Change it when you change the model.
        retry_failed: Whether the failed runs in a `cache` are tried again.
        repeatable: Whether the same parameters give the same outputs. Two runs then test that the model is still the
            one whose runs are in a `cache`.
    """

    forward: Callable[..., Any]
    _: KW_ONLY
    jacobian: Callable[..., Any] | None = None
    adjoint: Callable[..., Any] | None = None
    names: Sequence[str] | None = None
    linear: bool = False
    method: Literal["auto", "differences", "ensemble"] = "auto"
    runs: int = 400
    step: float | None = None
    check: bool = True
    folder: bool = False
    timeout: float | None = None
    version: str | None = None
    retry_failed: bool = False
    repeatable: bool = True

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
        if self.timeout is not None:
            _check_timeout(self.timeout)
        if not isinstance(self.folder, bool | np.bool_):
            raise ValueError(f"folder: {self.folder!r} will not do; give True, and `cache` for where the folders go")
        if not isinstance(self.version, str | None):
            raise ValueError(f'version: {self.version!r} will not do; give a text, such as "finer grid"')


def stated_names(model: Model) -> list[str] | None:
    return None if model.names is None else [str(name) for name in model.names]


def _check_timeout(seconds: object) -> None:
    if isinstance(seconds, bool) or not isinstance(seconds, int | float | np.number) or not 0 < seconds < math.inf:
        raise ValueError(f"timeout: {seconds!r} will not do; give a number of seconds above 0")
    if not hasattr(os, "fork"):
        raise ValueError("timeout: needs Linux or macOS; here, give a timeout to the call that starts your program")
