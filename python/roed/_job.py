"""Waiting for the native study, and serving it meanwhile."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import timedelta

from . import _native
from ._progress import Progress
from ._runner import Runner

# How long Ctrl-C may go unseen.
SECONDS_IN_A_WAIT = 0.05


@dataclass
class Task:
    """The native part reads these attributes by name."""

    command: str
    is_rehearsal: bool = False
    sensors: list[str] = field(default_factory=list)
    data_file: str | None = None
    data_values: bytes | None = None
    prove: bool = False
    time_limit: timedelta = timedelta(minutes=5)
    budget_curve: bool = False
    true_gain: bool = False
    fields: bool = True
    cache: str | os.PathLike[str] | None = None
    threads: int = 0

    @property
    def has_data(self) -> bool:
        return self.data_file is not None or self.data_values is not None


def carry_out(
    problem: _native.Problem, task: Task, runner: Runner | None, progress: Progress, announce: Callable[[str], None]
) -> _native.Answer:
    """Without an executor, the model runs on this thread alone. With one, a thread waits on it for each call."""
    job = _native.Job(problem, task)
    waiters = ThreadPoolExecutor(task.threads or os.cpu_count())
    served: list[Future[None]] = []
    try:
        while not isinstance(message := job.next(SECONDS_IN_A_WAIT), _native.Answer):
            if isinstance(message, _native.Call) and runner and runner.simulator.executor:
                served = [call for call in served if not call.done() or call.exception()]
                served.append(waiters.submit(runner.serve, message))
            elif isinstance(message, _native.Call) and runner:
                runner.serve(message)
            elif isinstance(message, str):
                announce(message)
            progress.update(*((message.stage, message.share) if isinstance(message, _native.Progress) else ()))
        return message
    except RuntimeError as failure:
        cause = _cause(failure, served, runner)
    finally:
        job.cancel()
        waiters.shutdown(wait=False, cancel_futures=True)
    raise cause


def _cause(failure: RuntimeError, served: list[Future[None]], runner: Runner | None) -> BaseException:
    """The model's own exception, if that is what ended the study."""
    if "the model was stopped" in str(failure):
        return next((error for call in served if (error := call.exception())), failure)
    example = runner.tally.example if runner else None
    if example and example.details and example.summary.partition(":")[0] in str(failure):
        error = example.exception()
        error.add_note(f"This ended the study: {failure}")
        return error
    return failure
