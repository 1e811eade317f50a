"""The user's own model."""

import _thread
import signal
import threading
import traceback
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import roed

TIMES = np.arange(10.0)
MATRIX = np.random.default_rng(1).normal(size=(6, 3))


def decay(m):
    return m[0] * np.exp(-m[1] * TIMES)


def decay_jacobian(m):
    return np.column_stack([decay(m) / m[0], -TIMES * decay(m)])


def problem(model, **tables):
    prior = {"mean": [1.0, 0.3], "std": [0.2, 0.05]}
    keys = {"model": model, "prior": prior, "noise": {"std": 0.02}, "sensors": {"budget": 2}}
    return keys | {"utility": {"samples": 16}} | tables


class Counted:
    def __init__(self, function):
        self.function, self.threads = function, []

    def __call__(self, m):
        self.threads.append(threading.get_ident())
        return self.function(m)


def test_a_jacobian_an_adjoint_and_differences_agree():
    adjoint = roed.Model(decay, adjoint=lambda m, weights: weights @ decay_jacobian(m))
    first, *others = (
        roed.run(problem(model)) for model in (roed.Model(decay, jacobian=decay_jacobian), adjoint, decay)
    )
    for other in others:
        assert other.design == first.design == ["s0", "s3"]
        assert other.worst_case.utility == pytest.approx(first.worst_case.utility, rel=1e-8)


def test_a_linear_model_has_its_closed_forms():
    covariance, mean = np.eye(3) + 0.5, np.array([1.0, 2.0, 3.0])
    keys = problem(roed.Model(lambda m: MATRIX @ m, linear=True), prior={"mean": mean, "covariance": covariance})
    del keys["utility"]
    precision = np.linalg.inv(covariance) + MATRIX[:2].T @ MATRIX[:2] / 0.02**2
    gain = 0.5 * np.linalg.slogdet(covariance @ precision)[1]
    assert roed.evaluate(keys, ["s0", "s1"]).worst_case.utility == pytest.approx(gain, rel=1e-9)
    data = MATRIX[:2] @ (mean + 0.5)
    fit = roed.invert(keys, dict(zip(["s0", "s1"], data, strict=True)))
    assert fit.map == pytest.approx(
        mean + np.linalg.solve(precision, MATRIX[:2].T @ (data - MATRIX[:2] @ mean)) / 0.02**2
    )
    fit.save("fit")
    assert np.loadtxt("fit/parameters.csv", delimiter=",", skiprows=1)[:, 0].tolist() == fit.map.tolist()
    assert fit.posterior_std == pytest.approx(np.sqrt(np.diag(np.linalg.inv(precision))))


@pytest.mark.parametrize("method", ["differences", "ensemble"])
def test_it_says_first_how_many_runs_it_takes(method, capsys):
    said = []
    model = Counted(lambda m: (said.append(capsys.readouterr().err), decay(m))[1])
    roed.run(problem(roed.Model(model, method=method, step=1e-4)))
    # One run at the prior mean tells how many outputs there are.
    assert f"{len(model.threads) - 1} runs of the model" in said[1]
    assert set(model.threads) == {threading.get_ident()}


def test_many_parameters_take_an_ensemble_and_a_slip_costs_no_runs():
    rows = np.random.default_rng(2).normal(size=(3, 200)) * [[1.0], [3.0], [0.1]]
    model = Counted(lambda m: rows @ m)
    keys = {"model": model, "prior": {"std": np.ones(200)}, "noise": {"std": 1.0}}
    for slip in ({"budget": 9}, {"budget": 1, "forecasts": "absent"}):
        with pytest.raises(ValueError):
            roed.run(keys, **slip)
    assert len(model.threads) == 2
    result = roed.run(keys, budget=1)
    assert result.design == ["s1"] and result.to_dict()["runs"] == {"used": 400, "failed": 0}
    assert result.worst_case.utility == pytest.approx(0.5 * np.log1p(rows[1] @ rows[1]), rel=0.03)


