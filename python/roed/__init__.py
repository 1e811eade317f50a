"""Where to put a few sensors so that they say most about an unknown field, even under the worst noise.

>>> import roed
>>> jacobian = [[1.0, 0.0], [0.0, 3.0], [0.1, 0.1]]
>>> model = {"kind": "sensitivities", "jacobians": [jacobian]}
>>> roed.run({"model": model, "prior": {"std": 1.0}, "noise": {"std": 0.1}}, budget=2).design
['s0', 's1']
"""

from ._commands import evaluate, invert, run
from ._fields import (
    CandidateWorth,
    FittedForecast,
    Forecast,
    FreshSamples,
    Gap,
    LinearizationCheck,
    Optimality,
    ParameterStd,
    Resolution,
    Target,
    TrueGain,
    WorstCase,
)
from ._laws import Field, LogNormal, Normal, Uniform
from ._messages import StudyWarning
from ._model import Model
from ._native import VERSION as _VERSION
from ._results import Inversion, Result

__version__: str = _VERSION

__all__ = [
    "CandidateWorth",
    "Field",
    "FittedForecast",
    "Forecast",
    "FreshSamples",
    "Gap",
    "Inversion",
    "LinearizationCheck",
    "LogNormal",
    "Model",
    "Normal",
    "Optimality",
    "ParameterStd",
    "Resolution",
    "Result",
    "StudyWarning",
    "Target",
    "TrueGain",
    "Uniform",
    "WorstCase",
    "evaluate",
    "invert",
    "run",
]
