"""Problems from files and from memory give what the command does."""

import html
import pickle
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import roed


def numbers(result):
    """Without what differs from one run to the next, or names the files."""
    result = result if isinstance(result, dict) else result.to_dict()
    (result.get("optimality") or {}).pop("estimated_seconds", None)
    return {key: value for key, value in result.items() if key not in ("seconds", "problem", "assumptions")}


def read(path, **options):
    return pd.read_csv(path, **options)


def keys_of(command, example):
    command("init", "--example", example)
    return tomllib.loads(Path("problem.toml").read_text())


def linear(jacobian=((1.0, 0.0), (0.0, 3.0)), **tables):
    model = {"kind": "sensitivities", "jacobians": [jacobian]}
    return {"model": model, "prior": {"std": 1.0}, "noise": {"std": 1.0}, "sensors": {"budget": 1}} | tables


@pytest.mark.parametrize("example", ["aquifer", "jacobian", "pest", "pumping"])
def test_a_file_and_its_dict_give_the_commands_numbers_exactly(command, example):
    keys = keys_of(command, example)
    theirs = command("run", "problem.toml", "--seed", "3")
    ours = roed.run(Path("problem.toml"), seed=3, threads=1).to_dict()
    assert (numbers(ours), ours["problem"]) == (numbers(theirs), theirs["problem"])
    assert numbers(roed.run(keys, seed=3)) == numbers(theirs)


def test_a_control_file_takes_the_commands_flags(command):
    keys_of(command, "pest")
    flags = ["--forecast", "river_gain", "--std", "0.02"]
    ours = roed.run("valley.pst", budget=2, forecasts="river_gain", std=0.02, prove=True, budget_curve=True)
    assert numbers(ours) == numbers(command("run", "valley.pst", "--budget", "2", "--prove", "--budget-curve", *flags))
    assert ours.optimality.proven and ours.forecasts["river_gain"].installed_std > 0
    given = roed.evaluate("valley.pst", ours.added, forecasts=["river_gain"], std=0.02)
    assert numbers(given) == numbers(command("evaluate", "valley.pst", "--sensors", ",".join(ours.added), *flags))


def test_frames_stand_for_files_and_match_by_name(command):
    keys = keys_of(command, "jacobian")
    keys["model"]["jacobians"] = [read("jacobian.csv", index_col=0)]
    keys["sensors"]["file"] = read("sensors.csv")
    keys["prior"] = {"std": read("prior.csv", index_col=0)["std"][::-1]}
    result = roed.run(keys)
    assert numbers(result) == numbers(command("run", "."))
    assert result.to_dict()["problem"]["sensors"]["file"] == 'problem["sensors"]["file"]'


def test_a_wind_and_data_may_be_arrays_and_frames(command):
    keys = keys_of(command, "plume")
    keys["model"]["velocity"] = read("wind.csv").to_numpy()
    keys["sensors"] |= {"file": read("monitors.csv", index_col="name")[:2], "times": np.array([1.0, 2.0]), "budget": 1}
    data = pd.DataFrame({"name": ["m0", "m1"], "time": [1.0, 2.0], "value": [0.3, 0.2]})
    by_table, by_order = roed.invert(keys, data), roed.invert(keys, [0.3, np.nan, np.nan, 0.2])
    assert numbers(by_table) == numbers(by_order) == numbers(roed.invert(keys, {"m0/1": 0.3, "m1/2": 0.2}))
    assert by_table.fitted["m0/1"] == pytest.approx(0.3, abs=0.005)
    assert (by_table.posterior_std <= by_table.prior_std).all()


def test_a_mesh_may_be_two_arrays():
    vertices = [(x / 4, y / 4) for y in range(5) for x in range(5)]
    corners = [5 * y + x for y in range(4) for x in range(4)]
    cells = [cell for at in corners for cell in ((at, at + 1, at + 6), (at, at + 6, at + 5))]
    keys = {
        "model": {"kind": "transport", "diffusivity": 0.1, "velocity": np.array([1.0, 0.0])},
        "time": {"end": 0.2, "step": 0.1},
        "prior": {"std": 1.0, "correlation_length": 0.5},
        "sensors": {"points": np.array([[0.3, 0.4]]), "times": [0.2]},
        "noise": {"std": 0.1},
    }
    meshes = [{"file": (np.array(vertices), np.array(cells))}, {"size": [1, 1], "cells": [4, 4]}]
    ours, built_in = (roed.evaluate(keys | {"mesh": mesh}, "s0").worst_case.utility for mesh in meshes)
    assert ours == pytest.approx(built_in, rel=1e-12)


