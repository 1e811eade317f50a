"""Folders, timeouts, failure codes and steps of the user's own model."""

import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

import roed

pytestmark = pytest.mark.filterwarnings("ignore::roed.StudyWarning")

MATRIX = np.array([[1.0, 0.0], [0.0, 2.0], [0.3, 0.3]])
GAIN = np.log(101) / 2 + np.log(401) / 2
POOLS = [nullcontext, ThreadPoolExecutor, ProcessPoolExecutor]


def problem(function, **options):
    prior = {"mean": np.zeros(2), "std": 1.0}
    return {"model": roed.Model(function, **options), "prior": prior, "sensors": {"budget": 2}, "noise": {"std": 0.1}}


def pool_of(kind):
    return kind() if kind is nullcontext else kind(2)


def writes_a_file(m, folder):
    assert not any(folder.iterdir())
    (folder / "model.lst").write_text("listing")
    if m[0] > 1:
        raise OSError(f"no convergence, see {folder / 'model.lst'}")
    return MATRIX @ m


@pytest.mark.parametrize("kind", POOLS)
def test_each_run_has_a_fresh_folder_that_stays_if_it_fails(kind):
    keys = problem(writes_a_file, folder=True, method="ensemble", runs=40)
    with pool_of(kind) as executor, pytest.warns(roed.StudyWarning) as issued:
        result = roed.run(keys, cache="kept", executor=executor)
    folders = list(Path("kept/folders").iterdir())
    assert len(folders) == result.failed_runs > 0
    for folder in folders:
        assert (folder / "model.lst").exists()
        assert "no convergence" in (folder / "roed-failure.txt").read_text()
        assert np.loadtxt(folder / "roed-parameters.txt")[0] > 1
    assert any("in writes_a_file" in str(warning.message) for warning in issued)
    for text in (result.to_html(), str(result), str(result.to_dict())):
        assert "Traceback" not in text and str(Path.cwd()) not in text and "test_managed_runs" not in text
    assert "OSError: no convergence" in result.to_html()


def hangs(m):
    """One program stays in the run's process group, and one leaves it."""
    if m[0] > 1.5:
        programs = [subprocess.Popen(["sleep", "600"], start_new_session=leaves) for leaves in (False, True)]
        with open("programs", "a") as file:
            file.write("".join(f"{pid}\n" for pid in (os.getpid(), *(program.pid for program in programs))))
        programs[0].wait()
    return MATRIX @ m


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


