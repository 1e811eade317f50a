"""One call of the package, from what its user gave to the native answer."""

import json
import math
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from . import _cost, _native, _own
from ._arrays import Floats, Vector, is_path, is_series
from ._drawn import Runs
from ._job import Task, carry_out
from ._keys import Inputs, Keys, copied, table_in
from ._messages import StudyWarning, Wording
from ._model import Model
from ._prior import take_priors
from ._progress import Progress
from ._pst import Pst, as_problem
from ._runner import Runner
from ._simulator import Simulator
from ._tables import columns_of, named_values

Problem = str | PathLike[str] | Mapping[str, Any] | Pst


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise ValueError(f"{name}: {value!r} will not do; give a whole number from {least} to {most}")
    return int(value)


def positive_number(name: str, value: object) -> float:
    if not isinstance(value, int | float | np.number) or not 0 < value < math.inf:
        raise ValueError(f"{name}: {value!r} will not do; give a number above 0")
    return float(value)


def list_of_names(label: str, names: str | Sequence[str]) -> list[str]:
    if not isinstance(names, Iterable):
        raise ValueError(f"{label}: must be a name or a list of names, not {type(names).__name__}")
    return [names] if isinstance(names, str) else [str(name) for name in names]


@dataclass(frozen=True)
class Overrides:
    """As the command's flags."""

    budget: int | None
    forecasts: str | Sequence[str] | None
    std: float | None
    seed: int | None
    drop: int | None = None
    target: Mapping[str, float] | None = None

    def targets(self) -> dict[str, float]:
        if self.target is None:
            return {}
        if not hasattr(self.target, "items"):
            raise ValueError(f'target: must be a dict such as {{"farm": 0.1}}, not {type(self.target).__name__}')
        return {str(name): positive_number(f'target["{name}"]', std) for name, std in self.target.items()}

    def apply(self, problem: _native.Problem) -> None:
        if self.budget is not None:
            problem.set_budget(whole_number("budget", self.budget, 0, 2**31))
        if self.forecasts is not None and (names := list_of_names("forecasts", self.forecasts)):
            problem.set_forecasts(names)
        if self.std is not None:
            problem.set_std(positive_number("std", self.std))
        if self.seed is not None:
            problem.set_seed(whole_number("seed", self.seed, 0, 2**64 - 1))
        if self.drop is not None:
            problem.set_drop(whole_number("drop", self.drop, 0, 2**31))
        for name, std in self.targets().items():
            problem.set_target(name, std)


