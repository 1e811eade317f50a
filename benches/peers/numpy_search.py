"""The max-min search: exchange against a growing set of scenarios, each the worst case of an earlier design."""

from dataclasses import dataclass

import numpy as np
from driver import Floats, Indices, Noise, Problem
from numpy_utility import DesignUtility, Utility
from scipy.optimize import minimize

MAX_ROUNDS = 50
# The relative gap between the scenarios' value and the true worst case that ends the search.
GAP = 1e-6
# A smaller gain from a swap is rounding.
LEAST_GAIN = 1e-12


@dataclass(frozen=True)
class WorstCase:
    design: Indices
    value: float
    noise: Noise


@dataclass(frozen=True)
class Outcome:
    best: WorstCase
    rounds: int
    converged: bool


class Search:
    def __init__(self, problem: Problem, utility: Utility, starts: int, seed: int) -> None:
        self.problem = problem
        self.utility = utility
        self.starts = starts
        self.rng = np.random.default_rng(seed)
        self.count = len(problem.sensors)

    def worst_case(self, design: Indices) -> WorstCase:
        """Multi-start L-BFGS-B in the logarithms of the parameters, which evens out their scales."""
        function = DesignUtility(self.utility, design)
        bounds = np.log([self.problem.std_range] * len(design) + [self.problem.length_range] * 2)

        def objective(logarithms: Floats) -> tuple[float, Floats]:
            parameters = np.exp(logarithms)
            value, gradient = function.value_and_gradient(parameters)
            return value, gradient * parameters

        starts = self.rng.uniform(bounds[:, 0], bounds[:, 1], (self.starts, len(bounds)))
        box = [(low, high) for low, high in bounds]
        results = [minimize(objective, start, jac=True, method="L-BFGS-B", bounds=box) for start in starts]
        least = min(results, key=lambda result: result.fun)
        # The other sensors take their largest noise, so the scenario also tests the designs that use them.
        std = np.full(self.count, self.problem.std_range[1])
        std[design] = np.exp(least.x[:-2])
        return WorstCase(design, float(least.fun), Noise(std, np.exp(least.x[-2:])))

    def _swaps(self, design: Indices) -> Indices:
        size = len(design)
        swaps = np.tile(design, (size, self.count - size, 1))
        swaps[np.arange(size), :, np.arange(size)] = np.setdiff1d(np.arange(self.count), design)
        return swaps.reshape(-1, size)

    def _exchange(self, design: Indices, scenarios: list[Floats], seen: set[bytes]) -> tuple[float, Indices]:
        """Takes the best swap until none gains, or until it meets the path of an earlier start."""
        while True:
            own = np.array([self.utility.values(design[None], scenario)[0] for scenario in scenarios])
            value = float(own.min())
            if design.tobytes() in seen or len(design) == self.count:
                return value, design
            seen.add(design.tobytes())
            swaps = self._swaps(design)
            values = np.full(len(swaps), np.inf)
            # The tightest scenario goes first, and rules out most swaps before the others see them.
            for scenario in np.argsort(own):
                values = np.minimum(values, self.utility.values(swaps, scenarios[scenario]))
                gains = values > value + LEAST_GAIN
                if not gains.any():
                    return value, design
                swaps, values = swaps[gains], values[gains]
            design = np.sort(swaps[values.argmax()])

    def run(self) -> Outcome:
        problem = self.problem
        first = Noise(np.full(self.count, problem.std_range[1]), np.full(2, np.sqrt(problem.length_range.prod())))
        scenarios = [first.covariance(problem.sensors)]
        designs = [np.sort(self.rng.choice(self.count, problem.budget, replace=False)) for _ in range(self.starts)]
        judged: dict[bytes, WorstCase] = {}
        rounds = 0
        while True:
            rounds += 1
            seen: set[bytes] = set()
            ends = [self._exchange(design, scenarios, seen) for design in designs]
            bound, design = max(ends, key=lambda end: end[0])
            if design.tobytes() not in judged:
                judged[design.tobytes()] = self.worst_case(design)
                scenarios.append(judged[design.tobytes()].noise.covariance(problem.sensors))
            best = max(judged.values(), key=lambda case: case.value)
            converged = bound - best.value <= GAP * abs(bound)
            if converged or rounds == MAX_ROUNDS:
                return Outcome(best, rounds, converged)
            designs = [design for _, design in ends]