@pytest.mark.parametrize("options", [{}, {"method": "ensemble"}, {"adjoint": lambda m, w: [w[1], 2 * w[0] + w[2]]}])
def test_named_outputs_may_have_the_forecast_anywhere(options):
    model = roed.Model(lambda m: {"goal": 2 * m[1], "a": m[0], "b": m[1]}, **options)
    sensors = {"budget": 1, "points": [[0, 0], [5, 7]]}
    result = roed.run(problem(model, sensors=sensors, utility={"criterion": "forecast", "forecasts": ["goal"]}))
    assert result.to_frame("design").to_dict("index") == {"b": {"role": "new", "x": 5.0, "y": 7.0}}
    assert result.forecasts["goal"].posterior_std == pytest.approx(2 * (0.05**-2 + 0.02**-2) ** -0.5, rel=0.02)


@pytest.mark.parametrize("method", ["differences", "ensemble"])
def test_a_table_is_matched_to_the_model_by_name(method):
    model = roed.Model(lambda m: {"a": m[0], "b": m[1]}, method=method)
    table = {"name": ["b", "a"], "x": [0, 1], "y": [2, 3], "std": [0.005, 0.1]}
    result = roed.run(problem(model, sensors={"budget": 1, "file": table}, noise={}))
    assert result.to_frame("design").to_dict("index") == {"b": {"role": "new", "x": 0.0, "y": 2.0}}
    assert result.worst_case.utility == pytest.approx(0.5 * np.log1p(10**2), rel=0.05)


@pytest.mark.parametrize("method", ["differences", "ensemble"])
def test_only_the_candidates_are_chosen(method):
    sensors = {"budget": 1, "installed": ["s9"], "candidates": ["s7", "s8"]}
    result = roed.run(problem(roed.Model(decay, method=method), sensors=sensors))
    assert result.design == ["s7", "s9"] and [each.name for each in result.worth] == ["s7", "s8"]


@pytest.mark.parametrize(
    ("sensors", "message"),
    [
        ({"file": {"name": ["b", "c"], "x": [0, 1]}}, "no row for the model's `a`"),
        ({"file": {"name": ["b", "a"], "x": [0, 1]}, "costs": [1, 2]}, "in the model's order"),
    ],
)
def test_a_table_that_leaves_doubt_is_refused(sensors, message):
    with pytest.raises(ValueError, match=message):
        roed.run(problem(lambda m: {"a": m[0], "b": m[1]}, sensors=sensors), budget=1)


@pytest.mark.parametrize("spread", [{"std": [1.0, 0.0, 2.0]}, {"covariance": np.diag([1.0, 0.0, 4.0])}])
@pytest.mark.parametrize("jacobian", [None, lambda m: MATRIX])
def test_a_parameter_with_no_spread_is_known(spread, jacobian):
    def forward(m):
        assert m[1] == 7.0
        return MATRIX @ m

    keys = problem(roed.Model(forward, jacobian=jacobian), prior={"mean": [0.0, 7.0, 0.0]} | spread)
    root = MATRIX[:2] * [1.0, 0.0, 2.0] / 0.02
    gain = 0.5 * np.linalg.slogdet(np.eye(2) + root @ root.T)[1]
    assert roed.evaluate(keys, ["s0", "s1"]).worst_case.utility == pytest.approx(gain, rel=1e-8)
    fit = roed.invert(keys, MATRIX @ [0.5, 7.0, -1.0])
    assert fit.map == pytest.approx([0.5, 7.0, -1.0], abs=1e-3)
    assert fit.prior_std.tolist() == [1.0, 0.0, 2.0] and fit.posterior_std[1] == 0


@pytest.mark.parametrize("spread", [{"std": [0.0, 0.0]}, {"covariance": [[0.0, 0.1], [0.1, 1.0]]}])
def test_a_prior_that_leaves_nothing_unknown_or_contradicts_itself_is_refused(spread):
    with pytest.raises(ValueError, match="no spread"):
        roed.run(problem(decay, prior={"mean": [1.0, 0.3]} | spread))


