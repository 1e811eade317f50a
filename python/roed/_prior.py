"""The prior of the user's own model, in each scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, Matrix, Vector, from_bytes, order_of, refuse_without_room, shape_of
from ._keys import Keys, copied, table_in
from ._laws import Law
from ._layout import Layout

LABEL = 'problem["prior"]'
# Those on the way across, and the factor with its workspace.
COPIES_OF_A_COVARIANCE = 5
# With fewer, a field's correlations are visibly those of its mesh.
FEWEST_CELLS_PER_LENGTH = 3


@dataclass(frozen=True)
class Prior:
    """`mean`, `std` and the draws are of the Gaussian unknowns behind the values that the model takes."""

    native: _native.Prior
    mean: Floats
    std: Floats
    names: list[str] | None
    layout: Layout = field(default_factory=Layout)
    cautions: list[str] = field(default_factory=list)

    @property
    def runs_for_differences(self) -> int:
        return 2 * int(np.count_nonzero(self.std)) + 1

    def draw(self, seed: int, index: int) -> Floats:
        return from_bytes(self.native.draw(seed, index))

    def values(self, unknowns: Floats) -> Floats:
        return from_bytes(self.native.values(unknowns.tobytes()))

    def slopes(self, unknowns: Floats) -> Floats:
        return from_bytes(self.native.slopes(unknowns.tobytes()))

    def spreads(self, means: Floats, stds: Floats) -> Floats:
        return from_bytes(self.native.spreads(means.tobytes(), stds.tobytes()))


def take_priors(keys: Keys) -> tuple[Prior, list[tuple[str, Prior]]]:
    """Takes the prior out of the keys, and each scenario that changes it."""
    stated = table_in(keys, "prior")
    del keys["prior"]
    built: dict[Law, tuple[_native.Law, tuple[int, ...]]] = {}
    base = _prior(stated, LABEL, built)
    scenarios = []
    for label, name, changes in _take_changes(keys):
        prior = _prior(_changed(stated, changes, label), label, built)
        if prior.layout != base.layout or prior.mean.shape != base.mean.shape or prior.names != base.names:
            raise ValueError(f"{label}: has other parameters than {LABEL}; keep their names, order and sizes")
        scenarios.append((name, prior))
    return base, scenarios


def _take_changes(keys: Keys) -> list[tuple[str, str, Keys]]:
    """A scenario with a name alone stays, since it names the problem's own prior."""
    scenarios = keys.get("scenarios")
    if not isinstance(scenarios, list | tuple):
        return []
    changes = []
    del keys["scenarios"]
    for place, each in enumerate(scenarios):
        label = f'problem["scenarios"][{place}]'
        scenario = copied(each) if isinstance(each, Mapping) else {}
        is_whole = isinstance(scenario.get("name"), str) and isinstance(scenario.get("prior", {}), dict)
        if not is_whole or scenario.keys() - {"name", "prior"}:
            raise ValueError(f'{label}: with your own model, give a "name", and a "prior" with what changes')
        if scenario.get("prior"):
            changes.append((f'{label}["prior"]', scenario["name"], scenario["prior"]))
        else:
            keys.setdefault("scenarios", []).append({"name": scenario["name"]})
    return changes


def _is_named(keys: Keys) -> bool:
    return any(isinstance(value, Law) for value in keys.values())


def _changed(stated: Keys, changes: Keys, label: str) -> Keys:
    if _is_named(stated):
        if unknown := [name for name in changes if name not in stated]:
            raise ValueError(f"{label}: there is no parameter `{unknown[0]}`; change one of {', '.join(stated)}")
        return stated | changes
    has_spread = bool(changes.keys() & {"std", "covariance"})
    return {key: value for key, value in stated.items() if key == "mean" or not has_spread} | changes


