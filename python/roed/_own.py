"""How a study takes the user's own model: by its derivatives, by differences, or by an ensemble of runs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from . import _cost, _native
from ._arrays import Floats, floats, is_frame, names_of, order_of, refuse_without_room
from ._job import Task
from ._keys import PLACES, Keys, as_points, table_in
from ._progress import Progress
from ._runner import Runner
from ._tables import by_position

POINTS = 'problem["sensors"]["points"]'
RUNS = "the model's runs"
# The result holds one, two are on the way across, and the study keeps one.
COPIES_OF_RUNS = 4


def name_outputs(keys: Keys, runner: Runner, chosen: list[str] | None, targeted: list[str]) -> list[str] | None:
    """Puts the forecasts last, and gives the readings' names. Those `chosen` replace the keys' own."""
    utility, sensors = table_in(keys, "utility"), table_in(keys, "sensors")
    units = _units_by_name(utility.get("forecasts", []))
    declared = list(units)
    if isinstance(targets := utility.get("targets"), Mapping):
        targeted = [*map(str, targets), *targeted]
    names = runner.names or _default_names(runner.count, declared or targeted)
    judged = _places(names, [*(chosen or declared), *targeted])
    forecasts = {*judged, *_places(names, declared)}
    readings = [place for place in range(runner.count) if place not in forecasts]
    runner.arrange(readings + judged, names)
    unit_at = {place: unit for pattern, unit in units.items() if unit for place in _places(names, [pattern])}
    utility["forecasts"] = [{"name": names[at], "unit": unit_at[at]} if at in unit_at else names[at] for at in judged]
    if chosen:
        utility["criterion"] = "forecast"
    if runner.names is None:
        return None
    own, points = runner.names[: len(readings)], sensors.get("points")
    if points is not None and is_frame(points) and names_of(points.index):
        points = points.iloc[order_of(names_of(points.index), own, POINTS)]
    if points is not None and "file" not in sensors:
        sensors["file"] = {"name": own} | by_position(floats(as_points(points), POINTS), PLACES, POINTS)
        del sensors["points"]
    return own


def _units_by_name(forecasts: Any) -> dict[str, Any]:
    """Each forecast is a name, or a dict with a "name" and a "unit"."""
    entries = [each if isinstance(each, Mapping) else {"name": each} for each in forecasts]
    are_whole = all(isinstance(entry.get("name"), str) and entry.keys() <= {"name", "unit"} for entry in entries)
    if isinstance(forecasts, str) or not are_whole:
        raise ValueError('problem["utility"]["forecasts"]: with your own model, give a list of names')
    return {entry["name"]: entry.get("unit") for entry in entries}


def _default_names(count: int, forecasts: list[str]) -> list[str]:
    """A forecast with a name of the user's own is among the last outputs."""
    numbered = [f"s{place}" for place in range(count)]
    last = [name for name in forecasts if not any(fnmatchcase(other, name) for other in numbered)]
    if len(last) >= count or any("*" in name or "?" in name for name in last):
        raise ValueError(f"the model's {count} outputs have no names, so list each forecast: they are the last of them")
    return numbered[: count - len(last)] + last


def _places(names: list[str], patterns: Iterable[str]) -> list[int]:
    places: list[int] = []
    for pattern in patterns:
        like = [place for place, name in enumerate(names) if fnmatchcase(name.lower(), pattern.lower())]
        if not (found := [names.index(pattern)] if pattern in names else like):
            raise ValueError(
                f"there is no forecast `{pattern}`; name one of the model's outputs, such as `{names[-1]}`"
            )
        places += found
    return list(dict.fromkeys(places))


def _needs_derivatives(keys: Keys, task: Task) -> bool:
    utility = table_in(keys, "utility")
    criterion = str(utility.get("criterion"))
    linearize = str(utility.get("linearize"))
    return not _native.runs_serve(criterion, linearize, task.command == "invert", task.true_gain)


def takes_ensemble(keys: Keys, runner: Runner, task: Task) -> bool:
    """Neither `samples` nor any other count decides it, so that asking for more never changes the method."""
    model = runner.model
    if model.method == "ensemble" and _needs_derivatives(keys, task):
        raise ValueError(f'method: an ensemble gives only {_native.criteria_of_runs()}; use "differences" for this')
    if model.method != "auto" or model.jacobian or model.adjoint or model.linear or _needs_derivatives(keys, task):
        return model.method == "ensemble"
    return not _cost.is_from_runs(keys, runner) and not _cost.can_afford_differences(runner)


def may_go_on_from_runs(keys: Keys, runner: Runner) -> bool:
    """Whether an ensemble that its own runs contradict gives way to a design without linearising."""
    return runner.model.method == "auto" and not {"linearize", "targets"} & table_in(keys, "utility").keys()


@dataclass(frozen=True)
class Abilities:
    """The native part reads these attributes by name."""

    outputs: int
    derivatives: list[str]
    is_checked: bool
    is_linear: bool


def set_model(problem: _native.Problem, runner: Runner, scenarios: list[str], *, needs_derivatives: bool) -> None:
    model = runner.model
    if needs_derivatives:
        runner.try_derivatives()
    given = [name for name in ("jacobian", "adjoint") if getattr(model, name)]
    abilities = Abilities(runner.count, given or ["jacobian"], bool(given and model.check), bool(model.linear))
    others = [(name, prior.native) for name, prior in zip(scenarios, runner.priors[1:], strict=True)]
    problem.set_model(abilities, runner.prior.native, others)
    if runner.prior.names:
        problem.set_parameter_names(runner.prior.names)


def state_ensembles(keys: Keys, runner: Runner, scenarios: list[str]) -> None:
    """Makes the keys those of a file of runs for each scenario."""
    shape = (len(runner.priors) * runner.model.runs, len(runner.all_names))
    refuse_without_room(shape, COPIES_OF_RUNS, "runs", "ask for fewer runs, or give fewer outputs")
    keys["model"] = {"kind": "ensemble", "file": _label_of_runs(0)}
    others = [{"name": name, "model": {"file": _label_of_runs(place)}} for place, name in enumerate(scenarios, 1)]
    if others:
        keys["scenarios"] = [*keys.get("scenarios", []), *others]


def set_runs(problem: _native.Problem, runner: Runner, ensembles: list[Floats]) -> None:
    for scenario, outputs in enumerate(ensembles):
        problem.set_matrix(_label_of_runs(scenario), (1, *outputs.shape), outputs.tobytes(), [None, runner.names])


def run_ensembles(runner: Runner, seed: int, progress: Progress) -> list[Floats]:
    ensembles = np.empty((len(runner.priors), runner.model.runs, runner.count))
    progress.update("running the model", 0.0)
    for scenario, ensemble in enumerate(ensembles):
        for index, outputs in enumerate(runner.ensemble(scenario, seed)):
            ensemble[index] = outputs
            progress.update(share=(scenario + (index + 1) / len(ensemble)) / len(ensembles))
    return list(ensembles)


def _label_of_runs(scenario: int) -> str:
    return f"{RUNS} in scenario {scenario + 1}" if scenario else RUNS
