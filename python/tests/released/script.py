"""A user's script, written against the second release. It prints what it sees as JSON, and is never edited."""

import dataclasses
import json
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import roed

TIMES = np.arange(8.0)
ROWS = ["north", "south", "middle", "east", "outflow"]
JACOBIAN = pd.DataFrame(
    [[1.0, 0.1, 0.3], [0.2, 2.0, -0.4], [0.5, 0.5, 0.9], [-0.7, 0.2, 0.1], [0.3, 1.0, 0.6]],
    index=ROWS,
    columns=["conductivity", "recharge", "storage"],
)
LINEAR = {
    "model": {"kind": "sensitivities", "jacobians": [JACOBIAN]},
    "prior": {"std": pd.Series({"recharge": 0.3, "storage": 0.5, "conductivity": 1.0})},
    "sensors": {"budget": 2},
    "noise": {"std": {"min": 0.05, "max": 0.2}},
    "utility": {"forecasts": ["outflow"]},
}
FLOW = {
    "mesh": {"size": [1, 1], "cells": [4, 4]},
    "model": {"kind": "diffusion", "boundary": {"bottom": {"value": 0}, "top": {"value": 1}}},
    "prior": {"std": 1.0, "correlation_length": 0.5},
    "sensors": {"points": np.array([[0.2, 0.3], [0.7, 0.4], [0.45, 0.8]]), "budget": 2},
    "noise": {"std": 0.02},
    "utility": {"samples": 3, "forecasts": [{"name": "inflow", "boundary": "top"}]},
}


def decay(m):
    return m[0] * np.exp(-m[1] * TIMES)


def decay_jacobian(m):
    return np.column_stack([np.exp(-m[1] * TIMES), -TIMES * decay(m)])


def decay_adjoint(m, weights):
    return decay_jacobian(m).T @ weights


def named_decay(m):
    return {"total": m[0] / m[1]} | {f"day{day}": value for day, value in enumerate(decay(m)[:4])}


def fragile_decay(m):
    return decay(m) if m[0] < 1.2 else np.full(len(TIMES), np.nan)


EXACT = roed.Model(decay, jacobian=decay_jacobian)


def own(model=EXACT, **tables):
    keys = {
        "model": model,
        "prior": {"mean": [1.0, 0.3], "std": [0.2, 0.05]},
        "sensors": {"budget": 2},
        "noise": {"std": 0.02},
        "utility": {"samples": 8},
    }
    return keys | tables


def part(value):
    return None if value is None else dataclasses.asdict(value)


def design(result):
    return {
        "design": result.design,
        "installed": result.installed,
        "added": result.added,
        "criterion": result.criterion,
        "samples": result.samples,
        "utility": result.worst_case.utility,
        "standard_error": result.worst_case.standard_error,
        "parameters": result.worst_case.parameters,
        "scenario": result.worst_case.scenario,
        "certified": result.worst_case.certified,
        "installed_utility": result.installed_utility,
        "forecasts": {name: part(forecast) for name, forecast in result.forecasts.items()},
        "first_worth": [part(worth) for worth in result.worth[:2]],
        "optimality": part(result.optimality),
        "fresh_samples": part(result.fresh_samples),
        "true_gain": part(result.true_gain),
        "assumptions": result.assumptions,
        "warnings": result.warnings,
        "failed_runs": result.failed_runs,
    }


def inversion(fit):
    return {
        "converged": fit.converged,
        "map": fit.map[:3].tolist(),
        "prior_std": fit.prior_std[:3].tolist(),
        "posterior_std": fit.posterior_std[:3].tolist(),
        "fitted": fit.fitted,
        "predicted": fit.predicted,
        "information_gain": fit.information_gain,
        "forecasts": {name: part(forecast) for name, forecast in fit.forecasts.items()},
        "columns": {table: list(fit.to_frame(table).columns) for table in ("readings", "parameters")},
    }


def from_files():
    subprocess.run([sys.executable, "-m", "roed", "init", "--example", "pest"], check=True, capture_output=True)
    yield "control file", design(roed.run("valley.pst", budget=2, forecasts="wetland_head", std=0.05, prove=True))
    result = roed.run(Path("problem.toml"), budget_curve=True, threads=1, progress=False)
    yield "problem file", design(result)
    yield "given design", design(roed.evaluate(".", result.added[:1], forecasts=["river_*"]))
    result.save("saved")
    yield "saved files", sorted(path.name for path in Path("saved").iterdir())
    tables = ("worth", "design", "forecasts", "sensors", "budget_curve")
    yield "frames", {table: list(result.to_frame(table).columns) for table in tables}
    yield "budget curve", result.to_dict()["budget_curve"]
    yield "pickled", repr(pickle.loads(pickle.dumps(result)))
    yield "report", result.added[0] in result.to_html()


