"""What `run`, `evaluate` and `invert` give."""

import html
import json
import tempfile
import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal

from . import _native, _saving
from ._arrays import Floats, from_bytes
from ._drawn import Runs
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
from ._messages import StudyWarning, Wording
from ._prior import Prior
from ._tables import Columns

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]
Table = Literal["worth", "design", "forecasts", "sensors", "scenarios", "budget_curve", "parameters", "runs"]

# Scripts take a frame's columns by their places too, so these stay as they are when the JSON grows.
_STDS = ("prior_std", "installed_std", "posterior_std", "held_out_std")
_LOSSES = ("name", "loss", "substitute", "substitute_worst_case")

_MOST_IN_REPR = 40


class _Kept:
    """All that a native answer can give, in a form that pickles."""

    def __init__(self, answer: _native.Answer) -> None:
        self._json, self._summary, self._html = answer.json(), answer.summary(), answer.html()
        self._sites = answer.sites()
        with tempfile.TemporaryDirectory() as folder:
            answer.save(folder)
            paths = filter(Path.is_file, Path(folder).rglob("*"))
            self._files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

    def json(self) -> str:
        return self._json

    def summary(self) -> str:
        return self._summary

    def html(self) -> str:
        return self._html

    def sites(self) -> list[tuple[str, list[float] | None, float | None]]:
        return self._sites

    def save(self, folder: str | PathLike[str]) -> list[str]:
        for name, contents in self._files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(contents)
        return []