def _prior(keys: Keys, label: str, built: dict[Law, tuple[_native.Law, tuple[int, ...]]]) -> Prior:
    """`built` lets the scenarios share a field that they leave alone."""
    if not _is_named(keys):
        return _gaussian(keys, label)
    cautions = []
    for name, law in keys.items():
        if not isinstance(law, Law) or not isinstance(name, str):
            cure = "give each parameter a name and a roed.Normal, LogNormal, Uniform or Field"
            raise ValueError(f"{label}: {name!r} is a {type(law).__name__}; {cure}, and keep known ones in the model")
        if law not in built:
            built[law] = law._build(f'{label}["{name}"]')
            cautions += _coarseness(name, built[law][0].cells_per_length)
    native = _native.Prior.named([(name, built[law][0]) for name, law in keys.items()])
    layout = Layout({name: built[law][1] for name, law in keys.items()})
    std = np.sqrt(from_bytes(native.variances()))
    return Prior(native, from_bytes(native.mean()), std, layout.labels(), layout, cautions)


def _coarseness(name: str, cells: float | None) -> list[str]:
    if cells is None or cells >= FEWEST_CELLS_PER_LENGTH:
        return []
    cause = f"the points of `{name}` span so many correlation lengths that its mesh has only {cells:.1f} cells in each"
    return [f"{cause}, and the correlation of close points is rough; check the units of `correlation_length`"]


def _gaussian(keys: Keys, label: str) -> Prior:
    if set(keys) - {"mean"} not in ({"std"}, {"covariance"}):
        cure = 'give "mean" and either "std" or "covariance", or named parameters such as roed.Normal(0, 1)'
        raise ValueError(f"{label}: with your own model, {cure}")
    for key, value in keys.items():
        if isinstance(value, Mapping) and value.keys() == {"min", "max"}:
            cure = 'give a scenario for each value that you fear, under "scenarios"'
            raise ValueError(f'{label}["{key}"]: with your own model, the prior takes no range; {cure}')
    stated_mean = Vector.of(keys.get("mean", 0.0), f'{label}["mean"]')
    spread, names = _spread(keys, stated_mean.names, label)
    size = max(stated_mean.values.shape[:1], spread.shape[:1])
    if not size or stated_mean.values.shape not in ((), size) or spread.shape not in ((), size * spread.ndim):
        shapes = f"the mean has the shape {stated_mean.values.shape}, and the spread {spread.shape}"
        raise ValueError(f"{label}: {shapes}; give a mean for each parameter, and a spread to match")
    mean = np.broadcast_to(stated_mean.values, size).copy()
    is_covariance = "covariance" in keys
    spread = spread if is_covariance else np.broadcast_to(spread, size)
    is_known = (np.diag(spread) if is_covariance else spread) == 0
    if is_known.all():
        raise ValueError(f"{label}: has no spread; leave at least one parameter unknown")
    if is_covariance and (spread[is_known].any() or spread[:, is_known].any()):
        raise ValueError(f"{label}: a parameter with no spread has covariances; make those 0 too")
    # Any spread will do for a parameter that is then held at its mean.
    filled = (spread + (np.diag(is_known) if is_covariance else is_known)).tobytes()
    native = _native.Prior.gaussian(mean.tobytes(), filled, is_covariance, is_known.tolist())
    return Prior(native, mean, np.sqrt(np.diag(spread)) if is_covariance else spread, names)


def _spread(keys: dict[str, Any], names: list[str] | None, prior: str) -> tuple[Floats, list[str] | None]:
    """In the order of the mean's names, and with the parameters' names if any are known."""
    if "std" in keys:
        std = Vector.of(keys["std"], label := f'{prior}["std"]')
        if std.values.ndim > 1:
            raise ValueError(f'{label}: has the shape {std.values.shape}; a matrix goes in "covariance"')
        return std.values[order_of(std.names, names, label)] if std.names else std.values, names or std.names
    label = f'{prior}["covariance"]'
    cure = "a roed.Field needs no matrix"
    refuse_without_room(shape_of(keys["covariance"]), COPIES_OF_A_COVARIANCE, label, cure)
    matrix = Matrix.of(keys["covariance"], label)
    names = names or matrix.rows
    return matrix.values[order_of(matrix.rows, names, label)][:, order_of(matrix.columns, names, label)], names
