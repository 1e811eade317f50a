"""Times pyEMU on the worth of each candidate for each forecast."""

import argparse
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

import numpy as np
import pyemu
from driver import Report, positive_integer, run


def benchmark(options: argparse.Namespace) -> Report:
    jacobian = np.load(options.directory / "worth.npy")
    rows, columns = (
        [f"{kind}{at:04}" for at in range(count)] for kind, count in zip("op", jacobian.shape, strict=True)
    )
    installed, forecasts = rows[: options.installed], rows[-options.forecasts :]
    candidates = rows[options.installed : -options.forecasts]
    control = pyemu.Pst.from_par_obs_names(columns, rows)
    control.observation_data["weight"] = [float(row in installed) for row in rows]
    prior = pyemu.Cov(x=np.ones((len(columns), 1)), names=columns, isdiagonal=True)

    start = perf_counter()
    schur = pyemu.Schur(jco=pyemu.Jco(jacobian, rows, columns), pst=control, parcov=prior, forecasts=forecasts)
    variances = schur.get_added_obs_importance(
        obslist_dict={name: [name] for name in candidates}, base_obslist=installed, reset_zero_weight=1.0
    )
    seconds = perf_counter() - start
    np.save(
        options.directory / "peer-worth.npy", np.sqrt(variances.loc[candidates, forecasts].to_numpy(float)).T.ravel()
    )
    return {"seconds": seconds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="holds worth.npy")
    parser.add_argument("--installed", type=positive_integer, required=True, help="how many of the first rows")
    parser.add_argument("--forecasts", type=positive_integer, required=True, help="how many of the last rows")
    options = parser.parse_args()
    run(lambda: benchmark(options), {"pyemu": version("pyemu")})


if __name__ == "__main__":
    main()
