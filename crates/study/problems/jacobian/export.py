"""Write a model's Jacobian, prior and candidate sensors as tables that roed reads.

The model is a made-up strip of aquifer in ten zones, with a river at one end and a
pumping well near the other. Replace `drawdowns` with a call to your own.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

CELLS, SPACING, PUMP, WETLAND = 50, 20.0, 42, 17
WELLS = {f"well{cell:02}": cell for cell in range(2, CELLS, 4)}
READINGS = [(well, day) for well in WELLS for day in (3, 30)]
PARAMETERS = [f"log_{kind}{zone}" for kind in "TS" for zone in range(10)]
MEAN = np.log(np.repeat([100.0, 0.01], 10))
STD = np.repeat([0.8, 0.5], 10)


def drawdowns(parameters: Vector) -> Vector:
    """Each reading, then the forecast, in metres."""
    transmissivity, storage = np.repeat(np.exp(parameters), CELLS // 10).reshape(2, -1)
    drops = np.eye(CELLS) - np.eye(CELLS, k=-1)
    flow = drops.T @ np.diag(transmissivity / SPACING**2) @ drops
    step = np.linalg.inv(np.diag(storage) + flow)
    pumping = 0.5 / SPACING * np.eye(CELLS)[PUMP]
    days = [np.zeros(CELLS)]
    for _ in range(365):
        days.append(step @ (storage * days[-1] + pumping))
    readings = [days[day][WELLS[well]] for well, day in READINGS]
    return np.array([*readings, days[365][WETLAND]])


def main() -> None:
    steps = 1e-4 * np.eye(MEAN.size)
    columns = [(drawdowns(MEAN + h) - drawdowns(MEAN - h)) / 2e-4 for h in steps]
    rows = [f"{well}_day{day}" for well, day in READINGS] + ["wetland_day365"]
    tables = {
        "jacobian.csv": [",".join(["name", *PARAMETERS])]
        + [
            ",".join([row, *(f"{value:.6e}" for value in values)])
            for row, values in zip(rows, np.transpose(columns), strict=True)
        ],
        "prior.csv": ["name,std"] + [f"{name},{std}" for name, std in zip(PARAMETERS, STD, strict=True)],
        "sensors.csv": ["name,reading,x,std"]
        + [f"{well},{well}_day{day},{(WELLS[well] + 1) * SPACING},0.02" for well, day in READINGS],
    }
    for name, lines in tables.items():
        Path(name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
