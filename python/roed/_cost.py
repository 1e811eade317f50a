"""How many runs of the user's own model a study will take, worked out before the first of them."""

from typing import Any

import numpy as np

from . import _native
from ._job import Task
from ._keys import Keys, copied, table_in
from ._runner import Runner

# Differences may take this many runs unasked.
MOST_RUNS_FOR_DIFFERENCES = 5000
COUNTS = _native.counts()
# The values of `linearize` for which each sample is a fit to data.
FITTED = ("map", "posterior")

LINEARIZING_KEYS = ("samples", "max_samples", "precision", "route", "rank", "oversampling")


def is_from_runs(keys: Keys, runner: Runner) -> bool:
    return table_in(keys, "utility").get("linearize") == "none" and not runner.model.linear


def takes_derivatives(keys: Keys, runner: Runner, task: Task) -> bool:
    return task.command == "invert" or task.true_gain or not is_from_runs(keys, runner)


def can_afford_differences(runner: Runner) -> bool:
    first = COUNTS["first_samples"]
    linearizations = first + _native.default_fresh_samples(first, False)
    return linearizations * runner.prior.runs_for_differences <= MOST_RUNS_FOR_DIFFERENCES


def without_linearizing(keys: Keys) -> Keys:
    """A copy of the keys that asks for a design from runs alone."""
    keys = copied(keys)
    utility = table_in(keys, "utility")
    keys["utility"] = {key: value for key, value in utility.items() if key not in LINEARIZING_KEYS}
    keys["utility"]["linearize"] = "none"
    table_in(keys, "assess").pop("fresh_samples", None)
    return keys


def _runs_alone(keys: Keys) -> int:
    """The most runs that a design without linearising takes."""
    ranking = _count(keys, "utility", "samples")
    others = _count(keys, "assess", "fresh_samples")
    return (COUNTS["ranking_runs"] if ranking is None else ranking) + (
        COUNTS["estimating_runs"] if others is None else others
    )


def plan(keys: Keys, runner: Runner, task: Task) -> str:
    """Says what the study will cost. With differences, it caps the samples to keep its word."""
    model = runner.model
    ending = in_each_scenario(runner) + ", and the true gain up to some 55,000" * task.true_gain
    if task.command != "invert" and is_from_runs(keys, runner):
        return f"nothing is linearised, which takes up to {_runs_alone(keys):,} runs of the model{ending}"
    if not (model.jacobian or model.adjoint):
        count = _runs_to_linearize(keys, runner, task, runner.prior.runs_for_differences)
        return f"derivatives are central differences, which take {count}{ending * (task.command != 'invert')}"
    count = _runs_to_linearize(keys, runner, task, 1)
    calls = "a call of `jacobian`" if model.jacobian else "a call of `adjoint` for each output"
    checks = ", after a few that check the derivatives" * model.check
    return f"the model's own derivatives take {count}{ending}{checks}; a run that is linearised also takes {calls}"


def in_each_scenario(runner: Runner) -> str:
    return f" in each of {len(runner.priors)} scenarios" * (len(runner.priors) > 1)


def _runs_to_linearize(keys: Keys, runner: Runner, task: Task, each: int) -> str:
    """One linearisation takes `each` runs."""
    if task.command == "invert":
        return f"{each:,} run{'s' * (each > 1)} of the model for each Newton step"
    linearize = str(table_in(keys, "utility").get("linearize"))
    if runner.model.linear:
        return f"{each + COUNTS['linearity_runs']:,} runs of the model"
    if linearize == "mean":
        fit = f", after {each:,} for each Newton step of the fit to the data" * task.has_data
        return f"{each + _native.runs_to_check(linearize):,} runs of the model with their check{fit}"
    if task.has_data:
        linearize = "posterior"
    steps = " for each of about ten Newton steps" * (linearize in FITTED)
    return f"{_runs_of_samples(keys, each, linearize)} runs of the model{steps}"


def _runs_of_samples(keys: Keys, each: int, linearize: str) -> str:
    utility = table_in(keys, "utility")
    samples = _count(keys, "utility", "samples")
    grows = samples is None and utility.get("route", "gram") == "gram"
    if grows and each > 1:
        utility.setdefault("max_samples", _affordable_samples(each, linearize))
    if grows:
        samples = _count(keys, "utility", "max_samples") or COUNTS["most_samples"]
    if samples is None:
        samples = COUNTS["first_samples"]
    fresh = _count(keys, "assess", "fresh_samples")
    if fresh is None:
        fresh = _native.default_fresh_samples(samples, grows)
    for_check = max(_native.runs_to_check(linearize) - samples, 0)
    return "up to " * grows + f"{each * (samples + fresh) + for_check:,}"


def _affordable_samples(each: int, linearize: str) -> int:
    """The most samples, in whole steps of growth, whose differences stay within the limit."""
    first = COUNTS["first_samples"]
    newton_steps = 10 if linearize in FITTED else 1
    for samples in range(COUNTS["most_samples"], first, -first):
        linearizations = samples + _native.default_fresh_samples(samples, True)
        if newton_steps * each * linearizations <= MOST_RUNS_FOR_DIFFERENCES:
            return samples
    return first


def _count(keys: Keys, table: str, key: str) -> int | None:
    value: Any = table_in(keys, table).get(key)
    if not isinstance(value, int | np.integer | None):
        counts = '"max_samples"' if key == "max_samples" else '"samples" and "fresh_samples"'
        raise ValueError(f"problem: {counts} must be whole numbers")
    # A number out of range is refused with the other keys.
    return None if value is None else min(max(int(value), 0), 2**31)