class _Answer:
    # An answer that an earlier release pickled has neither.
    _runs: Sequence[Runs] = ()
    _named_parameters: Columns | None = None

    def __init__(self, answer: _native.Answer, failed_runs: int) -> None:
        self._answer: _native.Answer | _Kept = answer
        self.warnings: list[str] = self.to_dict()["warnings"]
        self.failed_runs: int = failed_runs

    def to_dict(self) -> dict[str, Any]:
        """All that the command prints with `--json`."""
        result: dict[str, Any] = json.loads(self._answer.json())
        return result

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes the files that the command does with `--out`.

        With your own model, an inversion writes `parameters.csv`, and so does a design with derivatives. A design
        also writes `runs.csv`, which `kind = "ensemble"` reads, and `runs-2.csv` and so on for further scenarios.

        Raises:
            ValueError: If the folder takes no files, or saving would replace an input.
            OSError: If a file cannot be written.
        """
        _saving.refuse_to_replace(Path(folder), self._runs)
        with Wording().refusals():
            saved = self._answer.save(folder)
        _saving.write_runs(Path(folder), self._runs)
        if self._named_parameters:
            _saving.write_parameters(Path(folder), self._named_parameters)
        for warning in saved[len(self.warnings) :]:
            warnings.warn(warning, StudyWarning, stacklevel=2)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_answer": self._answer if isinstance(self._answer, _Kept) else _Kept(self._answer)}

    def __str__(self) -> str:
        return self._answer.summary()

    def __repr__(self) -> str:
        return f"<roed.{type(self).__name__}: {str(self).splitlines()[0]}>"


class Result(_Answer):
    """A design, what it is worth, and how far to trust that. It prints as the command's summary.

    Attributes:
        design: Every sensor that is on, `installed` and `added` together, without those `dropped`.
        dropped: With `drop`, the installed sensors to switch off.
        targets: How the design meets each target.
        intact_utility: With `failures`, the worst case if no sensor fails.
        parameters: Each parameter's standard deviations, for Jacobians and for your own model with derivatives.
        criterion: What the utilities measure.
        installed_utility: The worst case of the installed sensors alone.
        worth: Each candidate, added alone to those.
        optimality: `None` without `prove`, unless the designs are so few that they were covered unasked.
        linearization: The check of the linearisation that every run makes.
        resolution: The checks of a built-in model's time step and mesh.
        assumptions: What the problem left open, and how that was settled.
        failed_runs: Of your own model, or of an ensemble.
    """

    def __init__(self, answer: _native.Answer, failed_runs: int, runs: Sequence[Runs] = ()) -> None:
        super().__init__(answer, failed_runs)
        self._runs = runs if any(each.outputs.size for each in runs) else ()
        result = self.to_dict()
        self.failed_runs = result["runs"]["failed"] if result["runs"] else failed_runs
        self.design: list[str] = result["design"]
        self.installed: list[str] = result["installed"]
        self.added: list[str] = result["added"]
        self.dropped: list[str] = result["dropped"]
        self.targets: dict[str, Target] = {name: Target._of(target) for name, target in result["targets"].items()}
        self.intact_utility: float | None = result["intact_utility"]
        self.parameters: list[ParameterStd] = [ParameterStd._of(parameter) for parameter in result["parameters"]]
        self.criterion: str = result["criterion"]
        self.samples: int = result["samples"]
        self.worst_case: WorstCase = WorstCase._of(result["worst_case"])
        self.installed_utility: float = result["installed_utility"]
        self.forecasts: dict[str, Forecast] = {name: Forecast._of(std) for name, std in result["forecasts"].items()}
        self.worth: list[CandidateWorth] = [CandidateWorth._of(worth) for worth in result["worth"]]
        self.gap: Gap | None = Gap._of_any(result["gap"])
        self.optimality: Optimality | None = Optimality._of_any(result["optimality"])
        self.fresh_samples: FreshSamples | None = FreshSamples._of_any(result["fresh_samples"])
        self.true_gain: TrueGain | None = TrueGain._of_any(result["true_gain"])
        self.linearization: LinearizationCheck = LinearizationCheck._of(result["linearization"])
        self.resolution: Resolution = Resolution._of(result["resolution"])
        self.assumptions: list[str] = result["assumptions"]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that an earlier release pickled lacks some attributes."""
        vars(self).update({"dropped": [], "targets": {}, "intact_utility": None, "parameters": []} | state)

    def __repr__(self) -> str:
        names = ", ".join(self.added[:_MOST_IN_REPR])
        if len(self.added) > _MOST_IN_REPR:
            names += f" and {len(self.added) - _MOST_IN_REPR} more"
        result = self.to_dict()
        if not self.added:
            headline = "No new sensors."
        elif result["search"] is None:
            headline = f"Design: {names}"
        else:
            headline = f"Place {len(self.added)} of {result['candidates']} candidates: {names}"
        return f"<roed.Result: {headline}>"

    def to_frame(self, table: Table = "worth") -> "pandas.DataFrame":
        """One of the result's tables. `worth` and `design` have the columns of their CSV files. It needs pandas.

        `runs` has your own model's outputs at each draw from the problem's prior, with NaN where a run failed.
        """
        if table == "runs":
            return self._frame_of_runs()
        result = self.to_dict()
        worth = [
            {"name": each.name, "utility": each.utility} | {f"forecasts.{k}": v for k, v in each.forecasts.items()}
            for each in self.worth
        ]
        design = [{"name": name, "role": "new" if name in self.added else "installed"} for name in self.design]
        design += [{"name": name, "role": "dropped"} for name in result.get("dropped", [])]
        tables: dict[str, list[Row]] = {
            "worth": self._with_sites(worth),
            "design": self._with_sites(design),
            "forecasts": [{"name": name} | _only(_STDS, row) for name, row in result["forecasts"].items()],
            "sensors": [_only(_LOSSES, sensor) for sensor in result["sensors"]],
        }
        tables |= {name: result.get(name, []) for name in ("scenarios", "budget_curve", "parameters")} | {"runs": []}
        return _frame(tables, table)

    def to_html(self) -> str:
        """The report, as one page that needs no network."""
        return self._answer.html()

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles and the notebook's leave each other alone.
        style = "width:100%;height:720px;border:0;background:#fff"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{html.escape(self.to_html())}"></iframe>'

    def _frame_of_runs(self) -> "pandas.DataFrame":
        if not self._runs:
            raise ValueError("table: there are no runs, since the study did not run your own model at draws")
        frame: pandas.DataFrame = _pandas().DataFrame(self._runs[0].outputs, columns=self._runs[0].names, copy=True)
        return frame.rename_axis("run")

    def _with_sites(self, rows: list[Row]) -> list[Row]:
        sites = {
            name: dict(zip("xyz", place or [], strict=False)) | ({} if cost is None else {"cost": cost})
            for name, place, cost in self._answer.sites()
        }
        return [row | sites[row["name"]] for row in rows]