def from_arrays():
    result = roed.run(LINEAR, prove=True, true_gain=True)
    yield "frame", design(result) | {"gap": part(result.gap), "problem": result.to_dict()["problem"]}
    correlated = {"prior": {"covariance": np.eye(3) + 0.3}, "noise": {"std": [0.1, 0.2, 0.1, 0.3]}}
    yield "covariances", design(roed.run(LINEAR | correlated, forecasts="outflow"))
    table = pd.DataFrame({"x": [0.0, 1.0, 2.0, 3.0], "cost": [1, 2, 3, 1]}, index=ROWS[:4])
    sensors = {"file": table, "installed": ["east"], "max_cost": 3}
    scenarios = [{"name": "wide", "prior": {"std": 2.0}}]
    yield "table and scenario", design(roed.run(LINEAR | {"sensors": sensors, "scenarios": scenarios}))
    gram = {"model": {"kind": "sensitivities", "gram": JACOBIAN @ JACOBIAN.T}, "prior": None}
    yield "gram", design(roed.run(LINEAR | gram))
    runs = pd.DataFrame(np.sin(np.outer(np.arange(30.0), [1.0, 2.3, 3.7])) @ JACOBIAN.to_numpy().T, columns=ROWS)
    runs.loc[4, "south"] = np.nan
    yield "runs", design(roed.run(LINEAR | {"model": {"kind": "ensemble", "file": runs}, "prior": None}))


def from_a_mesh():
    yield "flow", design(roed.run(FLOW, seed=4, cache="cache"))
    yield "cached samples", roed.evaluate(FLOW, "s0", seed=4, cache="cache").to_dict()["ensemble"]["cached"]
    yield "flow inverted", inversion(roed.invert(FLOW, pd.DataFrame({"name": ["s0", "s2"], "value": [0.35, 0.7]})))
    square = (np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0.4, 0.6]]), np.array([[i, (i + 1) % 4, 4] for i in range(4)]))
    plume = {
        "mesh": {"file": square},
        "model": {"kind": "transport", "diffusivity": 0.1, "velocity": np.array([0.5, 0.0])},
        "prior": {"std": 1.0, "correlation_length": 0.8},
        "time": {"end": 0.4, "step": 0.1},
        "sensors": FLOW["sensors"] | {"times": np.array([0.2, 0.4])},
        "utility": {"criterion": "variance"},
    }
    yield "transport", design(roed.run(FLOW | plume))


def from_own_models():
    result = roed.run(own(), prove=True)
    yield "jacobian", design(result) | {"problem": result.to_dict()["problem"]}
    yield "adjoint", design(roed.run(own(roed.Model(decay, adjoint=decay_adjoint)), seed=2))
    with ThreadPoolExecutor(2) as executor:
        yield "differences", design(roed.run(own(decay), executor=executor))
    yield "ensemble", design(roed.run(own(roed.Model(decay, method="ensemble", runs=40))))
    yield "linear", design(roed.run(own(roed.Model(lambda m: m[0] + m[1] * TIMES, linear=True))))
    yield "named outputs", design(roed.run(own(named_decay), forecasts="total"))
    yield "failing runs", roed.run(own(roed.Model(fragile_decay, jacobian=decay_jacobian))).failed_runs
    for criterion in ("fixed-map", "variance"):
        yield criterion, design(roed.run(own(utility={"samples": 4, "criterion": criterion, "linearize": "map"})))
    yield "last outputs", design(roed.evaluate(own(utility={"samples": 4, "forecasts": ["late"]}), ["s1", "s4"]))
    named = roed.Model(decay, jacobian=decay_jacobian, names=[well + depth for well in "abcd" for depth in "12"])
    wells = {"budget": 1, "join": {"pattern": "^(.)"}, "installed": ["d"], "candidates": ["b", "c"]}
    yield "joined names", design(roed.run(own(named, sensors=wells)))
    placed = {
        "sensors": {"budget": 2, "points": TIMES},
        "noise": {"std": 0.02, "correlation": "exponential", "length": 2},
    }
    yield "places", design(roed.run(own(**placed)))
    yield "inverted by name", inversion(roed.invert(own(), {"s0": 1.1, "s3": 0.4}))
    yield "inverted by order", inversion(roed.invert(own(), np.where(TIMES < 2, decay([0.9, 0.25]), np.nan), std=0.05))


