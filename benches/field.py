"""The time and memory that roed adds to an own model with a large field. It needs the Python package, and SciPy."""

import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

import roed

Floats = NDArray[np.float64]

RUNS, READINGS = 400, 90
# The side of the grid, the correlation length in cells, and whether the prior is a dense matrix.
CASES = [(70, 10.0, True), (70, 10.0, False), (300, 3.0, False), (300, 30.0, False)]


def measure(side: int, length: float, is_dense: bool) -> tuple[float, float]:
    """The seconds beyond the model's own, and the peak memory in MiB."""
    points = np.indices((side, side), dtype=np.float64).reshape(2, -1).T
    read = np.linspace(0, len(points) - 1, READINGS).astype(int)
    in_model = 0.0

    def model(p: Floats | dict[str, Floats]) -> Floats:
        nonlocal in_model
        start = time.perf_counter()
        readings: Floats = np.log(p["k"][read]) if isinstance(p, dict) else p[read]
        in_model += time.perf_counter() - start
        return readings

    start = time.perf_counter()
    prior: dict[str, Any] = {"k": roed.Field(points, median=1.0, log_std=1.0, correlation_length=length)}
    if is_dense:
        prior = {"covariance": np.exp(-2 * cdist(points, points) / length)}
    warnings.simplefilter("ignore", roed.StudyWarning)
    with tempfile.TemporaryDirectory() as cache:
        problem = {"model": roed.Model(model, runs=RUNS), "prior": prior, "noise": {"std": 0.3}}
        roed.run(problem, budget=3, cache=cache, progress=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start - in_model, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    print("| grid | correlation length | prior | time beyond the model's | peak memory |\n|---|---|---|---|---|")
    for side, length, is_dense in CASES:
        # A process for each, so that its peak memory is its own.
        with ProcessPoolExecutor(1, get_context("spawn")) as alone:
            seconds, memory = alone.submit(measure, side, length, is_dense).result()
        prior = "a dense covariance" if is_dense else "`roed.Field`"
        print(f"| {side} by {side} | {length:g} cells | {prior} | {seconds:.1f} s | {memory:.0f} MiB |")


if __name__ == "__main__":
    main()
