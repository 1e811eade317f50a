"""`run`, `evaluate` and `invert`."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from datetime import timedelta
from os import PathLike
from typing import Any

import numpy as np

from ._job import Task
from ._results import Inversion, Result
from ._session import Overrides, Problem, Session, list_of_names, whole_number

LONGEST_SECONDS = 1e12


def _threads(threads: int | None) -> int:
    return 0 if threads is None else whole_number("threads", threads, 1, 1024)


def run(
    problem: Problem,
    *,
    budget: int | None = None,
    forecasts: str | Sequence[str] | None = None,
    std: float | None = None,
    seed: int | None = None,
    data: Any = None,
    drop: int | None = None,
    target: Mapping[str, float] | None = None,
    prove: bool = False,
    time_limit: float = 300.0,
    budget_curve: bool = False,
    true_gain: bool = False,
    cache: str | PathLike[str] | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Result:
    """Finds the design with the best worst case.

    Args:
        problem: A problem file, a PEST control file, or a dict with a problem file's keys. In a dict, an array, a frame
            or a pyEMU matrix may stand for a file, and "model" may be a callable or a `Model`.
        budget: How many sensors to add, in place of the problem's.
        forecasts: Choose for these alone: names, groups or wildcards.
        std: The noise of the readings that state none.
        seed: In place of the problem's.
        data: What has been measured, in any form that `invert` takes. Its sensors count as installed, and the model is
            linearised at draws from the posterior.
        drop: Find which of the installed sensors, so many of them, are missed least.
        target: A standard deviation for each of some forecasts. Find the cheapest design that meets them all.
        prove: Also cover every feasible design, within `time_limit` seconds.
        budget_curve: Also solve each smaller budget.
        true_gain: Also bracket the information gain without linearisation.
        cache: A folder in which your own model's runs, or a built-in model's samples, are kept and found again.
        threads: By default, one for each core. The result does not depend on it.
        executor: Spreads the runs of your own model. Without one, they are made in turn on the calling thread.
        progress: Whether to show it on standard error. By default it is shown on a terminal or in a notebook.

    Raises:
        ValueError: For bad input, with the cause and the cure.
        RuntimeError: For a computation that failed.
    """
    if not isinstance(time_limit, int | float | np.number) or not time_limit >= 0:
        raise ValueError(f"time_limit: {time_limit!r} will not do; give a number of seconds, from 0")
    task = Task("run", prove=bool(prove), budget_curve=bool(budget_curve), true_gain=bool(true_gain), cache=cache)
    task.time_limit, task.threads = timedelta(seconds=min(float(time_limit), LONGEST_SECONDS)), _threads(threads)
    session = Session(task, Overrides(budget, forecasts, std, seed, drop, target), executor, progress)
    return Result(session.answer(problem, data), session.failed_runs, session.runs())


def evaluate(
    problem: Problem,
    sensors: str | Sequence[str],
    *,
    forecasts: str | Sequence[str] | None = None,
    std: float | None = None,
    seed: int | None = None,
    data: Any = None,
    target: Mapping[str, float] | None = None,
    true_gain: bool = False,
    cache: str | PathLike[str] | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Result:
    """Finds the worst case of the design with these sensors and the installed ones. The rest is as in `run`."""
    task = Task("evaluate", sensors=list_of_names("sensors", sensors), true_gain=bool(true_gain), cache=cache)
    task.threads = _threads(threads)
    session = Session(task, Overrides(None, forecasts, std, seed, target=target), executor, progress)
    return Result(session.answer(problem, data), session.failed_runs, session.runs())


def invert(
    problem: Problem,
    data: Any,
    *,
    std: float | None = None,
    cache: str | PathLike[str] | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Inversion:
    """Finds the MAP point and its uncertainty from measured readings. The rest is as in `run`.

    Args:
        data: A table or its path, with `name`, `value` and perhaps `time`; a dict or a series of values by name; or
            an array with a value for each reading. In the last three, NaN stands for a reading that was not measured.
    """
    task = Task("invert", cache=cache, threads=_threads(threads))
    session = Session(task, Overrides(None, None, std, None), executor, progress)
    answer = session.answer(problem, data)
    return Inversion(answer, session.failed_runs, session.runner.prior if session.runner else None)