class Inversion(_Answer):
    """The MAP point for measured data, and its Laplace posterior.

    Attributes:
        map: The parameters or, with a mesh, the field at each vertex. `prior_std` and `posterior_std` go with it.
            With named parameters, each is a dict in their own units, as the model takes them.
        fitted: The model there, for each reading that was measured. `predicted` has the others.
        information_gain: The posterior's divergence from the prior, in nats.
    """

    def __init__(self, answer: _native.Answer, failed_runs: int, prior: Prior | None) -> None:
        super().__init__(answer, failed_runs)
        result = self.to_dict()
        self._names = prior.names if prior else None
        fields = [from_bytes(field) for field in answer.fields()]
        point, before, after = self._by_names(prior, *fields) if prior and prior.layout.shapes else fields
        self.map: Any = point
        self.prior_std: Any = before
        self.posterior_std: Any = after
        self.converged: bool = result["converged"]
        self.fitted: dict[str, float] = result["fitted"]
        self.predicted: dict[str, float] = result["predicted"]
        self.information_gain: float = result["information_gain"]
        self.forecasts: dict[str, FittedForecast] = {
            name: FittedForecast._of(forecast) for name, forecast in result["forecasts"].items()
        }

    def to_frame(self, table: Literal["readings", "forecasts", "parameters"] = "readings") -> "pandas.DataFrame":
        """The readings, the forecasts or the parameters at the MAP point. It needs pandas."""
        values = self.fitted | self.predicted
        readings = [{"name": name, "value": value, "measured": name in self.fitted} for name, value in values.items()]
        forecasts = [{"name": name} | forecast for name, forecast in self.to_dict()["forecasts"].items()]
        columns = self._named_parameters or {
            "name": self._names or list(range(len(self.map))),
            "map": self.map,
            "prior_std": self.prior_std,
            "posterior_std": self.posterior_std,
        }
        headings = ("name", "map", "prior_std", "posterior_std")
        rows = zip(*(columns[heading] for heading in headings), strict=True)
        parameters = [dict(zip(headings, row, strict=True)) for row in rows]
        return _frame({"readings": readings, "forecasts": forecasts, "parameters": parameters}, table)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def _by_names(self, prior: Prior, point: Floats, before: Floats, after: Floats) -> list[Any]:
        """From the Gaussian unknowns to the parameters' own units."""
        own = {
            "map": prior.values(point),
            "prior_median": prior.values(prior.mean),
            "prior_std": prior.spreads(prior.mean, before),
            "posterior_std": prior.spreads(point, after),
        }
        self._named_parameters = {"name": prior.names or []} | {key: values.tolist() for key, values in own.items()}
        return [prior.layout.unpack(own[key]) for key in ("map", "prior_std", "posterior_std")]


def _only(columns: tuple[str, ...], row: Row) -> Row:
    return {column: row.get(column) for column in columns}


def _frame(tables: dict[str, list[Row]], name: str) -> "pandas.DataFrame":
    """With its first column as the index."""
    if name not in tables:
        raise ValueError(f"table: {name!r} is unknown; give one of {', '.join(tables)}")
    frame: pandas.DataFrame = _pandas().DataFrame(tables[name])
    return frame.set_index(frame.columns[0]) if len(frame) else frame


def _pandas() -> ModuleType:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("frames need pandas; install it, or use to_dict()") from error
    return pandas
