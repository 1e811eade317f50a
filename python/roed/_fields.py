"""The parts of a result. Each has the names and the meaning that it has in the command's JSON."""

from dataclasses import dataclass, field, fields
from typing import Any, Self


@dataclass(frozen=True, kw_only=True)
class _Part:
    @classmethod
    def _of(cls, values: dict[str, Any]) -> Self:
        return cls(**{each.name: values[each.name] for each in fields(cls)})

    @classmethod
    def _of_any(cls, values: dict[str, Any] | None) -> Self | None:
        return None if values is None else cls._of(values)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A part that an earlier release pickled takes the defaults for the fields that it lacks."""
        vars(self).update(vars(type(self)(**state)))


@dataclass(frozen=True, kw_only=True)
class WorstCase(_Part):
    """A design's least utility over the noise and the scenarios, and where it is reached.

    With `failures`, it is reached once the sensors in `failed` have failed.
    """

    utility: float
    standard_error: float | None
    parameters: dict[str, float]
    scenario: str | None
    lower_bound: float | None
    certified: bool
    failed: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Forecast(_Part):
    """A forecast's standard deviation: with no sensor, the installed ones, the design, and on held-out runs.

    Attributes:
        value: The forecast's mean, where the model gives one.
        intact_std: With `failures`, the standard deviation if no sensor fails.
        if_known: What `posterior_std` would be if one group of parameters were known, by the group's name.
    """

    prior_std: float
    installed_std: float
    posterior_std: float
    held_out_std: float | None
    value: float | None = None
    intact_std: float | None = None
    if_known: dict[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Target(_Part):
    """The standard deviation that was asked for, and the greatest that the installed sensors and the design leave."""

    target_std: float
    installed_std: float
    worst_std: float
    standard_error: float | None


@dataclass(frozen=True, kw_only=True)
class ParameterStd(_Part):
    """A parameter's standard deviation with no sensor, with the installed ones, and with the design."""

    name: str
    prior_std: float
    installed_std: float
    posterior_std: float


@dataclass(frozen=True, kw_only=True)
class CandidateWorth(_Part):
    """The utility, and each forecast's standard deviation, with one candidate added to the installed sensors."""

    name: str
    utility: float
    forecasts: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Gap(_Part):
    """No design's worst case exceeds `upper_bound`, which is a share `relative` above this design's.

    For a variance, `relative_std` is the share by which the best design could lower the remaining deviation.
    """

    upper_bound: float
    relative: float
    relative_std: float | None = None


@dataclass(frozen=True, kw_only=True)
class Optimality(_Part):
    """How a proof ended. It is `conditional` if it rests on a worst case that is not certified."""

    proven: bool
    conditional: bool
    statement: str
    designs: float
    covered: float


@dataclass(frozen=True, kw_only=True)
class FreshSamples(_Part):
    """The worst case on samples, or runs, that had no part in the choice."""

    samples: int
    utility: float
    standard_error: float | None


@dataclass(frozen=True, kw_only=True)
class TrueGain(_Part):
    """A bracket on the information gain without linearisation, in nats, and whether the linearisation `held`."""

    lower: float
    upper: float
    standard_error: float
    held: bool | None
    statement: str


@dataclass(frozen=True, kw_only=True)
class LinearizationCheck(_Part):
    """Whether runs of the model confirm the linearised information gain. `held` is `None` without runs to check on."""

    held: bool | None
    statement: str


@dataclass(frozen=True, kw_only=True)
class Resolution(_Part):
    """The share by which the value changes with the `step` halved and the `mesh` refined, or `None` if not tried."""

    step: float | None
    mesh: float | None


@dataclass(frozen=True, kw_only=True)
class FittedForecast(_Part):
    """A forecast at the MAP point, with its standard deviation before and after the data."""

    value: float
    prior_std: float
    posterior_std: float
