"""Models that are far from linear."""

import re

import numpy as np
import pytest

import roed

TIMES = 0.2 * np.arange(1, 61)
# The true gain of the best four readings known, from nested Monte Carlo on 8,192 by 32,768 Halton points.
BEST_GAIN = 4.64


class Swing:
    """A damped oscillation whose frequency and damping are unknown. Any further parameters have no effect."""

    def __init__(self):
        self.runs = 0

    def __call__(self, m):
        self.runs += 1
        return np.exp(-0.1 * np.exp(m[1]) * TIMES) * np.cos(2 * np.pi * np.exp(m[0]) * TIMES)


def problem(model, idle=0, **utility):
    prior = {"mean": np.zeros(2 + idle), "std": 0.3}
    return {"model": model, "prior": prior, "sensors": {"budget": 4}, "noise": {"std": 0.1}, "utility": utility}


def announced(result):
    counts = re.findall(r"([\d,]+) runs of the model", " ".join(result.assumptions))
    return sum(int(count.replace(",", "")) for count in counts)


@pytest.mark.parametrize(("idle", "utility"), [(0, {}), (0, {"samples": 1024}), (60, {})])
def test_a_failed_check_goes_on_from_runs_within_the_announced_number(idle, utility):
    model = Swing()
    result = roed.run(problem(model, idle, **utility))
    assert result.linearization.held is False
    assert result.to_dict()["linearize"] == "none"
    assert result.worst_case.utility == pytest.approx(BEST_GAIN, rel=0.06)
    # The first run, and the few that choose the step of the differences, are announced in words.
    assert model.runs <= announced(result) + 17


def test_differences_grow_their_samples_and_warn_at_their_cap():
    model = Swing()
    with pytest.warns(roed.StudyWarning):
        result = roed.run(problem(model, linearize="prior", precision=0.001))
    assert result.samples == 512
    assert any("cap of 512" in warning for warning in result.warnings)
    assert model.runs <= announced(result) + 17 <= 5017


def test_more_samples_keep_the_differences():
    with pytest.warns(roed.StudyWarning, match="linearisation did not hold"):
        result = roed.run(problem(Swing(), linearize="prior", samples=1024))
    assert result.samples == 1024
    assert result.to_dict()["runs"] is None


def test_an_ensemble_that_was_asked_for_stays_and_is_called_an_upper_bound():
    with pytest.warns(roed.StudyWarning, match="upper bound"):
        result = roed.run(problem(roed.Model(Swing(), method="ensemble")))
    assert result.worst_case.utility > BEST_GAIN
    assert "an upper bound" in str(result)


def test_a_model_that_is_wrongly_called_linear_is_taken_at_its_mean():
    def model(m):
        return {"near": np.exp(-m[0]), "flow": 100 * np.exp(m[0])}

    keys = {
        "model": roed.Model(model, linear=True),
        "prior": {"mean": [0.0], "std": 0.8},
        "noise": {"std": 0.05},
        "utility": {"criterion": "forecast", "forecasts": ["flow"]},
    }
    for seed in (1, 2):
        with pytest.warns(roed.StudyWarning, match="declared linear"):
            result = roed.run(keys, budget=1, seed=seed)
        assert result.forecasts["flow"].prior_std == pytest.approx(80, rel=1e-6)
        assert not result.to_dict()["exact"]
