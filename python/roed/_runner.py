"""Runs of the user's model: in its own order, through an executor, and with failures counted."""

import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from itertools import islice, pairwise
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, Matrix, Vector, floats, from_bytes, order_of
from ._model import Model, Prior

# Before this many runs, a majority of failures may be chance.
FEWEST_TO_JUDGE = 20
MOST_QUEUED = 1024
STEPS = [1e-4 * 4**power for power in range(8)]


class Failed(Exception):
    """One run, which may be replaced."""


class Runner:
    """To the study, the forecasts come last, wherever the model has them."""

    def __init__(self, model: Model, prior: Prior, executor: Executor | None) -> None:
        self.model, self.prior, self.executor = model, prior, executor
        self.runs, self.failures = 1, 0
        self.first_error: Exception | None = None
        self._counting = threading.Lock()
        self._queued: set[Future[Any]] = set()
        self._is_stopped = False
        first = Vector.of(self._start(model.forward, prior.mean.copy())(), "the model's output")
        at_mean = first.values.ravel()
        if not at_mean.size or not np.isfinite(at_mean).all():
            raise ValueError(f"at the prior mean the model gives {at_mean}; it must give finite numbers")
        self._outputs, self._own_names = len(at_mean), first.names
        self.names = first.names or (None if model.names is None else [str(name) for name in model.names])
        if self.names is not None and not len(set(self.names)) == len(self.names) == len(at_mean):
            raise ValueError(f'names: give {len(at_mean)} that differ, one for each output; "join" makes wells of them')
        if model.names is not None and set(map(str, model.names)) != set(self.names or ()):
            raise ValueError("names: the model's output has other names of its own; leave these out")
        self.order = np.arange(len(at_mean))
        self.step = model.step or STEPS[0]

    @property
    def count(self) -> int:
        """Of the outputs that the study sees."""
        return len(self.order)

    def arrange(self, order: list[int]) -> None:
        self.order = np.array(order)
        self.names = self.names and [self.names[place] for place in order]

    def choose_step(self, seed: int) -> str | None:
        """The first whose slopes along one direction the next confirms. Gives a warning if none will do."""
        direction = (self.prior.draw(seed, 0) - self.prior.mean) / np.sqrt(len(self.prior.mean))
        slopes = (self._slopes(self.prior.mean, [step * direction])[0] / step for step in STEPS)
        errors = {}
        for step, (fine, coarse) in zip(STEPS, pairwise(slopes), strict=False):
            errors[step] = float(np.linalg.norm(fine - coarse) / np.linalg.norm(coarse)) if coarse.any() else np.nan
            if errors[step] < 1e-3:
                break
        known = {step: error for step, error in errors.items() if np.isfinite(error)}
        self.step = min(known, key=known.__getitem__, default=STEPS[0])
        if known.get(self.step, 0) < 0.02:
            return None
        cure = 'give the outputs more digits, set `step`, or use method="ensemble"'
        return f"differences of the model are good only to about {known[self.step]:.0%}; {cure}"

    def try_derivatives(self) -> None:
        """At the prior mean, where an exception is a fault of the function and no failed run."""
        if self.model.jacobian:
            self._as_jacobian(self._start(self.model.jacobian, self.prior.mean.copy())())
        if self.model.adjoint:
            self._as_gradient(self._start(self.model.adjoint, self.prior.mean.copy(), np.ones(self._outputs))())

    def serve(self, call: _native.Call) -> None:
        try:
            call.answer(self._compute(call.function, *map(from_bytes, call.arguments())).tobytes())
        except Failed as failure:
            call.fail(str(failure))
        finally:
            call.close()

    def forward(self, points: Iterable[Floats]) -> Iterator[Floats]:
        """The outputs of each run, which are NaN where it failed."""
        points = iter(points)
        while batch := [self._start(self.model.forward, point) for point in islice(points, MOST_QUEUED)]:
            for result in batch:
                try:
                    yield self._finish(result, self._as_outputs)
                except Failed:
                    yield np.full(self.count, np.nan)

    def stop(self) -> None:
        self._is_stopped = True
        for future in self._queued.copy():
            future.cancel()

    def failure_note(self) -> str | None:
        if not self.failures:
            return None
        cause = "gave NaN or infinity"
        if self.first_error:
            cause = "raised:\n" + "".join(traceback.format_exception(self.first_error)).rstrip()
        return f"{self.failures} of {self.runs} runs of the model failed, and were left out; one {cause}"

    def _start(self, function: Callable[..., Any], *arguments: Floats) -> Callable[[], Any]:
        """Gives what waits for the result or, without an executor, computes it."""
        if self._is_stopped:
            raise CancelledError
        if self.executor is None:
            return partial(function, *arguments)
        future = self.executor.submit(function, *arguments)
        self._queued.add(future)
        future.add_done_callback(self._queued.discard)
        return future.result

    def _finish(self, result: Callable[[], Any], convert: Callable[[Any], Floats]) -> Floats:
        try:
            value = result()
        except (BrokenExecutor, CancelledError):
            raise
        except Exception as error:
            self._count(failed=True, error=error)
            raise Failed(repr(error)) from error
        values = convert(value)
        self._count(failed=not np.isfinite(values).all())
        if not np.isfinite(values).all():
            raise Failed("it gave NaN or infinity")
        return values

    def _count(self, *, failed: bool, error: Exception | None = None) -> None:
        with self._counting:
            self.runs += 1
            self.failures += failed
            self.first_error = self.first_error or error
        if self.runs >= FEWEST_TO_JUDGE and 2 * self.failures > self.runs:
            note = f"{self.failures} of the model's first {self.runs} runs failed; mend it, or narrow the prior"
            fatal = self.first_error or ValueError("the model gives NaN or infinity")
            fatal.add_note(note)
            raise fatal

    def _compute(self, function: str, point: Floats, weights: Floats | None = None) -> Floats:
        if function == "forward":
            return self._finish(self._start(self.model.forward, point), self._as_outputs)
        if weights is not None and self.model.adjoint:
            own_weights = np.bincount(self.order, weights, self._outputs).astype(np.float64)
            return self._finish(self._start(self.model.adjoint, point, own_weights), self._as_gradient)
        if self.model.jacobian:
            return self._finish(self._start(self.model.jacobian, point), self._as_jacobian)
        return self._differences(point)

    def _slopes(self, point: Floats, moves: Iterable[Floats]) -> Floats:
        """Half the change in the outputs across each move, or NaN where a run failed."""
        outputs = np.array(list(self.forward(point + sign * move for move in moves for sign in (1, -1))))
        return np.asarray((outputs[::2] - outputs[1::2]) / 2)

    def _differences(self, point: Floats) -> Floats:
        # A step that is lost beside the parameter would give 0/0.
        steps = np.maximum(self.step * self.prior.std, 1e-12 * np.abs(point)).clip(min=1e-100)
        unknown = np.flatnonzero(~self.prior.is_known)
        changes = self._slopes(point, (steps * (np.arange(len(point)) == at) for at in unknown))
        if np.isnan(changes).any():
            raise Failed(f"a run for its differences gave {self.first_error or np.nan!r}")
        jacobian = np.zeros((self.count, len(point)))
        jacobian[:, unknown] = 2 * changes.T / ((point + steps) - (point - steps))[unknown]
        return jacobian

    def _as_outputs(self, value: Any) -> Floats:
        vector = Vector.of(value, label := "the model's output")
        values = vector.values.ravel()
        if not np.isfinite(values).any():
            return np.full(self.count, np.nan)
        if len(values) != self._outputs:
            raise ValueError(f"{label}: has {len(values)} values, after {self._outputs} at the prior mean")
        return values[order_of(vector.names, self._own_names, label)][self.order]

    def _as_jacobian(self, value: Any) -> Floats:
        matrix, shape = Matrix.of(value, "jacobian"), (self._outputs, len(self.prior.mean))
        if matrix.values.shape != shape:
            raise ValueError(f"jacobian: has the shape {matrix.values.shape}; give {shape}, with a row for each output")
        rows = matrix.values[order_of(matrix.rows, self._own_names, "jacobian")][self.order]
        return rows[:, order_of(matrix.columns, self.prior.names, "jacobian")]

    def _as_gradient(self, value: Any) -> Floats:
        gradient = floats(value, "adjoint")
        if gradient.shape != self.prior.mean.shape:
            raise ValueError(f"adjoint: has the shape {gradient.shape}; give {self.prior.mean.shape}, as the mean has")
        return gradient
