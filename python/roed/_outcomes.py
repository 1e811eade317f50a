"""How a call of the user's model ended."""

import pickle
import re
import signal
import traceback
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats

# Simulators write 1e30 or the like for a dry cell or a failed solve, or else a row of nines.
LEAST_CODE = 1e29
NINES = [-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -999999.0, -9999999.0]
LONGEST_SUMMARY = 200
FROM_OUTSIDE = {getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGKILL", "SIGHUP")}
# A quoted path may have spaces in it.
PATH = re.compile(r"""(?<=['"])(?:/|~/|[A-Za-z]:[\\/]|\\\\)[^'"]*|(?<![\w.)\]])(?:/|~/|[A-Za-z]:\\|\\\\)[^\s'",;)]+""")


@dataclass(frozen=True)
class Reply:
    """Numbers, with the names of their rows and columns. The `folder` is kept if some of them are unusable."""

    values: Floats
    rows: list[str] | None = None
    columns: list[str] | None = None
    folder: str | None = None


@dataclass(frozen=True)
class Failure:
    """A call that gave no numbers.

    Attributes:
        summary: One line that may go in a report.
        details: The traceback, which may not.
        timeout: The seconds after which it was ended, if it was.
        is_lasting: Whether it says something about the model, as a kill from outside does not.
    """

    summary: str
    details: str
    timeout: float | None = None
    folder: str | None = None
    is_lasting: bool = True
    error: Exception | None = field(default=None, compare=False)

    @staticmethod
    def of(error: Exception) -> "Failure":
        returncode = getattr(error, "returncode", None)
        was_killed = isinstance(returncode, int) and -returncode in FROM_OUTSIDE
        details = "".join(traceback.format_exception(error)).rstrip()
        return Failure(_summary(error), details, is_lasting=not was_killed, error=error)

    def exception(self) -> Exception:
        """The model's own, if it could be brought here."""
        error = self.error or RuntimeError(self.summary)
        if error.__traceback__ is None and self.details not in getattr(error, "__notes__", []):
            error.add_note(self.details)
        if self.folder:
            error.add_note(f"The run's files are in {self.folder}")
        return error

    def __getstate__(self) -> dict[str, Any]:
        # An exception that cannot be rebuilt would break a pool of processes.
        try:
            pickle.loads(pickle.dumps(self.error))
        except Exception:
            return vars(self) | {"error": None}
        return vars(self)


Outcome = Reply | Failure


def is_unusable(values: Floats, usual: Floats | float = 0.0) -> NDArray[np.bool_]:
    """Where they are NaN, infinite or a code for failure. Nines near an output's `usual` value are no code."""
    is_nines = np.isin(values, NINES) & (2 * np.abs(usual) < np.abs(values))
    return np.asarray(~(np.abs(values) < LEAST_CODE) | is_nines)


def has_failed(outcome: Outcome) -> bool:
    return isinstance(outcome, Failure) or bool(is_unusable(outcome.values).any())


def _summary(error: Exception) -> str:
    line = next(iter(str(error).strip().splitlines()), "")
    line = PATH.sub("…", line.partition("Traceback (most recent")[0])
    if len(line) > LONGEST_SUMMARY:
        line = line[:LONGEST_SUMMARY] + "…"
    return type(error).__name__ + (f": {line}" if line else "")
