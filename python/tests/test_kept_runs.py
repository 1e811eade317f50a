"""Runs of the user's own model in a cache."""

import json
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import roed

pytestmark = pytest.mark.filterwarnings("ignore::roed.StudyWarning")

MATRIX = np.random.default_rng(1).normal(size=(6, 3))
NAMES = ["a", "b", "c", "d", "early", "late"]
METHODS = ["ensemble", "differences"]


class Logged:
    """Counts its runs in a file, so that other processes count too."""

    def __init__(self, bend=0.02, fails_above=np.inf):
        self.bend, self.fails_above = bend, fails_above

    def __call__(self, m):
        with open("calls", "a") as calls:
            calls.write(".")
        if m[0] > self.fails_above:
            raise ArithmeticError("no convergence")
        return dict(zip(NAMES, MATRIX @ m + self.bend * m[1] ** 2, strict=True))


def calls():
    count = len(Path("calls").read_text())
    Path("calls").write_text("")
    return count


def problem(function, method="ensemble", runs=60, **options):
    return {
        "model": roed.Model(function, method=method, runs=runs, **options),
        "prior": {"mean": np.zeros(3), "std": 1.0},
        "sensors": {"budget": 2},
        "noise": {"std": 0.5},
        "utility": {"forecasts": ["early", "late"]} | ({} if method == "ensemble" else {"samples": 8}),
    }


def answer(result):
    whole = result.to_dict()
    return [whole[key] for key in ("design", "worst_case", "forecasts", "warnings", "assumptions")]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("change", [{}, {"budget": 3}, {"forecasts": "late"}, {"threads": 1}])
def test_another_question_repeats_no_run_and_gets_the_same_answer(method, change):
    keys = problem(Logged(fails_above=1.5), method)
    assert roed.run(keys, cache="kept").failed_runs > 0
    assert calls() > 60
    kept = roed.run(keys, cache="kept", **change)
    assert calls() == 2
    assert answer(kept) == answer(roed.run(keys, **change))


@pytest.mark.parametrize("method", METHODS)
def test_a_new_noise_and_an_evaluation_repeat_none(method):
    keys = problem(Logged(), method)
    roed.run(keys, cache="kept")
    calls()
    roed.run(keys | {"noise": {"std": {"min": 0.4, "max": 0.8}}}, cache="kept")
    roed.evaluate(keys, ["a"], cache="kept")
    assert calls() == 4


def test_more_runs_make_only_the_new_ones():
    roed.run(problem(Logged()), cache="kept")
    calls()
    roed.run(problem(Logged(), runs=75), cache="kept")
    assert calls() == 15 + 2


def test_an_inversion_is_kept():
    first = roed.invert(problem(Logged(), "differences"), {"a": 1.0}, cache="kept")
    calls()
    assert roed.invert(problem(Logged(), "differences"), {"a": 1.0}, cache="kept").map.tolist() == first.map.tolist()
    assert calls() == 2


@pytest.mark.parametrize("method", METHODS)
def test_a_change_that_the_mean_does_not_show_is_noticed_and_nothing_is_deleted(method):
    roed.run(problem(Logged(), method), cache="kept")
    files = set(Path("kept").rglob("*"))
    changed = problem(Logged(bend=0.03), method)
    with pytest.warns(roed.StudyWarning, match="no longer gives what the cache has"):
        result = roed.run(changed, cache="kept")
    assert result.worst_case == roed.run(changed).worst_case
    assert files < set(Path("kept").rglob("*"))
    calls()
    roed.run(problem(Logged(), method), cache="kept")
    assert calls() <= 3


def test_a_changed_jacobian_is_not_served_the_old_one():
    def keys(error):
        def jacobian(m):
            return MATRIX + np.outer(np.ones(6), [0, (0.04 + error) * m[1], 0])

        return problem(Logged(), "differences", jacobian=jacobian, check=False)

    roed.run(keys(0.1), cache="kept")
    calls()
    mended = roed.run(keys(0.0), cache="kept")
    assert calls() == 2
    assert mended.worst_case == roed.run(keys(0.0)).worst_case


def test_a_version_has_runs_of_its_own():
    for version, expected in [("coarse", 61), ("fine", 61), ("coarse", 2)]:
        roed.run(problem(Logged(), version=version), cache="kept")
        assert calls() == expected


def test_a_model_with_noise_of_its_own_is_trusted_on_request():
    def noisy(m):
        return {name: value + 1e-3 * np.random.default_rng().normal() for name, value in Logged()(m).items()}

    first = roed.run(problem(noisy, repeatable=False), cache="kept")
    calls()
    assert answer(roed.run(problem(noisy, repeatable=False), cache="kept")) == answer(first)
    assert calls() == 0


