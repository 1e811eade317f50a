"""The user's model as a study sees it: a function of Gaussian unknowns, with its forecasts last."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from . import _native, _steps
from ._arrays import Floats, from_bytes, order_of
from ._attempt import OUTPUT, Kind
from ._drawn import DrawnRuns
from ._model import stated_names
from ._outcomes import Failure, Outcome, Reply, is_unusable
from ._prior import Prior
from ._simulator import Simulator, Wait
from ._tally import Tally

MOST_QUEUED = 1024
MOST_QUEUED_BYTES = 2**27
DRAWS_TO_TRY = 3


class Failed(Exception):
    """One run, which may be replaced."""


class Runner:
    """Each scenario goes by its place among the `priors`."""

    def __init__(self, simulator: Simulator, priors: list[Prior]) -> None:
        self.simulator, self.model, self.priors = simulator, simulator.model, priors
        self.prior = priors[0]
        self.tally = Tally()
        first = _reply(simulator.begin("forward", self.prior.values(self.prior.mean)))
        self._at_mean, self._own_names = first.values, first.rows
        self.names = _names(first, stated_names(self.model))
        # Of every output, in the model's own order.
        self.all_names = self.names or [f"s{place}" for place in range(len(first.values))]
        self._check_at_mean(first)
        self.order = np.arange(len(first.values))
        self.steps = [self.model.step or _steps.STEPS[0]] * len(priors)
        self.drawn = [DrawnRuns() for _ in priors]

    @property
    def count(self) -> int:
        """Of the outputs that the study sees."""
        return len(self.order)

    def arrange(self, order: list[int], names: list[str]) -> None:
        self.order, self.all_names = np.array(order), names
        if self.names is not None or order != list(range(len(names))):
            self.names = [names[place] for place in order]

    def choose_steps(self) -> list[str]:
        """Gives a warning for each scenario in which no step will do."""
        choices = [self._choose_step(prior) for prior in self.priors]
        self.steps = [choice.step for choice in choices]
        names = [self.all_names[place] for place in self.order]
        return list(dict.fromkeys(filter(None, (_steps.caution(choice, names) for choice in choices))))

    def try_derivatives(self) -> None:
        """At the prior mean, where an exception is a fault of the function and no failed run."""
        values = self.prior.values(self.prior.mean)
        if self.model.jacobian:
            self._as_jacobian(_reply(self.simulator.begin("jacobian", values)))
        if self.model.adjoint:
            self._as_gradient(_reply(self.simulator.begin("adjoint", values, np.ones(len(self._at_mean)))))

    def serve(self, call: _native.Call) -> None:
        try:
            call.answer(self._compute(call, *map(from_bytes, call.arguments())).tobytes())
        except Failed as failure:
            call.fail(str(failure))
        finally:
            call.close()

    def ensemble(self, scenario: int, seed: int) -> Iterator[Floats]:
        """The outputs at each draw, which are NaN where the run failed."""
        prior = self.priors[scenario]
        draws = (prior.draw(seed, index) for index in range(self.model.runs))
        for index, (draw, outcome) in enumerate(self._run_each(prior, draws, are_draws=True)):
            self.drawn[scenario].add(draw, self._all_outputs(outcome), index)
            yield self._outputs_or_nan(outcome)

    def _check_at_mean(self, first: Reply) -> None:
        if not first.values.size:
            raise ValueError("at the prior mean the model gives nothing; it must give finite numbers")
        if (places := np.flatnonzero(is_unusable(first.values))).size:
            listed = ", ".join(f"{first.values[place]:g} for `{self.all_names[place]}`" for place in places[:5])
            listed += f", and the like for {len(places) - 5:,} more" * (len(places) > 5)
            cure = "it must give finite numbers, and no code for failure: mend it, or leave those outputs out"
            error = ValueError(f"at the prior mean the model gives {listed}; {cure}")
            if first.folder:
                error.add_note(f"The run's files are in {first.folder}")
            raise error

    def _choose_step(self, prior: Prior) -> _steps.Choice:
        """At a draw if one works, since an output that is 0 at the mean has all its digits only there."""
        point, outputs = prior.mean, self._at_mean[self.order]
        for index in range(1, 1 + DRAWS_TO_TRY):
            draw = prior.draw(1, index)
            if np.isfinite(there := self._forward(prior, [draw])[0]).all():
                point, outputs = draw, there
                break
        root = np.sqrt(np.count_nonzero(prior.std))
        direction = (prior.draw(1, 0) - prior.mean) / root
        usual = np.abs(outputs - self._at_mean[self.order]) / root
        return _steps.choose_step(lambda step: self._changes(prior, point, [step * direction])[0] / step, usual)

    def _run_each(
        self, prior: Prior, points: Iterable[Floats], *, are_draws: bool = False
    ) -> Iterator[tuple[Floats, Outcome]]:
        """Keeps an executor busy, with no more points in memory than that takes."""
        most = min(MOST_QUEUED, MOST_QUEUED_BYTES // prior.mean.nbytes) if self.simulator.executor else 0
        queue: deque[tuple[Floats, Wait]] = deque()
        for point in points:
            queue.append((point, self.simulator.start("forward", prior.values(point), is_draw=are_draws)))
            if len(queue) > most:
                yield _finish_first(queue)
        while queue:
            yield _finish_first(queue)

    def _forward(self, prior: Prior, points: Iterable[Floats]) -> Floats:
        return np.array([self._outputs_or_nan(outcome) for _, outcome in self._run_each(prior, points)])

    def _compute(self, call: _native.Call, point: Floats, weights: Floats | None = None) -> Floats:
        prior = self.priors[call.scenario]
        kind: Kind = "forward" if call.function == "forward" else "jacobian" if weights is None else "adjoint"
        if kind == "jacobian" and not self.model.jacobian:
            return self._differences(prior, point, self.steps[call.scenario])
        start = partial(self.simulator.start, kind, prior.values(point), is_draw=call.is_draw)
        if weights is not None:
            own_weights = np.bincount(self.order, weights, len(self._at_mean)).astype(np.float64)
            return self._derivatives(start(own_weights)(), self._as_gradient) * prior.slopes(point)
        outcome = start()()
        if kind == "jacobian":
            return self._derivatives(outcome, self._as_jacobian) * prior.slopes(point)
        if call.is_draw:
            self.drawn[call.scenario].add(point, self._all_outputs(outcome))
        return self._outputs(outcome)

    def _count(self, failure: Failure | None) -> None:
        self.tally.count(failure)
        if fatal := self.tally.fatal():
            if self.simulator.found_failed:
                fatal.add_note("Some of those failures were kept in the cache; retry_failed=True tries them again")
            raise fatal
        if failure:
            raise Failed(failure.summary if failure.details else f"it gave {failure.summary}")

    def _derivatives(self, outcome: Outcome, convert: Callable[[Reply], Floats]) -> Floats:
        if isinstance(outcome, Failure):
            self._count(outcome)
        reply = _reply(outcome)
        values = convert(reply)
        # A row of nines may well be a slope.
        is_usable = not is_unusable(values, usual=values).any()
        self._count(None if is_usable else Failure("NaN or infinity in a derivative", "", folder=reply.folder))
        return values

    def _outputs(self, outcome: Outcome) -> Floats:
        if isinstance(outcome, Failure):
            self._count(outcome)
        reply = _reply(outcome)
        values = self._in_own_order(reply)[self.order]
        failure = None
        if (places := np.flatnonzero(is_unusable(values, self._at_mean[self.order]))).size:
            value, name = values[places[0]], self.all_names[self.order[places[0]]]
            what = f"the failure code {value:g}" if np.isfinite(value) else "NaN or infinity"
            failure = Failure(f"{what} for `{name}`", "", folder=reply.folder)
        self._count(failure)
        return values

    def _outputs_or_nan(self, outcome: Outcome) -> Floats:
        try:
            return self._outputs(outcome)
        except Failed:
            return np.full(self.count, np.nan)

    def _all_outputs(self, outcome: Outcome) -> Floats:
        if isinstance(outcome, Failure):
            return np.full(len(self._at_mean), np.nan)
        values = self._in_own_order(outcome)
        return np.where(is_unusable(values, self._at_mean), np.nan, values)

    def _in_own_order(self, reply: Reply) -> Floats:
        count = len(self._at_mean)
        if len(reply.values) != count and is_unusable(reply.values).all():
            return np.full(count, reply.values[0] if reply.values.size else np.nan)
        if len(reply.values) != count:
            raise ValueError(f"{OUTPUT}: has {len(reply.values)} values, after {count} at the prior mean")
        return reply.values[order_of(reply.rows, self._own_names, OUTPUT)]

    def _changes(self, prior: Prior, point: Floats, moves: Iterable[Floats]) -> Floats:
        """Half the change in the outputs across each move, or NaN where a run failed."""
        outputs = self._forward(prior, (point + sign * move for move in moves for sign in (1, -1)))
        return np.asarray((outputs[::2] - outputs[1::2]) / 2)

    def _differences(self, prior: Prior, point: Floats, step: float) -> Floats:
        # A step that is lost beside the parameter would give 0/0.
        steps = np.maximum(step * prior.std, 1e-12 * np.abs(point)).clip(min=1e-100)
        unknown = np.flatnonzero(prior.std)
        changes = self._changes(prior, point, (steps * (np.arange(len(point)) == at) for at in unknown))
        if np.isnan(changes).any():
            raise Failed(f"a run for its differences gave {self.tally.cause}")
        jacobian = np.zeros((self.count, len(point)))
        jacobian[:, unknown] = 2 * changes.T / ((point + steps) - (point - steps))[unknown]
        return jacobian

    def _as_jacobian(self, reply: Reply) -> Floats:
        shape = (len(self._at_mean), len(self.prior.mean))
        if reply.values.shape != shape:
            raise ValueError(f"jacobian: has the shape {reply.values.shape}; give {shape}, with a row for each output")
        rows = reply.values[order_of(reply.rows, self._own_names, "jacobian")][self.order]
        return rows[:, order_of(reply.columns, self.prior.names, "jacobian")]

    def _as_gradient(self, reply: Reply) -> Floats:
        shape = self.prior.mean.shape
        if reply.values.shape != shape:
            raise ValueError(f"adjoint: has the shape {reply.values.shape}; give {shape}, as the mean has")
        return reply.values


def _finish_first(queue: deque[tuple[Floats, Wait]]) -> tuple[Floats, Outcome]:
    point, wait = queue.popleft()
    return point, wait()


def _reply(outcome: Outcome) -> Reply:
    if isinstance(outcome, Failure):
        raise outcome.exception()
    return outcome


def _names(first: Reply, stated: list[str] | None) -> list[str] | None:
    names, count = first.rows or stated, len(first.values)
    if names is not None and not len(set(names)) == len(names) == count:
        raise ValueError(f'names: give {count} that differ, one for each output; "join" makes wells of them')
    if stated is not None and set(stated) != set(names or ()):
        raise ValueError("names: the model's output has other names of its own; leave these out")
    return names
