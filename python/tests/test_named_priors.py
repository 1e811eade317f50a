"""Priors in the modeller's own terms, and scenarios of them."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import roed

pytestmark = pytest.mark.filterwarnings("ignore::roed.StudyWarning")

POINTS = 100.0 * np.mgrid[:6, :4].reshape(2, -1).T
PRIOR = {
    "k": roed.Field(POINTS, median=10.0, log_std=0.2, correlation_length=300.0),
    "recharge": roed.Uniform(1.0, 3.0),
    "bed": roed.LogNormal(median=3.0, log_std=0.1),
    "stage": roed.Normal(49.0, 0.2),
}


def heads(p):
    return {
        "west": p["stage"] + p["recharge"] * p["k"][0] / 10,
        "east": p["bed"] * p["k"][-1] / 10,
        "river": p["stage"],
    }


def slopes(p):
    by_k = np.zeros((3, len(POINTS)))
    by_k[0, 0], by_k[1, -1] = p["recharge"] / 10, p["bed"] / 10
    by_stage = {"river": 1.0, "east": 0.0, "west": 1.0}
    return {"stage": by_stage, "k": by_k, "recharge": [p["k"][0] / 10, 0, 0], "bed": [0, p["k"][-1] / 10, 0]}


def as_matrix(p):
    blocks = slopes(p) | {"stage": [1.0, 0.0, 1.0]}
    return np.column_stack([blocks[name] for name in PRIOR])


def adjoint(p, weights):
    gradient = weights @ as_matrix(p)
    return {"k": gradient[:-3]} | dict(zip(["recharge", "bed", "stage"], gradient[-3:], strict=True))


def problem(model, prior=PRIOR, **tables):
    return {"model": model, "prior": prior, "noise": {"std": 0.2}, "sensors": {"budget": 1}} | tables


def draws(prior, outputs, runs=1500):
    model = roed.Model(outputs, method="ensemble", runs=runs)
    return roed.run(problem(model, prior, utility={"linearize": "prior"})).to_frame("runs").to_numpy()


def test_the_model_gets_each_law_in_its_own_units():
    values = draws(PRIOR, lambda p: [p["k"][0], p["recharge"], p["bed"], p["stage"]])
    laws = [stats.lognorm(0.2, scale=10), stats.uniform(1, 2), stats.lognorm(0.1, scale=3), stats.norm(49, 0.2)]
    for column, law in zip(values.T, laws, strict=True):
        assert stats.kstest(column, law.cdf).pvalue > 1e-4


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_field_has_its_spread_at_the_edges_and_its_correlation(dimension):
    points = 5e5 + 100.0 * np.indices((4,) * dimension).reshape(dimension, -1).T
    values = draws({"f": roed.Field(points, mean=5.0, std=2.0, correlation_length=400.0)}, lambda p: p["f"])
    assert values.std(axis=0) == pytest.approx(2.0, rel=0.08)
    scaled = np.linalg.norm(points[1:] - points[0], axis=1) / 400
    wanted = 8**0.5 * scaled * special.k1(8**0.5 * scaled) if dimension == 2 else np.exp(-2 * scaled)
    assert np.corrcoef(values.T)[0, 1:] == pytest.approx(wanted, abs=0.12)


def test_derivatives_in_own_units_agree_with_differences():
    models = [
        roed.Model(heads, method="differences"),
        roed.Model(heads, jacobian=slopes),
        roed.Model(heads, jacobian=as_matrix),
        roed.Model(heads, adjoint=adjoint),
    ]
    first, *others = (roed.run(problem(model, utility={"samples": 8})).worst_case.utility for model in models)
    assert others == pytest.approx([first] * 3, rel=1e-6)


def test_an_inversion_gives_the_parameters_by_name():
    prior = {"rate": roed.LogNormal(2.0, 0.5), "levels": roed.Normal([1.0, 2.0], 3.0), "share": roed.Uniform(0, 6)}
    fit = roed.invert(problem(lambda p: [np.log(p["rate"]), p["levels"][1]], prior), [1.0, 4.0])
    variance = 1 / (1 / 0.5**2 + 1 / 0.2**2)
    mean = variance * (np.log(2) / 0.5**2 + 1 / 0.2**2)
    assert fit.map["rate"] == pytest.approx(np.exp(mean))
    assert fit.posterior_std["rate"] == pytest.approx(stats.lognorm(variance**0.5, scale=np.exp(mean)).std())
    assert fit.map["levels"] == pytest.approx([1.0, 2 + 2 * 9 / 9.04])
    assert (fit.map["share"], fit.prior_std["share"]) == pytest.approx((3.0, 3**0.5))
    fit.save("fit")
    saved = pd.read_csv("fit/parameters.csv", index_col="name")
    assert list(saved.index) == ["rate", "levels[0]", "levels[1]", "share"]
    assert saved["map"].to_numpy() == pytest.approx(fit.to_frame("parameters")["map"].to_numpy())


def test_linear_is_honoured_or_warned_of():
    model = roed.Model(lambda p: [p["a"]], linear=True)
    exact = roed.run(problem(model, {"a": roed.Normal(1.0, 0.6)}))
    assert exact.worst_case.utility == pytest.approx(np.log(10) / 2)
    assert "linear=True has no effect" in roed.run(problem(model, {"a": roed.Uniform(0, 1)})).warnings[0]


@pytest.mark.parametrize("method", ["differences", "ensemble"])
def test_a_design_is_judged_by_its_worst_prior(method):
    prior = {"a": roed.Normal(0.0, 2.0), "b": roed.Normal(0.0, 1.0)}
    model = roed.Model(lambda p: dict(p), method=method)
    assert roed.run(problem(model, prior)).design == ["a"]
    scenarios = [{"name": "stated"}, {"name": "a is known", "prior": {"a": roed.Normal(0.0, 0.1)}}]
    result = roed.run(problem(model, prior, scenarios=scenarios), cache="kept")
    assert result.design == ["b"]
    assert list(result.to_frame("scenarios").index) == ["stated", "a is known"]
    assert result.worst_case.utility == pytest.approx(np.log(26) / 2, rel=0.06 if method == "ensemble" else 1e-6)


def test_a_plain_prior_has_scenarios_too():
    scenarios = [{"name": "narrow", "prior": {"covariance": np.diag([0.01, 1.0])}}]
    result = roed.run(problem(lambda m: m, {"mean": [0, 0], "std": [2.0, 1.0]}, scenarios=scenarios))
    assert result.design == ["s1"]


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (roed.Normal(0, -1), "`std` has -1"),
        (roed.Normal([0, 1], [1, 1, 1]), "the same shape"),
        (roed.LogNormal(0, 1), "`median` has 0"),
        (roed.Uniform(2, 1), "`low` below `high`"),
        (roed.Uniform("low", 1), "real numbers"),
        (roed.Field(POINTS, mean=0, log_std=1, correlation_length=1), "either `mean` and `std`"),
        (roed.Field(POINTS.T, mean=0, std=1, correlation_length=1), "two or three coordinates"),
        (roed.Field(POINTS, mean=[0, 1], std=1, correlation_length=1), "each of the 24 points"),
        (roed.Field([[0, np.nan]], mean=0, std=1, correlation_length=1), "`points` has nan"),
        (roed.Field(POINTS, mean=0, std=1, correlation_length=[1, 2, 3]), "one an axis"),
    ],
)
def test_a_bad_law_is_refused_by_its_name(law, message):
    with pytest.raises(ValueError, match=re.escape('problem["prior"]["k"]') + ".*" + re.escape(message)):
        roed.run(problem(heads, PRIOR | {"k": law}))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"prior": PRIOR | {"bed": 3.0}}, "'bed' is a float"),
        ({"scenarios": [{"name": "x", "prior": {"kk": PRIOR["k"]}}]}, "no parameter `kk`"),
        ({"scenarios": [{"name": "x", "prior": {"k": PRIOR["bed"]}}]}, "other parameters"),
        ({"scenarios": [{"name": "x", "model": heads}]}, 'give a "name", and a "prior"'),
        ({"model": roed.Model(heads, jacobian=lambda p: {"k": slopes(p)["k"]})}, "nothing for `recharge`"),
    ],
)
def test_other_slips_are_refused(tables, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        roed.run(problem(heads) | tables)


TOO_LARGE = """
import resource, numpy as np, pytest, roed
resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))
grid = np.indices((200, 200, 100), dtype=np.float32).reshape(3, -1).T
for prior in (
    {"covariance": np.broadcast_to(1.0, (20_000, 20_000))},
    {"k": roed.Field(grid, mean=0, std=1, correlation_length=5)},
):
    with pytest.raises(ValueError, match="GB of memory"):
        roed.run({"model": lambda p: 1 / 0, "prior": prior})
"""


def test_a_prior_past_the_memory_is_refused_before_any_run():
    subprocess.run([sys.executable, "-c", TOO_LARGE], check=True)