class Session:
    def __init__(self, task: Task, overrides: Overrides, executor: Executor | None, progress: bool | None) -> None:
        self.task, self.overrides, self.executor = task, overrides, executor
        self.progress, self.wording = Progress(progress), Wording()
        self.simulator: Simulator | None = None
        self.runner: Runner | None = None
        # Of the user's own model, besides the first.
        self.scenarios: list[str] = []
        # The names that the user's own model gives its readings.
        self.names: list[str] | None = None
        # The keys and the ensembles to go on with, if the linear fit of an ensemble is contradicted by its own runs.
        self.keys_from_runs: Keys | None = None
        self.ensembles: list[Floats] = []
        self.assumptions: list[str] = []
        self.cautions: list[str] = []
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise ValueError(f"executor: {executor!r} will not do; give one such as ProcessPoolExecutor()")

    @property
    def failed_runs(self) -> int:
        return self.runner.tally.failures if self.runner else 0

    def runs(self) -> list[Runs]:
        """Of the user's own model, for each scenario."""
        if self.runner is None:
            return []
        names = self.runner.all_names
        return [Runs(names, drawn.outputs(len(names))) for drawn in self.runner.drawn]

    def answer(self, problem: Problem, data: Any = None) -> _native.Answer:
        try:
            with tempfile.TemporaryDirectory() as folder, self.wording.refusals():
                inputs = Inputs(_native.Problem(), Path(folder), self.wording)
                if data is not None or self.task.command == "invert":
                    self._set_data(data, inputs)
                self._state(problem, inputs)
                if self.task.command == "invert":
                    self.overrides.apply(inputs.problem)
                    answer = self._carry_out(inputs)
                else:
                    answer = self._design(inputs)
        finally:
            self.progress.clear()
            if self.simulator:
                self.simulator.stop(was_interrupted=isinstance(sys.exception(), KeyboardInterrupt))
        self._reword(answer)
        return answer

    def _carry_out(self, inputs: Inputs) -> _native.Answer:
        return carry_out(inputs.problem, self.task, self.runner, self.progress, self._announce)

    def _design(self, inputs: Inputs) -> _native.Answer:
        self.overrides.apply(inputs.problem)
        answer = self._carry_out(inputs)
        if self.runner is None or self.keys_from_runs is None:
            return answer
        check = json.loads(answer.json())["linearization"]
        if check["held"] is not False:
            return answer
        inputs = Inputs(_native.Problem(), inputs.folder, self.wording)
        self._announce("the ensemble's linear fit did not hold, so the design is chosen without it, on the same runs")
        inputs.set_keys(self.keys_from_runs)
        _own.set_runs(inputs.problem, self.runner, self.ensembles)
        self.overrides.apply(inputs.problem)
        answer = self._carry_out(inputs)
        answer.follow_failed_check(check["statement"])
        return answer

    def _state(self, problem: Problem, inputs: Inputs) -> None:
        problem = as_problem(problem)
        if isinstance(problem, str | PathLike):
            inputs.problem.load(problem)
            return
        if not isinstance(problem, Mapping):
            raise ValueError(f"problem: must be a path or a dict, not {type(problem).__name__}")
        self.wording.is_dict, keys = True, copied(problem)
        if callable(model := keys.get("model")) or isinstance(model, Model):
            self._state_own(model if isinstance(model, Model) else Model(model), keys, inputs)
        else:
            inputs.set_keys(keys)

    def _state_own(self, model: Model, keys: Keys, inputs: Inputs) -> None:
        runner = self.runner = self._start_runner(model, keys)
        chosen = self.overrides.forecasts
        chosen_names = None if chosen is None else list_of_names("forecasts", chosen)
        self.names = _own.name_outputs(keys, runner, chosen_names, list(self.overrides.targets()))
        self.overrides = replace(self.overrides, forecasts=None)
        if _own.takes_ensemble(keys, runner, self.task):
            self._state_runs(runner, keys, inputs)
            return
        cost = _cost.plan(keys, runner, self.task)
        self._state_model(runner, keys, inputs)
        takes_differences = not (model.jacobian or model.adjoint) and _cost.takes_derivatives(keys, runner, self.task)
        if takes_differences and model.step is None:
            self._announce(f"{cost}, after a few that choose their step")
            self.cautions += runner.choose_steps()
        else:
            self._announce(cost)

    def _start_runner(self, model: Model, keys: Keys) -> Runner:
        """Takes the model and its priors out of the keys, and makes the first run."""
        del keys["model"]
        base, others = take_priors(keys)
        self.scenarios = [name for name, _ in others]
        priors = [base, *(prior for _, prior in others)]
        self.cautions += [caution for prior in priors for caution in prior.cautions]
        if model.linear and not all(prior.native.is_gaussian for prior in priors):
            self.cautions.append("linear=True has no effect unless every parameter is normal")
            model = replace(model, linear=False)
        self.simulator = Simulator(model, base.layout, self.executor, self.task.cache)
        # The runs are kept here, so the study need keep nothing.
        self.task.cache = None
        return Runner(self.simulator, priors)

    def _state_model(self, runner: Runner, keys: Keys, inputs: Inputs) -> None:
        self.task.fields = self.task.command == "invert"
        needs_derivatives = _cost.takes_derivatives(keys, runner, self.task)
        _own.set_model(inputs.problem, runner, self.scenarios, needs_derivatives=needs_derivatives)
        inputs.set_keys(keys)
        if self.names is not None:
            inputs.problem.set_names(self.names)

    def _state_runs(self, runner: Runner, keys: Keys, inputs: Inputs) -> None:
        _own.state_ensembles(keys, runner, self.scenarios)
        # As it would be with derivatives.
        table_in(keys, "utility").setdefault("criterion", _native.default_criterion())
        if "samples" in table_in(keys, "utility"):
            self.cautions.append('`samples` has no effect on an ensemble; set `runs`, or method="differences"')
        self._rehearse(runner, keys, inputs.folder)
        count = f"{runner.model.runs:,} runs of the model{_cost.in_each_scenario(runner)}"
        self._announce(f"an ensemble stands in for derivatives, which takes {count}")
        seed = keys.get("seed", 1) if self.overrides.seed is None else self.overrides.seed
        if _own.may_go_on_from_runs(keys, runner) and not (self.task.has_data or self.overrides.target):
            self.keys_from_runs = _cost.without_linearizing(keys)
        inputs.set_keys(keys)
        self.ensembles = _own.run_ensembles(runner, seed, self.progress)
        _own.set_runs(inputs.problem, runner, self.ensembles)

    def _rehearse(self, runner: Runner, keys: Keys, folder: Path) -> None:
        """With made-up runs, so that a slip in the keys shows before the real ones are spent."""
        trial = Inputs(_native.Problem(), folder, self.wording)
        trial.set_keys(copied(keys))
        _own.set_runs(trial.problem, runner, [np.outer(np.arange(4.0), np.ones(runner.count))] * len(runner.priors))
        self.overrides.apply(trial.problem)
        carry_out(trial.problem, replace(self.task, is_rehearsal=True), None, Progress(False), self._announce)

    def _announce(self, cost: str) -> None:
        self.progress.say(cost)
        self.assumptions.append(cost)

    def _set_data(self, data: Any, inputs: Inputs) -> None:
        if is_path(data):
            self.task.data_file = str(data)
        elif not is_series(data) and columns_of(data, "data"):
            self.task.data_file = inputs.table(named_values(data, "value", "data"), "data")
        elif (vector := Vector.of(data, "data")).names is None:
            self.task.data_values = vector.values.tobytes()
        else:
            measured = {
                name: value for name, value in zip(vector.names, vector.values, strict=True) if ~np.isnan(value)
            }
            self.task.data_file = inputs.table(named_values(measured, "value", "data"), "data")

    def _reword(self, answer: _native.Answer) -> None:
        result = json.loads(answer.json())
        problem = json.dumps(result["problem"])
        for path, label in self.wording.labels.items():
            problem = problem.replace(json.dumps(path), json.dumps(label))
        cautions = self.cautions + [self.wording.translate(warning) for warning in result["warnings"]]
        failures = self.runner.tally.note() if self.runner else None
        if failures:
            cautions = [failures, *(caution for caution in cautions if "failed, and were dropped" not in caution)]
        if self.simulator:
            cautions += self.simulator.cautions()
            self._tell_of_kept_runs(self.simulator)
        assumptions = [self.wording.translate(line) for line in result.get("assumptions", [])]
        answer.reword(problem, cautions, self.assumptions + assumptions)
        for caution in cautions:
            details = self.runner.tally.details() if self.runner and caution is failures else ""
            warnings.warn(caution + details, StudyWarning, stacklevel=4)

    def _tell_of_kept_runs(self, simulator: Simulator) -> None:
        """Not in the result, which is the same with a cache as without."""
        if simulator.found:
            retry = f"; retry_failed=True would try the {simulator.found_failed:,} failed ones again"
            self.progress.say(f"{simulator.found:,} runs came from the cache" + retry * bool(simulator.found_failed))
