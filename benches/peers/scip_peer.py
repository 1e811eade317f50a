"""Times SCIP on the best few readings for one forecast, as a mixed-integer second-order cone program."""

import argparse
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

import numpy as np
import pyscipopt
from driver import Floats, Report, positive_integer, run
from pyscipopt import Model, quicksum


def program(readings: Floats, forecast: Floats, budget: int) -> tuple[Model, list[pyscipopt.Variable]]:
    """With a standard normal prior and noise, the posterior variance is the least error of a linear estimator.

    That is |forecast - readings' u|^2 + sum u_i^2 / on_i, whose perspective terms give the tightest known relaxation.
    """
    model = Model()
    model.hideOutput()
    on = [model.addVar(vtype="B") for _ in readings]
    weights = [model.addVar(lb=None) for _ in readings]
    noise_terms = [model.addVar() for _ in readings]
    model.addCons(quicksum(on) == budget)
    largest = float(np.linalg.norm(forecast))
    for is_on, weight, term in zip(on, weights, noise_terms, strict=True):
        model.addCons(weight * weight <= term * is_on)
        # The cone alone lets a reading that is off keep the root of SCIP's tolerance as its weight.
        model.addCons(weight <= largest * is_on)
        model.addCons(weight >= -largest * is_on)

    prior_terms = [model.addVar() for _ in forecast]
    for column, target, term in zip(readings.T, forecast, prior_terms, strict=True):
        residual = model.addVar(lb=None)
        model.addCons(residual + quicksum(entry * u for entry, u in zip(column, weights, strict=True)) == target)
        model.addCons(residual * residual <= term)
    model.setObjective(quicksum(noise_terms + prior_terms))
    return model, on


def benchmark(options: argparse.Namespace) -> Report:
    jacobian = np.load(options.directory / "selection.npy")
    model, on = program(jacobian[:-1], jacobian[-1], options.budget)
    model.setParam("limits/time", options.seconds)
    start = perf_counter()
    model.optimize()
    return {
        "seconds": perf_counter() - start,
        "proven": model.getStatus() == "optimal",
        "nodes": model.getNNodes(),
        "design": [reading for reading, is_on in enumerate(on) if model.getVal(is_on) > 0.5],
        "variance": model.getObjVal(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="holds selection.npy, whose last row is the forecast")
    parser.add_argument("--budget", type=positive_integer, required=True)
    parser.add_argument("--seconds", type=positive_integer, default=600, help="the time limit")
    options = parser.parse_args()
    run(lambda: benchmark(options), {"pyscipopt": version("pyscipopt"), "scip": str(Model().version())})


if __name__ == "__main__":
    main()
