"""One call of the user's model, where it runs: on this thread, or on a worker of an executor."""

import contextlib
import os
import platform
import shutil
import tempfile
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ._arrays import Floats, Vector
from ._layout import Layout
from ._outcomes import Failure, Outcome, Reply, has_failed
from ._process import Crashed, OutOfTime, call_apart

Kind = Literal["forward", "jacobian", "adjoint"]
OUTPUT = "the model's output"


@dataclass(frozen=True)
class Lease:
    """A file that is there for as long as the study wants its runs. A worker on another machine cannot see it."""

    path: str
    machine: str

    def holds(self) -> bool:
        return self.machine != platform.node() or os.path.exists(self.path)


@dataclass(frozen=True)
class Function:
    """One function of the model, with all that a worker needs to call it.

    Attributes:
        outputs: How many the model has, once that is known. They may have `names`.
        folders: Where each call gets a folder, if the function takes one.
    """

    kind: Kind
    call: Callable[..., Any]
    layout: Layout
    outputs: int = 0
    names: list[str] | None = None
    folders: Path | None = None
    timeout: float | None = None
    lease: Lease | None = None

    def attempt(self, values: Floats, *weights: Floats) -> Outcome:
        """An exception from here is no failed run: the study was stopped, or the function gave the wrong thing."""
        folder = self._fresh_folder()
        is_kept = False
        try:
            arguments = [self.layout.unpack(values), *map(np.copy, weights), *([folder] if folder else [])]
            outcome = self._call_in_time(arguments)
            if folder is None or not has_failed(outcome):
                return outcome
            is_kept = True
            _explain(outcome, values, folder)
            return replace(outcome, folder=str(folder))
        finally:
            if folder and not is_kept:
                shutil.rmtree(folder, ignore_errors=True)

    def _fresh_folder(self) -> Path | None:
        if self.folders is None:
            return None
        self.folders.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix="run-", dir=self.folders))

    def _call_in_time(self, arguments: list[Any]) -> Outcome:
        if self.timeout is None or self.lease is None:
            return self._call(arguments)
        if not self.lease.holds():
            raise CancelledError
        try:
            return call_apart(partial(self._call, arguments), self.timeout, self.lease.holds)
        except OutOfTime as error:
            return replace(Failure.of(TimeoutError(str(error))), timeout=error.seconds)
        except Crashed as error:
            return Failure.of(error)

    def _call(self, arguments: list[Any]) -> Outcome:
        try:
            value = self.call(*arguments)
        except (BrokenExecutor, CancelledError):
            raise
        except Exception as error:
            return Failure.of(error)
        # A copy, since the model may write its next outputs to the same array.
        reply = self._read(value)
        return replace(reply, values=reply.values.copy())

    def _read(self, value: Any) -> Reply:
        if self.kind == "forward":
            vector = Vector.of(value, OUTPUT)
            return Reply(vector.values.ravel(), vector.names)
        if self.kind == "adjoint":
            return Reply(self.layout.gradient(value))
        matrix = self.layout.jacobian(value, self.outputs, self.names)
        return Reply(matrix.values, matrix.rows, matrix.columns)


def _explain(outcome: Outcome, values: Floats, folder: Path) -> None:
    """The model may have removed its folder, or filled the disk."""
    cause = outcome.details if isinstance(outcome, Failure) else "The run gave NaN, infinity or a code for failure."
    with contextlib.suppress(OSError):
        (folder / "roed-failure.txt").write_text(cause + "\n", encoding="utf-8", errors="replace")
        np.savetxt(folder / "roed-parameters.txt", values, fmt="%.17g")
