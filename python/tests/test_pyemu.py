"""pyEMU's own objects go in as they are, and the answers agree with its analysis."""

import numpy as np
import pandas as pd
import pytest

import roed

pyemu = pytest.importorskip("pyemu", reason="needs the environment of .ci/requirements-pyemu.txt")

PARAMETERS = ["a", "b"]


def jacobian():
    return pyemu.Jco(x=np.array([[1.0, 0.0], [0.0, 3.0]]), row_names=["h1", "h2"], col_names=PARAMETERS)


def diagonal(variances):
    return pyemu.Cov(x=np.array([list(variances.values())]).T, names=list(variances), isdiagonal=True)


def dense(variances):
    return pyemu.Cov(x=np.diag(list(variances.values())), names=list(variances))


def problem(**tables):
    model = {"kind": "sensitivities", "jacobians": [jacobian()]}
    return {"model": model, "prior": {"std": 1.0}, "noise": {"std": 1.0}, "sensors": {"budget": 1}} | tables


@pytest.mark.parametrize("key", ["covariance", "file"])
@pytest.mark.parametrize("covariance", [diagonal, dense])
def test_a_prior_is_matched_by_name(key, covariance):
    result = roed.run(problem(prior={key: covariance({"b": 1.0, "a": 16.0})}))
    assert result.design == ["h1"]
    assert result.worst_case.utility == pytest.approx(0.5 * np.log(17))


@pytest.mark.parametrize("covariance", [diagonal, dense])
def test_a_noise_covariance_is_matched_by_name(covariance):
    result = roed.run(problem(noise={"covariance": covariance({"h2": 36.0, "h1": 0.25})}))
    assert result.design == ["h1"]
    assert result.worst_case.utility == pytest.approx(0.5 * np.log(5))


def test_parameters_and_their_groups_agree_with_schurs_complement():
    generator = np.random.default_rng(1)
    names, readings = list("abcd"), ["h1", "h2", "h3"]
    sensitivities = pyemu.Jco(x=generator.normal(size=(4, 4)), row_names=[*readings, "flow"], col_names=names)
    root = generator.normal(size=(4, 6))
    prior = pyemu.Cov(x=root @ root.T, names=names)
    noise = diagonal(dict.fromkeys(readings, 0.25))
    keys = problem(model={"kind": "sensitivities", "jacobians": [sensitivities]}, prior={"covariance": prior})
    ours = roed.evaluate(keys | {"noise": {"std": 0.5}, "sensors": {}}, readings, forecasts="flow")
    theirs = pyemu.Schur(jco=sensitivities, parcov=prior, obscov=noise, forecasts=["flow"], verbose=False)
    after = ours.to_frame("parameters")["posterior_std"] ** 2
    assert after.to_numpy() == pytest.approx(np.diag(theirs.posterior_parameter.x), rel=1e-9)
    known = theirs.get_conditional_instance(["b"]).posterior_forecast["flow"]
    assert ours.forecasts["flow"].if_known["b"] ** 2 == pytest.approx(known, rel=1e-9)


def test_a_forecast_agrees_with_schurs_complement():
    rows = np.array([[1.0, 0.2], [0.4, -2.0], [0.7, 0.9]])
    sensitivities = pyemu.Jco(x=rows, row_names=["h1", "h2", "flow"], col_names=PARAMETERS)
    prior = pyemu.Cov(x=np.array([[2.0, 0.6], [0.6, 1.0]]), names=["b", "a"])
    noise = diagonal({"h1": 0.04, "h2": 0.25})
    keys = {
        "model": {"kind": "sensitivities", "jacobians": [sensitivities]},
        "prior": {"covariance": prior},
        "noise": {"covariance": noise},
    }
    ours = roed.evaluate(keys, ["h1", "h2"], forecasts="flow").forecasts["flow"]
    theirs = pyemu.Schur(jco=sensitivities, parcov=prior, obscov=noise, forecasts=["flow"], verbose=False)
    assert ours.prior_std**2 == pytest.approx(theirs.prior_forecast["flow"], rel=1e-10)
    assert ours.posterior_std**2 == pytest.approx(theirs.posterior_forecast["flow"], rel=1e-10)


