"""The outputs of the user's model at draws from the prior, which make an ensemble."""

import math
from dataclasses import dataclass

import numpy as np

from ._arrays import Floats
from ._records import as_bytes, digest


@dataclass(frozen=True)
class Runs:
    """`outputs` has a row for each run, and a column for each of the `names`."""

    names: list[str]
    outputs: Floats


class DrawnRuns:
    """Their order does not depend on which run ended first."""

    def __init__(self) -> None:
        self._runs: dict[str, tuple[float, Floats]] = {}

    def add(self, draw: Floats, outputs: Floats, place: float = math.inf) -> None:
        self._runs.setdefault(digest(as_bytes(draw)), (place, outputs))

    def outputs(self, count: int) -> Floats:
        """A row for each run, with NaN where it failed."""
        keys = sorted(self._runs, key=lambda key: (self._runs[key][0], key))
        return np.array([self._runs[key][1] for key in keys]).reshape(-1, count)