def broken(m):
    raise KeyError("no licence")


def refusals():
    ensemble = roed.Model(decay, method="ensemble")
    wrong = roed.Model(decay, jacobian=lambda m: 2 * decay_jacobian(m))
    gram = {"model": {"kind": "sensitivities", "gram": np.eye(5)}, "prior": None}
    runs = {"model": {"kind": "ensemble", "file": np.eye(5)}, "prior": None}
    problems = {
        "no problem": 3,
        "a misspelt key": LINEAR | {"sensors": {"budgt": 1}},
        "a misplaced key": LINEAR | {"sensors": {"criterion": "variance"}},
        "no budget": LINEAR | {"sensors": {}},
        "no noise": LINEAR | {"noise": None},
        "no kind": LINEAR | {"model": {"jacobians": [JACOBIAN]}},
        "a gap in a Jacobian": LINEAR
        | {"model": {"kind": "sensitivities", "jacobians": [JACOBIAN.replace(2.0, np.nan)]}},
        "a negative spread": LINEAR | {"prior": {"std": [1.0, -1.0, 1.0]}},
        "a mesh with a Jacobian": LINEAR | {"mesh": FLOW["mesh"]},
        "variance from a Gram matrix": LINEAR | gram | {"utility": {"criterion": "variance"}},
        "variance from runs": LINEAR | runs | {"utility": {"criterion": "variance"}},
        "a flow without a mesh": FLOW | {"mesh": None},
        "a sensor outside": FLOW | {"sensors": {"points": [[2.0, 0.5]]}},
        "an own model with a mesh": own(mesh=FLOW["mesh"]),
        "an own model with scenarios": own(scenarios=[{"name": "wet"}]),
        "an own model without a prior": own(prior={}),
        "an own model with a placed forecast": own(utility={"forecasts": [{"name": "f", "at": [0.5]}]}),
        "an own model with too few points": own(sensors={"points": [0.0, 1.0]}),
        "an own model with no forecasts": own(utility={"criterion": "forecast"}),
        "an own model with another table": own(named_decay, sensors={"file": {"name": list("abcde")}}),
        "variance from an own ensemble": own(ensemble, utility={"criterion": "variance"}),
        "fixed-map from an own ensemble": own(ensemble, utility={"criterion": "fixed-map"}),
        "MAP points from an own ensemble": own(ensemble, utility={"linearize": "map"}),
        "an unknown criterion": own(decay, utility={"criterion": "varience"}),
        "a wrong Jacobian": own(wrong),
        "a model that raises": own(broken),
    }
    for name, problem in problems.items():
        yield name, error_of(roed.run, problem)
    yield "a negative budget", error_of(roed.run, LINEAR, budget=-1)
    yield "an unknown forecast", error_of(roed.run, LINEAR, forecasts="outflaw")
    yield "an unknown output", error_of(roed.run, own(named_decay), forecasts="sum")
    yield "the true gain of an own ensemble", error_of(roed.run, own(ensemble), true_gain=True)
    yield "an unknown sensor", error_of(roed.evaluate, LINEAR, ["nort"])
    yield "inverting a Jacobian", error_of(roed.invert, LINEAR, {"north": 1.0})
    yield "an unknown reading", error_of(roed.invert, own(), {"s9": 1.0})
    yield "too few data", error_of(roed.invert, own(), [1.0, 2.0])
    yield "an unknown method", error_of(roed.Model, decay, method="guess")
    yield "an unknown table", error_of(roed.run(LINEAR).to_frame, "wells")


def error_of(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except (KeyError, RuntimeError, ValueError) as error:
        # The list of known keys grows with each release.
        return f"{type(error).__name__}: {error}".split(" Known here: ")[0]
    return "no error"


warnings.simplefilter("ignore", roed.StudyWarning)
seen = {}
for chapter in (from_files, from_arrays, from_a_mesh, from_own_models, refusals):
    for title, values in chapter():
        seen[f"{chapter.__name__}: {title}"] = values
print(json.dumps(seen))