@pytest.mark.parametrize(("writer", "name"), [("to_binary", "j.jcb"), ("to_coo", "j.jcb"), ("to_ascii", "j.mat")])
def test_the_files_that_it_writes_give_what_its_matrices_do(writer, name):
    getattr(jacobian(), writer)(name)
    diagonal({"b": 1.0, "a": 16.0}).to_uncfile("prior.unc", covmat_file=None)
    result = roed.run(problem(model={"kind": "sensitivities", "jacobians": [name]}, prior={"file": "prior.unc"}))
    assert result.design == ["h1"]
    assert result.worst_case.utility == pytest.approx(0.5 * np.log(17))


def test_an_ensemble_gives_what_its_frame_does():
    runs = pd.DataFrame(np.random.default_rng(1).normal(size=(300, 2)) * [1.0, 3.0], columns=["h1", "h2"])
    control = pyemu.Pst.from_par_obs_names(PARAMETERS, list(runs.columns))
    ensemble = pyemu.ObservationEnsemble(pst=control, df=runs)
    result = roed.run({"model": {"kind": "ensemble", "file": ensemble}}, budget=1, std=1.0)
    assert result.design == ["h2"]
    assert result.worst_case.utility == pytest.approx(0.5 * np.log(1 + runs["h2"].var()))


def test_a_control_object_is_refused_with_the_cure():
    control = pyemu.Pst.from_par_obs_names(PARAMETERS, ["h1", "h2"])
    with pytest.raises(ValueError, match="cannot be a Pst; give it as the model's `control`"):
        roed.run(problem(prior={"covariance": control}))


def saved_control(folder):
    """A control file with its Jacobian, in a folder other than the working one."""
    folder.mkdir()
    control = pyemu.Pst.from_par_obs_names(PARAMETERS, ["flow", "h1", "h2", "old"])
    control.parameter_data[["parlbnd", "parubnd"]] = [0.01, 100.0]
    control.observation_data["weight"] = [0.0, 0.0, 0.0, 2.0]
    control.pestpp_options["forecasts"] = ["flow"]
    control.write(str(folder / "model.pst"))
    rows = np.array([[1.0, 1.0], [1.0, 0.0], [0.0, 1.0], [1.0, 0.0]])
    pyemu.Jco(x=rows, row_names=control.obs_names, col_names=PARAMETERS).to_binary(str(folder / "model.jcb"))
    return pyemu.Pst(str(folder / "model.pst"))


def test_a_control_object_is_the_study_of_its_file(tmp_path):
    control = saved_control(tmp_path / "site #1")
    live = roed.run(control, budget=1)
    assert live.design == roed.run(control.filename, budget=1).design
    assert live.added == ["h2"]
    assert live.forecasts["flow"].posterior_std == pytest.approx(np.sqrt(0.4))


def test_changes_to_a_control_object_count_without_being_saved(tmp_path):
    control = saved_control(tmp_path / "site")
    before = sorted((tmp_path / "site").iterdir())
    control.observation_data.loc["old", "weight"] = 0.0
    control.observation_data.loc["h2", "weight"] = 1.0
    control.observation_data.loc["h2", "standard_deviation"] = 0.5
    assert roed.run(control, budget=1).installed == ["h2"]
    assert sorted((tmp_path / "site").iterdir()) == before

    diagonal({"a": 9.0, "b": 16.0}).to_ascii(str(tmp_path / "site" / "prior.cov"))
    control.pestpp_options["parcov"] = "prior.cov"
    assert roed.run(control, budget=1).forecasts["flow"].prior_std == pytest.approx(5.0)

    control.observation_data.loc["h1", "weight"] = -1.0
    with pytest.raises(ValueError, match=r"observation_data: row 1: the weight is -1"):
        roed.run(control, budget=1)


def test_a_control_object_needs_no_file():
    control = pyemu.Pst.from_par_obs_names(PARAMETERS, ["h1", "h2"])
    control.parameter_data[["parlbnd", "parubnd"]] = [0.01, 100.0]
    control.observation_data["weight"] = 0.0
    result = roed.run({"model": {"control": control, "jacobians": [jacobian()]}}, budget=1, std=1.0)
    assert result.worst_case.utility == pytest.approx(0.5 * np.log(10))