def test_labels_count_wherever_they_are_given():
    jacobian = pd.DataFrame([[1.0, 0.0], [0.0, 3.0]], index=["a", "b"])
    sensors = {"budget": 1, "points": pd.DataFrame({"y": [1, 2], "x": [3, 4]}, index=["b", "a"])}
    tables = {"prior": {"std": pd.Series([2.0, 1.0]).sort_values()}, "noise": {"std": {"b": 9.0, "a": 1.0}}}
    result = roed.run(linear(jacobian, sensors=sensors, **tables))
    assert result.to_frame("design").to_dict("index") == {"a": {"role": "new", "x": 4.0, "y": 2.0}}
    assert result.worst_case.utility == pytest.approx(0.5 * np.log(5))


def test_a_result_can_be_pickled():
    result = roed.run(linear())
    copy = pickle.loads(pickle.dumps(result))
    copy.save("copy")
    assert (copy.to_dict(), copy.worth) == (result.to_dict(), result.worth)
    assert Path("copy/report.html").read_text() == result.to_html()


def test_runs_may_be_a_frame_with_failures():
    runs = pd.DataFrame(np.random.default_rng(1).normal(size=(300, 2)), columns=["a", "b"])
    runs["f"] = runs["b"]
    runs.loc[7, "a"] = np.nan
    with pytest.warns(roed.StudyWarning, match="1 of the 300 runs"):
        result = roed.run({"model": {"kind": "ensemble", "file": runs}}, budget=1, std=1.0, forecasts="f")
    variance = runs.dropna()["f"].var()
    assert (result.design, result.failed_runs) == (["b"], 1)
    assert result.forecasts["f"].posterior_std == pytest.approx(np.sqrt(variance / (1 + variance)))


def test_a_result_saves_the_commands_files_and_shows_its_report(command):
    keys_of(command, "pest")
    command("run", ".", "--out", "theirs")
    result = roed.run(".")
    result.save("ours")
    for table in ("worth", "design"):
        assert Path(f"ours/{table}.csv").read_text() == Path(f"theirs/{table}.csv").read_text()
        pd.testing.assert_frame_equal(result.to_frame(table), read(f"ours/{table}.csv", index_col=0), check_dtype=False)
    page = re.fullmatch('<iframe [^>]*srcdoc="([^"]*)"></iframe>', result._repr_html_())[1]
    assert html.unescape(page) == Path("ours/report.html").read_text()
    assert f"Add {result.added[0]}, " in str(result) and len(result.to_frame("forecasts")) == 2


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (linear(sensors={"budgt": 1}), "did you mean `budget`?"),
        (linear(sensors={}), "or as budget=N"),
        (linear(sensors={"budget": 1, "criterion": "variance"}), 'it belongs in problem["utility"]'),
        (linear([[1.0, np.nan]]), 'problem["model"]["jacobians"][0]'),
        (linear([1.0, 2.0]), "has the shape (2,)"),
        (linear([[1j, 2.0]]), "real numbers"),
        (linear(noise={"std": np.inf}), 'problem["noise"]["std"]: is NaN or infinite'),
        (linear(noise={"std": object()}), "cannot be a object"),
        (linear(prior={"std": [1.0, -1.0]}), 'problem["prior"]["std"]: row 1: std `-1.0`'),
        (linear(sensors={"file": {"name": ["a", "b"], "x": [1.0]}}), "columns of different lengths"),
        (linear(seed=2**70), "seed"),
        (linear(noise=0.1), 'problem["noise"]: must be a dict'),
        (linear(sensors={"max_cost": 1, "costs": pd.Series({"s1": 1, "s0": 2})}), "goes by order"),
        ("absent.toml", "absent.toml"),
        (3, "must be a path or a dict"),
    ],
)
def test_bad_input_raises_the_commands_message_in_pythons_terms(problem, message):
    with pytest.raises(ValueError, match=re.escape(message)) as raised:
        roed.run(problem)
    assert type(raised.value) is ValueError and "/tmp" not in str(raised.value)


def test_the_package_imports_no_pandas():
    code = f"import sys, roed; roed.run({linear()}); assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
