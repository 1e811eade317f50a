"""Times NumPy and SciPy on the fixed-map utility from Gram matrices, and on the whole max-min search."""

import argparse
from pathlib import Path
from time import perf_counter

import numpy as np
import scipy
from driver import Problem, Report, best_seconds, positive_integer, read_problem, read_samples, run
from numpy_search import Search
from numpy_utility import DesignUtility, Utility

TIMED_DESIGNS = 512


def time_values(problem: Problem, utility: Utility, repeats: int, seed: int) -> dict[str, float]:
    """Seconds a value by each route, over random designs at the probe's noise."""
    rng = np.random.default_rng(seed)
    designs = np.array([rng.choice(len(problem.sensors), problem.budget, replace=False) for _ in range(TIMED_DESIGNS)])
    covariance = problem.probe_noise.covariance(problem.sensors)
    return {
        "columns": best_seconds(lambda: utility.values(designs, covariance), repeats) / TIMED_DESIGNS,
        "lapack": best_seconds(lambda: utility.values_by_lapack(designs, covariance), repeats) / TIMED_DESIGNS,
    }


def probe(problem: Problem, utility: Utility, starts: int, seed: int) -> Report:
    design, noise = problem.probe_design, problem.probe_noise
    covariance = noise.covariance(problem.sensors)
    _, gradient = DesignUtility(utility, design).value_and_gradient(np.concatenate([noise.std[design], noise.length]))
    return {
        "value": utility.values(design[None], covariance)[0],
        "value_by_lapack": utility.values_by_lapack(design[None], covariance)[0],
        "gradient": gradient.tolist(),
        "worst_case": Search(problem, utility, starts, seed).worst_case(design).value,
    }


def time_search(problem: Problem, utility: Utility, starts: int, seed: int) -> Report:
    start = perf_counter()
    outcome = Search(problem, utility, starts, seed).run()
    seconds = perf_counter() - start
    best = outcome.best
    return {
        "seconds": seconds,
        "design": best.design.tolist(),
        "worst_case": best.value,
        "worst_std": best.noise.std[best.design].tolist(),
        "worst_length": best.noise.length.tolist(),
        "starts": starts,
        "rounds": outcome.rounds,
        "converged": outcome.converged,
    }


def benchmark(options: argparse.Namespace) -> Report:
    problem = read_problem(options.directory)
    grams = read_samples(options.directory / "grams.npy", (len(problem.sensors),) * 2)
    utility = Utility(grams, problem.sensors)
    routes = time_values(problem, utility, options.repeats, options.seed)
    return {
        "samples": len(grams),
        "seconds_per_value": min(routes.values()),
        "seconds_per_value_by_route": routes,
        "probe": probe(problem, utility, options.starts, options.seed),
        "search": time_search(problem, utility, options.starts, options.seed),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("directory", type=Path, help="holds problem.json and grams.npy")
    parser.add_argument("--starts", type=positive_integer, default=16, help="of exchange, and of each worst case")
    parser.add_argument("--repeats", type=positive_integer, default=7, help="timings of the values, best one kept")
    parser.add_argument("--seed", type=positive_integer, default=1, help="of the random starts")
    options = parser.parse_args()
    run(lambda: benchmark(options), {"scipy": scipy.__version__})


if __name__ == "__main__":
    main()
