"""Times hIPPYlib on the MAP points, the Gram matrices, and one utility value by the paper's route."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import dolfin as dl
import hippylib as hp
import numpy as np
from driver import Floats, Problem, Report, best_seconds, positive_integer, read_problem, read_samples, run
from hippylib_model import Diffusion, Fields
from petsc4py import PETSc

GRADIENT_IS_SMALL = 1  # An index into ReducedSpaceNewtonCG.termination_reasons.


@dataclass(frozen=True)
class MapPoint:
    model: hp.Model
    fields: Fields
    solver: hp.ReducedSpaceNewtonCG


def find_map(model: hp.Model, tolerance: float, gauss_newton_steps: int) -> MapPoint:
    """Newton-CG from the prior mean. Leaves the model linearised at the result."""
    parameters = hp.ReducedSpaceNewtonCG_ParameterList()
    parameters["rel_tolerance"] = tolerance
    parameters["GN_iter"] = gauss_newton_steps
    parameters["max_iter"] = 100
    parameters["print_level"] = -1
    solver = hp.ReducedSpaceNewtonCG(model, parameters)
    fields = solver.solve([None, model.prior.mean.copy(), None])
    if solver.reason != GRADIENT_IS_SMALL:
        model.setPointForHessianEvaluations(fields, gauss_newton_approx=True)
    return MapPoint(model, fields, solver)


def gram(model: hp.Model) -> Floats:
    """J C J' = Z' M Z with Z = inv(A) J': one adjoint and one prior solve a reading."""
    source, adjoint = model.generate_vector(hp.STATE), model.generate_vector(hp.ADJOINT)
    row = model.generate_vector(hp.PARAMETER)
    count = len(model.misfit.data)
    smoothed, weighted = hp.MultiVector(row, count), hp.MultiVector(row, count)
    for i, unit in enumerate(np.eye(count)):
        model.misfit.spread(unit, source)
        model.solveAdjIncremental(adjoint, source)
        model.applyCt(adjoint, row)
        model.prior.Asolver.solve(smoothed[i], row)
    hp.MatMvMult(model.prior.M, smoothed, weighted)
    product: Floats = weighted.dot_mv(smoothed)
    return product


def probe_utility(problem: Problem, models: list[hp.Model], directions: hp.MultiVector) -> float:
    """The mean of sum(log(1 + e) - e / (1 + e)) / 2 over the eigenvalues e of the prior-preconditioned Hessian."""
    covariance = problem.probe_noise.covariance(problem.sensors)
    active = np.ix_(problem.probe_design, problem.probe_design)
    precision = np.zeros_like(covariance)
    precision[active] = np.linalg.inv(covariance[active])
    total = 0.0
    for model in models:
        model.misfit.precision = precision
        hessian = hp.ReducedHessian(model, misfit_only=True)
        values, _ = hp.doublePassG(hessian, model.prior.R, model.prior.Rsolver, directions, len(problem.probe_design))
        total += 0.5 * float(np.sum(np.log1p(values) - values / (1 + values)))
    return total / len(models)


def time_probe(problem: Problem, points: list[MapPoint], repeats: int) -> Report:
    for point in points:
        point.model.setPointForHessianEvaluations(point.fields, gauss_newton_approx=True)
    models = [point.model for point in points]
    # The Hessian's rank is the number of active sensors, so oversampling would only add time.
    directions = hp.MultiVector(points[0].fields[hp.PARAMETER], len(problem.probe_design))
    hp.parRandom.normal(1.0, directions)
    # This untimed call makes the factorisations, which a search would reuse for every design.
    value = probe_utility(problem, models, directions)
    return {"value": value, "seconds": best_seconds(lambda: probe_utility(problem, models, directions), repeats)}


def benchmark(options: argparse.Namespace) -> Report:
    problem = read_problem(options.directory)
    data = read_samples(options.directory / "data.npy", (len(problem.sensors),))
    precision = np.linalg.inv(problem.map_noise.covariance(problem.sensors)).astype(np.float64)

    # Full Newton steps use every form, so this compiles them all.
    gram(find_map(Diffusion(problem, options.lu).model(data[0], precision), 0.5, 0).model)

    start = perf_counter()
    diffusion = Diffusion(problem, options.lu)
    set_up = perf_counter()
    points = [
        find_map(diffusion.model(row, precision), problem.map_tolerance, options.gauss_newton_steps) for row in data
    ]
    solved = perf_counter()
    grams = [gram(point.model) for point in points]
    finished = perf_counter()

    np.save(options.directory / "peer-grams.npy", np.array(grams))
    costs = [point.model.cost(point.fields) for point in points]
    return {
        "samples": len(points),
        "seconds": {"setup": set_up - start, "map": solved - set_up, "gram": finished - solved},
        "newton_steps": [point.solver.it for point in points],
        "cg_steps": [point.solver.total_cg_iter for point in points],
        "converged": [point.solver.converged for point in points],
        "prior_terms": [prior for _, prior, _ in costs],
        "misfit_terms": [misfit for _, _, misfit in costs],
        "probe": time_probe(problem, points, options.repeats),
        "lu": options.lu,
        "gauss_newton_steps": options.gauss_newton_steps,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("directory", type=Path, help="holds problem.json and data.npy")
    parser.add_argument("--lu", choices=sorted(dl.lu_solver_methods()), default="petsc", help="sparse direct solver")
    parser.add_argument("--gauss-newton-steps", type=positive_integer, default=5, help="steps before full Newton")
    parser.add_argument("--repeats", type=positive_integer, default=3, help="timings of the probe, best one kept")
    options = parser.parse_args()
    dl.set_log_level(dl.LogLevel.WARNING)
    petsc = ".".join(map(str, PETSc.Sys.getVersion()))
    run(lambda: benchmark(options), {"hippylib": hp.__version__, "dolfin": dl.__version__, "petsc": petsc})


if __name__ == "__main__":
    main()
