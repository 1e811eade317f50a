"""The step of differences that every output's digits can carry."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ._arrays import Floats

# With a whole ratio, rounded changes such as 1 and 4 would confirm each other.
RATIO = 2 + 5**0.5
STEPS = [1e-4 * RATIO**power for power in range(8)]
GOOD = 1e-3
TOLERABLE = 0.02


@dataclass(frozen=True)
class Choice:
    step: float
    # Of each output's slope, as a share of it.
    errors: Floats


def choose_step(slopes_at: Callable[[float], Floats], usual_slopes: Floats) -> Choice:
    """The first step whose slopes the next one confirms, or else the one that comes closest.

    Args:
        slopes_at: The slope of each output along one direction, by a step of that size. It is NaN if a run fails.
        usual_slopes: What an error is measured against, if a slope along that direction happens to be smaller.
    """
    choices = []
    has_moved = np.zeros(len(usual_slopes), dtype=bool)
    for step, (fine, coarse) in zip(STEPS, pairwise(map(slopes_at, STEPS)), strict=False):
        if np.isnan(fine).any() or np.isnan(coarse).any():
            continue
        has_moved |= (fine != 0) | (coarse != 0)
        scale = np.maximum(np.abs(coarse), usual_slopes)
        # No change at all is the worst of rounding, unless the output turns out to be flat.
        errors = np.ones(len(fine))
        np.divide(np.abs(fine - coarse), scale, out=errors, where=(fine != 0) & (scale > 0))
        choices.append(Choice(step, errors.clip(max=1.0)))
        may_move = has_moved | (usual_slopes > 0)
        if may_move.any() and errors[may_move].max() < GOOD:
            break
    judged = [Choice(choice.step, choice.errors * has_moved) for choice in choices]
    unknown = Choice(STEPS[0], np.zeros(len(usual_slopes)))
    return min(judged, key=lambda choice: float(np.sum(choice.errors**2)), default=unknown)


def caution(choice: Choice, names: list[str]) -> str | None:
    poor = [place for place in np.argsort(-choice.errors, kind="stable") if choice.errors[place] >= TOLERABLE]
    if not poor:
        return None
    listed = ", ".join(f"`{names[place]}`" for place in poor[:3]) + f" and {len(poor) - 3:,} more" * (len(poor) > 3)
    cure = 'give the outputs more digits, set `step`, or use method="ensemble"'
    return f"differences of the model are good only to about {choice.errors.max():.0%}, for {listed}; {cure}"