@pytest.mark.parametrize(
    ("derivative", "message"),
    [
        ({"jacobian": lambda m: decay_jacobian(m) * [1, -1]}, "Jacobian and differences"),
        ({"adjoint": lambda m, w: 2 * w @ decay_jacobian(m)}, "Jacobian and differences"),
        ({"jacobian": decay_jacobian, "adjoint": lambda m, w: w[::-1] @ decay_jacobian(m)}, "differ"),
        ({"jacobian": lambda m: decay_jacobian(m).T}, "with a row for each output"),
    ],
)
def test_wrong_derivatives_are_refused(derivative, message):
    with pytest.raises(ValueError, match=message):
        roed.run(problem(roed.Model(decay, **derivative)))


def test_a_wrong_row_in_small_units_is_refused():
    model = roed.Model(lambda m: m * [1, 1e-7], jacobian=lambda m: np.diag([1, 1e-6]))
    with pytest.raises(ValueError, match="in units of the noise"):
        roed.run(problem(model, noise={"std": [0.1, 1e-9]}))


def test_differences_suit_the_digits_of_the_outputs():
    def gain(decimals):
        return roed.run(problem(lambda m: np.round(100 + decay(m), decimals))).worst_case.utility

    assert gain(4) == pytest.approx(gain(15), rel=0.01)
    with pytest.warns(roed.StudyWarning, match="good only to about"):
        gain(2)


def test_any_output_may_be_chosen_as_the_forecast():
    model = roed.Model(lambda m: MATRIX @ m, adjoint=lambda m, weights: weights @ MATRIX, linear=True)
    keys = problem(model, prior={"std": np.ones(3)}, utility={"forecasts": ["s1", "last"]})
    for name, row in (("s1", 1), ("last", 5)):
        result = roed.run(keys, forecasts=name)
        assert [each.name for each in result.worth] == ["s0", "s2", "s3", "s4"] and list(result.forecasts) == [name]
        assert result.forecasts[name].prior_std == pytest.approx(np.linalg.norm(MATRIX[row]))


def fragile(m):
    if m[0] > 1.2:
        raise FloatingPointError("no convergence")
    return decay(m) * (np.nan if m[0] < 0.75 else 1)


def broken(m):
    if m[0] != 1.0:
        raise KeyError("the solver's own words")
    return decay(m)


@pytest.mark.parametrize("method", ["differences", "ensemble"])
@pytest.mark.parametrize("pool", [None, ThreadPoolExecutor, ProcessPoolExecutor])
def test_failed_runs_are_counted_and_a_broken_model_raises(method, pool):
    def run(function, executor):
        return roed.run(problem(roed.Model(function, method=method)), executor=executor)

    executor = pool and pool(2)
    with pytest.warns(roed.StudyWarning, match="(?s)runs of the model failed.*in fragile"):
        spread, alone = run(fragile, executor), run(fragile, None)
    assert spread.worst_case == alone.worst_case and spread.failed_runs == alone.failed_runs > 0
    with pytest.raises(KeyError, match="own words") as raised:
        run(broken, executor)
    assert "in broken" in "".join(traceback.format_exception(raised.value))


def test_an_exception_at_the_prior_mean_arrives_at_once():
    model = Counted(lambda m: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        roed.run(problem(model))
    assert len(model.threads) == 1


def test_an_executor_has_several_runs_under_way_at_once():
    pair = threading.Barrier(2, timeout=60)

    def waits_for_another(m):
        if m[0] != 1.0:
            pair.wait()
        return decay(m)

    with ThreadPoolExecutor(2) as executor:
        assert roed.run(problem(roed.Model(waits_for_another, method="ensemble")), executor=executor).failed_runs == 0


@pytest.fixture
def foreground():
    """A job that a shell put in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_endless_work_shows_progress_lets_threads_run_and_stops_on_ctrl_c(capsys, foreground):
    jacobian = np.random.default_rng(3).normal(size=(300, 100))
    keys = {"model": {"kind": "sensitivities", "jacobians": [jacobian]}, "prior": {"std": 1.0}}

    def interrupt_the_proof():
        while not is_over.wait(0.01):
            if "proving" in capsys.readouterr().err:
                return _thread.interrupt_main()

    is_over = threading.Event()
    threading.Thread(target=interrupt_the_proof, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        try:
            roed.run(keys, budget=40, std=0.1, prove=True, time_limit=100, progress=True)
        finally:
            is_over.set()
