"""Design after data, failures, dropping, targets and the parameters' errors, from Python."""

import pickle

import numpy as np
import pandas as pd
import pytest

import roed

ROWS = pd.DataFrame(
    [[1.0, 0.0], [0.9, 0.1], [0.0, 1.0], [0.1, 0.7], [1.0, 1.0]], index=["a", "b", "c", "d", "sum"], columns=["k", "r"]
)


def network(**sensors):
    model = {"kind": "sensitivities", "jacobians": [ROWS]}
    utility = {"criterion": "forecast", "forecasts": ["sum"]}
    return {"model": model, "prior": {"std": 1.0}, "noise": {"std": 0.5}, "sensors": sensors, "utility": utility}


def covariance(design):
    rows = ROWS.loc[list(design)].to_numpy()
    return np.linalg.inv(np.eye(2) + rows.T @ rows / 0.25)


def std_of_sum(design):
    return np.sqrt(covariance(design).sum())


def test_a_target_takes_the_fewest_sensors():
    result = roed.run(network(), target={"sum": 1.001 * std_of_sum("ac")}, prove=True)
    assert len(result.added) == 2
    assert result.optimality.proven
    assert result.targets["sum"].worst_std == pytest.approx(std_of_sum(result.design))
    with pytest.raises(ValueError, match="out of reach"):
        roed.run(network(), target={"sum": 0.01})
    with pytest.raises(ValueError, match=r'target\["sum"\]: -1 will not do'):
        roed.run(network(), target={"sum": -1})


def test_the_sensor_that_is_missed_least_is_dropped():
    result = roed.run(network(installed=list("abcd")), drop=1)
    assert result.dropped == [min("abcd", key=lambda gone: std_of_sum("abcd".replace(gone, "")))]
    assert result.to_frame("design").loc[result.dropped[0], "role"] == "dropped"


def test_a_failure_is_reported_beside_the_intact_design():
    result = roed.run(network(budget=3, failures=1))
    left = [name for name in result.design if name not in result.worst_case.failed]
    assert result.forecasts["sum"].posterior_std == pytest.approx(std_of_sum(left))
    assert result.forecasts["sum"].intact_std == pytest.approx(std_of_sum(result.design))
    assert pickle.loads(pickle.dumps(result)).worst_case == result.worst_case


def test_an_own_model_names_its_parameters_and_units():
    def model(values):
        return dict(zip(ROWS.index, ROWS.to_numpy() @ [values["k"], values["r"]], strict=True))

    problem = {
        "title": "Two rocks",
        "model": roed.Model(model, linear=True),
        "prior": {"k": roed.Normal(2.0, 1.0), "r": roed.Normal(3.0, 1.0)},
        "noise": {"std": 0.5},
        "utility": {"forecasts": [{"name": "sum", "unit": "m"}]},
    }
    result = roed.evaluate(problem, ["a", "d"])
    after = result.to_frame("parameters")["posterior_std"]
    assert after.to_dict() == pytest.approx(dict(zip("kr", np.sqrt(np.diag(covariance("ad"))), strict=True)))
    assert result.forecasts["sum"].value == pytest.approx(5.0)
    assert result.forecasts["sum"].if_known["k"] == pytest.approx(np.linalg.inv(covariance("ad"))[1, 1] ** -0.5)
    assert str(result).startswith("Two rocks")
    assert " m today" in str(result)


@pytest.mark.parametrize("first", [-1.0, 1.0])
def test_the_next_sensor_follows_what_was_measured(first):
    # The first output tells the sign of m[0], which decides which of the others sees m[1].
    def model(m):
        return np.array([m[0], m[1] * np.exp(-m[0]), m[1] * np.exp(m[0])])

    problem = {"model": model, "prior": {"mean": [0.0, 0.0], "std": 1.0}, "noise": {"std": 0.1}}
    problem["utility"] = {"samples": 32}
    by_name = roed.run(problem, budget=1, data={"s0": first})
    assert (by_name.installed, by_name.added) == (["s0"], ["s2" if first > 0 else "s1"])
    assert roed.run(problem, budget=1, data=[first, np.nan, np.nan]).worst_case == by_name.worst_case


def test_a_wind_may_have_a_range_of_directions():
    problem = {
        "mesh": {"size": [1.0, 1.0], "cells": [6, 6]},
        "model": {"kind": "transport", "diffusivity": 0.05},
        "time": {"end": 0.5, "step": 0.05},
        "prior": {"std": 0.2, "correlation_length": 0.6},
        "sensors": {"points": [[0.2, 0.5]], "times": [0.5]},
        "noise": {"std": 0.01},
        "assess": {"resolution": False},
    }

    def utility(direction):
        problem["model"]["velocity"] = {"speed": 0.3, "direction": direction}
        return roed.evaluate(problem, ["s0"]).worst_case.utility

    assert utility({"min": 90, "max": 270}) == pytest.approx(min(map(utility, range(90, 271, 10))), rel=5e-3)
