"""How a study takes the user's own model: by its derivatives, by differences, or by an ensemble of runs."""

import numpy as np

from . import _native
from ._arrays import Floats, floats
from ._job import Task
from ._keys import PLACES, Keys, table_in
from ._progress import Progress
from ._runner import Runner
from ._tables import by_position

MOST_RUNS_FOR_DIFFERENCES = 5000
SAMPLES = 32
RUNS = "the model's runs"


def name_outputs(keys: Keys, runner: Runner) -> list[str] | None:
    """Puts the forecasts last, and gives the readings' names."""
    forecasts = table_in(keys, "utility").get("forecasts", [])
    if isinstance(forecasts, str) or not all(isinstance(name, str) for name in forecasts):
        raise ValueError('problem["utility"]["forecasts"]: with your own model, give a list of names')
    runner.put_last(list(forecasts))
    if runner.names is None:
        return None
    readings, sensors = runner.names[: runner.count - len(forecasts)], table_in(keys, "sensors")
    if "points" in sensors and "file" not in sensors:
        label = 'problem["sensors"]["points"]'
        sensors["file"] = {"name": readings} | by_position(floats(sensors.pop("points"), label), PLACES, label)
    return readings


def _linearizations(keys: Keys, runner: Runner) -> int:
    """Fixes their number, so that the cost is known at the start."""
    if runner.model.linear:
        return 1
    utility = table_in(keys, "utility")
    samples = utility.setdefault("samples", SAMPLES)
    fresh = table_in(keys, "assess").get("fresh_samples")
    if not isinstance(samples, int | np.integer) or not isinstance(fresh, int | np.integer | None):
        raise ValueError('problem: "samples" and "fresh_samples" must be whole numbers')
    return int(samples + (max(min(samples, 16), samples // 2) if fresh is None else fresh))


def _needs_derivatives(keys: Keys, task: Task) -> bool:
    utility = table_in(keys, "utility")
    asks = utility.get("criterion") in ("variance", "fixed-map") or utility.get("linearize") == "map"
    return asks or task.command == "invert" or task.true_gain


def takes_ensemble(keys: Keys, runner: Runner, task: Task) -> bool:
    model = runner.model
    if model.method == "ensemble" and _needs_derivatives(keys, task):
        raise ValueError('method: an ensemble gives only "forecast" and "information-gain"; use "differences" for this')
    if model.method != "auto" or model.jacobian or model.adjoint or model.linear or _needs_derivatives(keys, task):
        return model.method == "ensemble"
    trial: Keys = {name: dict(table_in(keys, name)) for name in ("utility", "assess")}
    return _linearizations(trial, runner) * (2 * len(runner.prior.mean) + 1) > MOST_RUNS_FOR_DIFFERENCES


def set_model(problem: _native.Problem, keys: Keys, runner: Runner, task: Task) -> str | None:
    """Says what differences will cost, if they are needed."""
    model = runner.model
    runner.try_derivatives()
    given = [name for name in ("jacobian", "adjoint") if getattr(model, name)]
    problem.set_model(runner.prior.native, runner.count, given or ["jacobian"], bool(given), model.linear)
    if given:
        return None
    each = 2 * len(runner.prior.mean) + 1
    if task.command == "invert":
        return f"derivatives are central differences, which take {each:,} runs of the model for each Newton step"
    runs = f"{each * _linearizations(keys, runner):,} runs of the model"
    if table_in(keys, "utility").get("linearize") == "map" and not model.linear:
        runs += " for each of about ten Newton steps"
    return (
        f"derivatives are central differences, which take {runs}" + ", and the true gain some 30,000" * task.true_gain
    )


def set_runs(problem: _native.Problem, runner: Runner, outputs: Floats) -> None:
    problem.set_matrix(RUNS, (1, *outputs.shape), outputs.tobytes(), [None, runner.names])


def run_ensemble(runner: Runner, seed: int, progress: Progress) -> Floats:
    count, outputs = runner.model.runs, []
    progress.update("running the model", 0.0)
    for output in runner.forward(runner.prior.draw(seed, index) for index in range(count)):
        outputs.append(output)
        progress.update(share=len(outputs) / count)
    return np.array(outputs)
