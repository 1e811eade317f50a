"""What both drivers need: the exchange directory, one thread, and one JSON object on standard output."""

import argparse
import json
import os
import platform
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_info, threadpool_limits

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Report = dict[str, object]


class InputError(Exception):
    """The exchange directory cannot be used."""


@dataclass(frozen=True)
class Noise:
    """A standard deviation for each sensor and a correlation length for each axis."""

    std: Floats
    length: Floats

    def covariance(self, sensors: Floats) -> Floats:
        """The separable exponential family, std_i std_j exp(-sum_d |x_id - x_jd| / (2 length_d))."""
        gaps = np.abs(sensors[:, None] - sensors[None])
        return np.outer(self.std, self.std) * np.exp(-gaps @ (0.5 / self.length))


@dataclass(frozen=True)
class Problem:
    """The contents of problem.json."""

    cells: list[int]
    gamma: float
    delta: float
    anisotropy: Floats
    sensors: Floats
    std_range: Floats
    length_range: Floats
    map_noise: Noise
    budget: int
    map_tolerance: float
    probe_design: Indices
    probe_noise: Noise


def read_problem(directory: Path) -> Problem:
    path = directory / "problem.json"
    try:
        fields = json.loads(path.read_text())
        count, probe = len(fields["sensors"]), fields["probe"]
        design = probe["design"]
        if not design or not all(type(i) is int and 0 <= i < count for i in design) or len(set(design)) < len(design):
            raise ValueError(f"probe.design must list distinct sensor indices from 0 to {count - 1}")
        if not 0 < fields["budget"] <= count:
            raise ValueError(f"budget must be from 1 to {count}")
        return Problem(
            cells=fields["cells"],
            gamma=float(_positive(fields, "gamma", ())),
            delta=float(_positive(fields, "delta", ())),
            anisotropy=_numbers(fields, "anisotropy", (2, 2)),
            sensors=_numbers(fields, "sensors", (count, 2)),
            std_range=_range(fields, "std_range"),
            length_range=_range(fields, "length_range"),
            map_noise=Noise(_positive(fields, "noise_std", (count,)), _positive(fields, "noise_length", (2,))),
            budget=fields["budget"],
            map_tolerance=float(_positive(fields, "map_tolerance", ())),
            probe_design=np.array(design, dtype=np.intp),
            probe_noise=Noise(_positive(probe, "std", (count,)), _positive(probe, "length", (2,))),
        )
    except KeyError as error:
        raise InputError(f"{path}: add the field {error}") from error
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"{path}: {error}") from error


def _numbers(fields: dict[str, object], key: str, shape: tuple[int, ...]) -> Floats:
    values = np.array(fields[key], dtype=np.float64)
    if values.shape != shape or not np.isfinite(values).all():
        raise ValueError(f"{key} must be finite and have the shape {shape}")
    return values


def _positive(fields: dict[str, object], key: str, shape: tuple[int, ...]) -> Floats:
    values = _numbers(fields, key, shape)
    if (values <= 0).any():
        raise ValueError(f"{key} must be positive")
    return values


def _range(fields: dict[str, object], key: str) -> Floats:
    ends = _positive(fields, key, (2,))
    if ends[0] > ends[1]:
        raise ValueError(f"{key} must give its lower end first")
    return ends


def read_samples(path: Path, shape: tuple[int, ...]) -> Floats:
    """An array of one or more samples, each of the given shape."""
    try:
        samples = np.asarray(np.load(path), dtype=np.float64)
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"{path}: {error}") from error
    if samples.shape[1:] != shape or samples.size == 0 or not np.isfinite(samples).all():
        raise InputError(f"{path}: needs finite samples of shape {shape}; the array's shape is {samples.shape}")
    return samples


def positive_integer(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, not {text}")
    return int(text)


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    def seconds() -> float:
        start = perf_counter()
        work()
        return perf_counter() - start

    return min(seconds() for _ in range(repeats))


def run(benchmark: Callable[[], Report], versions: dict[str, str]) -> None:
    """Prints the benchmark's report, or one line and exit status 2 for bad input."""
    # FEniCS writes its messages to standard output from C++, so move the descriptor itself.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as output, threadpool_limits(limits=1):
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        try:
            report = benchmark()
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        report["versions"] = {"python": platform.python_version(), "numpy": np.__version__, **versions}
        report["blas"] = [
            {
                "library": pool["internal_api"],
                "version": pool["version"],
                "kernel": pool.get("architecture"),
                "threads": pool["num_threads"],
            }
            for pool in threadpool_info()
            if pool["user_api"] == "blas"
        ]
        print(json.dumps(report, allow_nan=False), file=output)