def test_failures_are_tried_again_only_on_request():
    failed = roed.run(problem(Logged(fails_above=1.0)), cache="kept").failed_runs
    calls()
    assert roed.run(problem(Logged()), cache="kept").failed_runs == failed > 0
    assert roed.run(problem(Logged(), retry_failed=True), cache="kept").failed_runs == 0
    assert calls() == failed + 4


@pytest.mark.parametrize("damaged", ["*.run", "*.witness"])
def test_damaged_files_are_never_read(damaged):
    first = roed.run(problem(Logged()), cache="kept")
    for path in sorted(Path("kept").rglob(damaged))[::5]:
        contents = bytearray(path.read_bytes())
        contents[-2] ^= 1
        path.write_bytes(contents)
    assert roed.run(problem(Logged()), cache="kept").worst_case == first.worst_case


def test_a_newer_format_and_a_file_in_the_way_are_refused():
    roed.run(problem(Logged()), cache="kept")
    for path in Path("kept").rglob("*.run"):
        path.write_bytes(path.read_bytes().replace(b'"version": 1', b'"version": 2'))
    with pytest.raises(ValueError, match="newer roed"):
        roed.run(problem(Logged()), cache="kept")
    calls()
    with pytest.raises(ValueError, match="cache: calls takes no files"):
        roed.run(problem(Logged()), cache="calls")
    assert calls() == 0


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.parametrize("method", METHODS)
def test_a_pool_keeps_the_same_runs(pool, method):
    keys = problem(Logged(fails_above=1.5), method)
    with pool(2) as executor:
        spread = roed.run(keys, cache="kept", executor=executor)
    calls()
    alone = roed.run(keys, cache="kept")
    assert calls() == 2
    assert answer(alone) == answer(spread)
    assert alone.to_frame("runs").equals(spread.to_frame("runs"))


KILLED = """
import os, signal, sys
sys.path.insert(0, sys.argv[1])
from test_kept_runs import *

def dies(m):
    if os.path.exists("calls") and os.path.getsize("calls") == 25:
        os.kill(os.getpid(), signal.SIGKILL)
    return Logged()(m)

roed.run(problem(dies), cache="kept")
"""


def test_a_kill_loses_no_run_that_ended():
    assert subprocess.run([sys.executable, "-c", KILLED, Path(__file__).parent], check=False).returncode == -9
    assert calls() == 25
    resumed = roed.run(problem(Logged()), cache="kept")
    assert calls() == 61 - 25 + 2
    assert answer(resumed) == answer(roed.run(problem(Logged())))


def test_runs_of_the_first_format_are_found():
    """`stored/runs-1` is never regenerated."""
    shutil.copytree(Path(__file__).with_name("stored") / "runs-1", "kept")
    result = roed.run(stored_problem(), cache="kept")
    assert calls() == 2
    assert result.failed_runs > 0


def stored_problem():
    return problem(Logged(fails_above=0.8), runs=8)


def test_the_result_holds_the_runs_and_saves_them_as_an_ensemble():
    keys = problem(Logged(fails_above=1.0))
    result = pickle.loads(pickle.dumps(roed.run(keys, forecasts="late")))
    runs = result.to_frame("runs")
    assert list(runs.columns) == NAMES
    assert (len(runs), runs.isna().all(axis=1).sum()) == (60, result.failed_runs)
    result.save("out")
    result.save("out")
    del keys["prior"]
    again = roed.run(keys | {"model": {"kind": "ensemble", "file": "out/runs.csv"}}, forecasts="late")
    assert (again.design, again.worst_case, again.failed_runs) == (result.design, result.worst_case, result.failed_runs)


def test_only_draws_count_as_runs_of_the_ensemble():
    keys = problem(Logged(bend=0.0), "differences")
    runs = roed.run(keys | {"utility": {"samples": 400}}).to_frame("runs").to_numpy()
    # Runs beside each other would show as pairs, and runs at the mean as too small a spread.
    assert len(runs) >= 400
    assert len(np.unique(runs.round(2), axis=0)) == len(runs)
    assert runs.std(axis=0) == pytest.approx(np.linalg.norm(MATRIX, axis=1), rel=0.15)


def test_names_stay_text_and_the_users_file_stays():
    keys = problem(lambda m: {"=1+1": m[0], 'bore "é", 2': m[1], "c": m[2]}) | {"utility": {}}
    result = roed.run(keys)
    result.save("out")
    assert "'=1+1" in Path("out/runs.csv").read_text(encoding="utf-8-sig")
    del keys["prior"]
    assert roed.run(keys | {"model": {"kind": "ensemble", "file": "out/runs.csv"}}).design == result.design
    Path("out/runs.csv").write_text("mine\n")
    with pytest.raises(ValueError, match="would replace it"):
        result.save("out")
    assert Path("out/runs.csv").read_text() == "mine\n"
    assert json.loads(Path("out/result.json").read_text(encoding="utf-8"))["design"] == result.design
