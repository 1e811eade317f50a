"""Times NumPy on the pair criterion: for one design, and for every swap of one of its sensors."""

import argparse
from pathlib import Path

import numpy as np
from driver import Floats, InputError, Report, best_seconds, positive_integer, run

# The exponents are formed for this many runs at a time, so that they stay in the cache.
BLOCK = 64
SCREENED_RUNS = 512
SAMPLED_NEIGHBOURS = 32
MANTISSA = 2.0**23
# Read as a float, the integer (x + 127) 2^23 is 2^x times 1 to 1.06. Lowering x by this much makes the mean error 0.
MEAN_EXCESS = 0.05753


def criterion(points: Floats) -> float:
    """-mean_i log mean_j exp(-|g_i - g_j|^2) for the rows g of `points`, by one matrix product for each block."""
    count = len(points)
    squares = (points**2).sum(axis=1)
    ones = np.ones(count)
    # Each column's exponents get a shift of their own, undone in the sum, so that the errors of the exponential cancel.
    shifts = np.arange(count) * (5**0.5 - 1) / 2 % 1
    rows = np.column_stack([2 * points, -squares, ones]) * (MANTISSA / np.log(2))
    columns = np.vstack([points.T, ones, (127 - MEAN_EXCESS + shifts) * np.log(2) - squares])
    rows, columns = rows.astype(np.float32), columns.astype(np.float32, order="C")
    weights = np.exp2(-shifts).astype(np.float32)
    least = np.full((BLOCK, count), 8 * MANTISSA, np.float32)
    crowds = np.empty(count)
    for first in range(0, count, BLOCK):
        bits = rows[first : first + BLOCK] @ columns
        np.maximum(bits, least[: len(bits)], out=bits)
        crowds[first : first + BLOCK] = bits.astype(np.int32).view(np.float32) @ weights
    return float(np.log(count / crowds).mean())


def swaps(points: Floats, base: list[int], pool: list[int]) -> Floats:
    return np.array([criterion(points[:, [*base, sensor]]) for sensor in pool])


def screen(points: Floats, base: list[int]) -> Floats:
    """Roughly, the criterion of `base` with each candidate, from neighbours that are sampled by their overlap."""
    singles = points.astype(np.float32)
    known = singles[:, base]
    squares = (known**2).sum(axis=1)
    own = slice(SCREENED_RUNS)
    overlaps = np.exp(np.maximum(2 * known[own] @ known.T - squares[own, None] - squares, -30))
    np.fill_diagonal(overlaps, 0)
    sums = overlaps.cumsum(axis=1)
    quantiles = (np.arange(SAMPLED_NEIGHBOURS, dtype=np.float32) + 0.5) / SAMPLED_NEIGHBOURS
    neighbours = np.array([row.searchsorted(quantiles * row[-1]) for row in sums])
    kept = np.exp(np.maximum(-((singles[neighbours] - singles[own, None]) ** 2), -30)).mean(axis=1)
    return np.asarray(np.log(len(points)) - np.log1p(sums[:, -1:] * kept).mean(axis=0))


def read_points(path: Path) -> Floats:
    try:
        runs = np.asarray(np.load(path), dtype=np.float64)
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"{path}: {error}") from error
    if runs.ndim != 2 or len(runs) < 2 or not np.isfinite(runs).all():
        raise InputError(f"{path}: needs finite numbers, with a row for each of at least two runs")
    return np.asarray((runs - runs.mean(axis=0)) / 2)


def benchmark(options: argparse.Namespace) -> Report:
    points = read_points(options.directory / "pairs.npy")
    design = options.design
    if not all(0 <= sensor < points.shape[1] for sensor in design):
        raise InputError(f"--design must list sensors from 0 to {points.shape[1] - 1}")
    base = design[1:]
    pool = [sensor for sensor in range(points.shape[1]) if sensor not in base]
    np.save(options.directory / "peer-pairs.npy", swaps(points, base, pool))
    return {
        "value": criterion(points[:, design]),
        "seconds": {
            "value": best_seconds(lambda: criterion(points[:, design]), options.repeats),
            "swaps": best_seconds(lambda: swaps(points, base, pool), options.repeats),
            "screen": best_seconds(lambda: screen(points, base), options.repeats),
        },
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("directory", type=Path, help="holds pairs.npy")
    parser.add_argument("--design", type=int, nargs="+", required=True, help="the sensors, numbered from 0")
    parser.add_argument("--repeats", type=positive_integer, default=15, help="timings, best one kept")
    options = parser.parse_args()
    run(lambda: benchmark(options), {})


if __name__ == "__main__":
    main()
