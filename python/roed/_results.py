"""What `run`, `evaluate` and `invert` give."""

import html
import json
import tempfile
import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._arrays import Floats, from_bytes
from ._fields import (
    CandidateWorth,
    FittedForecast,
    Forecast,
    FreshSamples,
    Gap,
    LinearizationCheck,
    Optimality,
    Resolution,
    TrueGain,
    WorstCase,
)
from ._messages import StudyWarning, Wording

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]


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
    def __init__(self, answer: _native.Answer, failed_runs: int) -> None:
        self._answer: _native.Answer | _Kept = answer
        self.warnings: list[str] = self.to_dict()["warnings"]
        self.failed_runs: int = failed_runs

    def to_dict(self) -> dict[str, Any]:
        """All that the command prints with `--json`."""
        result: dict[str, Any] = json.loads(self._answer.json())
        return result

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes the files that the command does with `--out`, or for your own model's inversion `parameters.csv`.

        Raises:
            ValueError: If the folder takes no files, or saving would replace an input.
            OSError: If a file cannot be written.
        """
        with Wording().refusals():
            saved = self._answer.save(folder)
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
        design: Every sensor that is on, `installed` and `added` together.
        criterion: What the utilities measure.
        installed_utility: The worst case of the installed sensors alone.
        worth: Each candidate, added alone to those.
        optimality: `None` without `prove`, unless the designs are so few that they were covered unasked.
        linearization: The check of the linearisation that every run makes.
        resolution: The checks of a built-in model's time step and mesh.
        assumptions: What the problem left open, and how that was settled.
        failed_runs: Of your own model, or of an ensemble.
    """

    def __init__(self, answer: _native.Answer, failed_runs: int) -> None:
        super().__init__(answer, failed_runs)
        result = self.to_dict()
        self.failed_runs = result["runs"]["failed"] if result["runs"] else failed_runs
        self.design: list[str] = result["design"]
        self.installed: list[str] = result["installed"]
        self.added: list[str] = result["added"]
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

    def to_frame(
        self, table: Literal["worth", "design", "forecasts", "sensors", "scenarios", "budget_curve"] = "worth"
    ) -> "pandas.DataFrame":
        """One of the result's tables. `worth` and `design` have the columns of their CSV files. It needs pandas."""
        result = self.to_dict()
        worth = [
            {"name": each.name, "utility": each.utility} | {f"forecasts.{k}": v for k, v in each.forecasts.items()}
            for each in self.worth
        ]
        design = [{"name": name, "role": "new" if name in self.added else "installed"} for name in self.design]
        tables = {
            "worth": self._with_sites(worth),
            "design": self._with_sites(design),
            "forecasts": [{"name": name} | std for name, std in result["forecasts"].items()],
        } | {name: result[name] for name in ("sensors", "scenarios", "budget_curve")}
        return _frame(tables, table)

    def to_html(self) -> str:
        """The report, as one page that needs no network."""
        return self._answer.html()

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles and the notebook's leave each other alone.
        style = "width:100%;height:720px;border:0;background:#fff"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{html.escape(self.to_html())}"></iframe>'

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
        fitted: The model there, for each reading that was measured. `predicted` has the others.
        information_gain: The posterior's divergence from the prior, in nats.
    """

    def __init__(self, answer: _native.Answer, failed_runs: int, names: list[str] | None) -> None:
        super().__init__(answer, failed_runs)
        result, self._names = self.to_dict(), names
        point, before, after = map(from_bytes, answer.fields())
        self.map: Floats = point
        self.prior_std: Floats = before
        self.posterior_std: Floats = after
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
        spreads = zip(self._names or range(len(self.map)), self.map, self.prior_std, self.posterior_std, strict=True)
        parameters = [dict(zip(("name", "map", "prior_std", "posterior_std"), row, strict=True)) for row in spreads]
        return _frame({"readings": readings, "forecasts": forecasts, "parameters": parameters}, table)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def _frame(tables: dict[str, list[Row]], name: str) -> "pandas.DataFrame":
    """With its first column as the index."""
    if name not in tables:
        raise ValueError(f"table: {name!r} is unknown; give one of {', '.join(tables)}")
    try:
        import pandas
    except ImportError as error:
        raise ImportError("frames need pandas; install it, or use to_dict()") from error
    frame = pandas.DataFrame(tables[name])
    return frame.set_index(frame.columns[0]) if len(frame) else frame
