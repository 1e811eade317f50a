"""Three bores that say most about the head at a planned well, from a FloPy model run by MODFLOW 6."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import flopy
import numpy as np

import roed

ROWS, COLUMNS, CELL = 16, 24, 125.0
centres = CELL * (np.indices((ROWS, COLUMNS))[::-1].reshape(2, -1).T + 0.5)
bores = {f"bore_{row}_{column}": (row, column) for row in range(1, ROWS, 3) for column in range(2, COLUMNS, 4)}


def simulate(p: dict[str, Any], folder: Path) -> dict[str, float]:
    simulation = flopy.mf6.MFSimulation(sim_ws=folder)
    flopy.mf6.ModflowTdis(simulation)
    flopy.mf6.ModflowIms(simulation, outer_dvclose=1e-6, inner_dvclose=1e-7)
    flow = flopy.mf6.ModflowGwf(simulation)
    flopy.mf6.ModflowGwfdis(flow, nrow=ROWS, ncol=COLUMNS, delr=CELL, delc=CELL, top=30.0, botm=0.0)
    flopy.mf6.ModflowGwfic(flow, strt=40.0)
    flopy.mf6.ModflowGwfnpf(flow, k=p["k"].reshape(ROWS, COLUMNS))
    flopy.mf6.ModflowGwfrcha(flow, recharge=p["recharge"])
    flopy.mf6.ModflowGwfghb(flow, stress_period_data=[((0, row, 0), p["stage"], p["bed"]) for row in range(ROWS)])
    flopy.mf6.ModflowGwfwel(flow, stress_period_data=[((0, 11, 17), -900.0)])
    flopy.mf6.ModflowGwfoc(flow, head_filerecord="heads.bin", saverecord=[("HEAD", "LAST")])
    simulation.write_simulation(silent=True)
    if not simulation.run_simulation(silent=True)[0]:
        raise RuntimeError("MODFLOW did not converge")
    heads = flow.output.head().get_data()[0]
    return {name: heads[cell] for name, cell in bores.items()} | {"head_at_well": heads[11, 17]}


problem = {
    "model": roed.Model(simulate, folder=True, timeout=60, runs=200),
    "prior": {
        "k": roed.Field(centres, median=12.0, log_std=0.7, correlation_length=1200.0),
        "recharge": roed.Uniform(2e-4, 5e-4),
        "bed": roed.LogNormal(median=400.0, log_std=0.5),
        "stage": roed.Normal(40.0, 0.2),
    },
    "sensors": {"points": CELL * (np.array(list(bores.values()))[:, ::-1] + 0.5)},
    "noise": {"std": 0.05},
}
with ThreadPoolExecutor(4) as executor:
    result = roed.run(problem, budget=3, forecasts="head_at_well", cache="runs", executor=executor)
print(result)
result.save("results")