def programs_have_ended():
    def has_ended(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
        except (FileNotFoundError, ProcessLookupError):
            return True

    return all(map(has_ended, Path("programs").read_text().split()))


@pytest.mark.parametrize("kind", POOLS)
def test_a_timeout_ends_the_run_and_its_programs(kind):
    with pool_of(kind) as executor:
        result = roed.run(problem(hangs, timeout=1, method="ensemble", runs=30), executor=executor)
    assert result.failed_runs == len(Path("programs").read_text().split()) / 3 > 0
    assert "timeout of 1 s" in result.warnings[0]
    assert eventually(programs_have_ended)


def test_a_run_that_ran_out_of_time_is_tried_again_with_more():
    roed.run(problem(hangs, timeout=1, method="ensemble", runs=30), cache="kept")
    keys = {"method": "ensemble", "runs": 30}
    assert roed.run(problem(lambda m: MATRIX @ m, timeout=1, **keys), cache="kept").failed_runs > 0
    assert roed.run(problem(lambda m: MATRIX @ m, timeout=60, **keys), cache="kept").failed_runs == 0


STOPPED = """
import signal, sys
sys.path.insert(0, sys.argv[1])
from test_managed_runs import *

signal.signal(signal.SIGINT, signal.default_int_handler)
with pool_of(POOLS[int(sys.argv[2])]) as executor:
    roed.run(problem(hangs, timeout=600, method="ensemble"), executor=executor, cache="kept")
"""


@pytest.mark.parametrize(
    ("pool", "sent"), [(0, "SIGINT"), (1, "SIGINT"), (2, "SIGINT"), (0, "SIGKILL"), (1, "SIGKILL")]
)
def test_stopping_the_study_ends_the_programs_and_keeps_no_false_failure(pool, sent):
    study = subprocess.Popen(
        [sys.executable, "-c", STOPPED, Path(__file__).parent, str(pool)], stderr=subprocess.DEVNULL
    )
    assert eventually(lambda: Path("programs").exists() and Path("programs").stat().st_size)
    study.send_signal(getattr(signal, sent))
    assert study.wait(60) != 0
    assert eventually(programs_have_ended)
    assert roed.run(problem(lambda m: MATRIX @ m, method="ensemble"), cache="kept").failed_runs == 0


def test_a_crash_under_a_timeout_is_a_failed_run():
    def crashes(m):
        return os._exit(3) if m[0] > 1 else MATRIX @ m

    result = roed.run(problem(crashes, timeout=60, method="ensemble", runs=30))
    assert result.failed_runs > 0 and "exit status 3" in result.warnings[0]


class NeedsTwo(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def raises_what_cannot_pickle(m):
    if m[0] > 1:
        raise NeedsTwo("this", "that")
    return MATRIX @ m


def test_an_exception_that_cannot_pickle_does_not_break_the_pool():
    with ProcessPoolExecutor(2) as executor:
        result = roed.run(problem(raises_what_cannot_pickle, method="ensemble", runs=30), executor=executor)
    assert "NeedsTwo: this and that" in result.warnings[0]


@pytest.mark.parametrize("code", [1e30, -1e30, 3e30, -9999.0, np.inf])
@pytest.mark.parametrize("whole", [True, False])
def test_a_code_for_failure_is_a_failed_run(code, whole):
    def model(m):
        return np.where((m[0] > 1) & np.array([True, whole, whole]), code, MATRIX @ m)

    result = roed.run(problem(model, method="differences"))
    assert result.failed_runs > 0
    assert result.worst_case.utility == pytest.approx(GAIN, rel=1e-8)


def test_nines_are_a_value_where_the_output_lies_near_them():
    result = roed.run(problem(lambda m: np.round(MATRIX @ m) - 1000, method="ensemble"))
    assert (result.to_frame("runs") == -999).any().any()
    assert result.failed_runs == 0


@pytest.mark.parametrize("output", [-1e30, np.nan, -9999.0])
def test_a_failure_at_the_mean_stops_after_one_run(output):
    made = []
    with pytest.raises(ValueError, match=r"at the prior mean .* for `hill`"):
        roed.run(problem(lambda m: made.append(m) or {"valley": m[0], "hill": output}, method="ensemble"))
    assert len(made) == 1


def test_an_executor_does_not_see_a_reused_array_change():
    state, slopes = np.zeros(3), np.zeros((3, 2))

    def model(m):
        state[:] = MATRIX @ m
        m[:] = np.nan
        return state

    def jacobian(m):
        slopes[:] = MATRIX
        return slopes

    with ThreadPoolExecutor(1) as executor:
        for keys in (problem(model), problem(model, jacobian=jacobian)):
            assert roed.run(keys, executor=executor).worst_case.utility == pytest.approx(GAIN, rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_one_precise_output_does_not_hide_the_rounding_of_the_others(seed):
    rng = np.random.default_rng(seed)
    heads, flow = rng.normal(size=(4, 3)), rng.normal(size=3)
    level, unit = rng.choice([20, 250, 900]), 10.0 ** rng.integers(-6, 7)

    def model(m):
        return [float(f"{value:.6g}") for value in (*(level + heads @ m), unit * flow @ m)]

    keys = problem(model) | {"prior": {"mean": np.zeros(3), "std": 1.0}, "utility": {"forecasts": ["flow"]}}
    result = roed.evaluate(keys, ["s0", "s1"])
    left = np.sqrt(flow @ np.linalg.solve(np.eye(3) + heads[:2].T @ heads[:2] / 0.1**2, flow))
    assert result.forecasts["flow"].posterior_std == pytest.approx(unit * left, rel=0.02)
    assert not result.warnings


def test_an_output_that_no_step_serves_is_named():
    result = roed.run(problem(lambda m: {"fine": m[0], "flat": 1.0, "rough": np.round(np.sin(3 * m[1]), 1)}))
    assert any("good only to" in warning and "for `rough`;" in warning for warning in result.warnings)


@pytest.mark.parametrize("derivative", [{"jacobian": lambda m: MATRIX}, {"adjoint": lambda m, w: w @ MATRIX}])
def test_the_runs_are_announced_with_derivatives_too(derivative, capsys):
    made = []
    keys = problem(lambda m: made.append(m) or MATRIX @ m, check=False, **derivative)
    roed.run(keys | {"utility": {"samples": 40}})
    assert int(re.search(r"(\d+) runs of the model", capsys.readouterr().err)[1]) == len(made) - 1


@pytest.mark.parametrize("option", [{"timeout": 0}, {"timeout": "60"}, {"folder": "runs"}, {"version": 2}])
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))}: "):
        roed.Model(np.sin, **option)
