"""A live `pyemu.Pst`, as the text of a control file of version 2. pyEMU is not imported for it."""

import re
from pathlib import Path
from typing import Any, Protocol

from ._arrays import is_pst

GROUPS = re.compile(r"^\s*\*\s*observation groups\s*$[^*]*", re.IGNORECASE | re.MULTILINE)
MODEL_FILE = re.compile(r"\.(\d+\.)?(jcb|jco|bin|obs\.)")


class Pst(Protocol):
    """What a study takes from pyEMU's control object."""

    parameter_data: Any
    observation_data: Any
    pestpp_options: Any


def as_problem(problem: Any) -> Any:
    """The keys for a control object that is given as the whole problem. Anything else stays as it is."""
    return {"model": {"control": problem}} if is_pst(problem) else problem


def control_text(pst: Any, parameters: str, observations: str) -> str:
    """`parameters` and `observations` are the paths of its two tables."""
    original = _original(pst)
    # The option by which the reader looks for the Jacobian and the covariances beside another file.
    options = {**pst.pestpp_options, "pestmode": pst.control_data.pestmode, "roed_original": f'"{original}"'}
    lines = ["pcf version=2", "* control data keyword"]
    lines += [f"{name} {_option(value)}" for name, value in options.items() if value is not None]
    lines += ["* parameter data external", f'"{parameters}"', "* observation data external", f'"{observations}"']
    if pst.prior_information is not None and len(pst.prior_information):
        # A study only needs to know that there is some.
        lines += ["* prior information", "equations"]
    return "\n".join([*lines, _groups(original)])


def _option(value: Any) -> str:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _original(pst: Any) -> Path:
    """The file that the object was last saved to, if PEST has been run on that, and else the one it was read from."""
    read = Path(pst.filename or "pest.pst").absolute()
    if not pst.new_filename:
        return read
    saved = Path(pst.new_filename).absolute()
    return saved if _has_model_file(saved) or not read.is_file() else read


def _has_model_file(control: Path) -> bool:
    stem = control.stem.lower()
    names = [path.name.lower() for path in control.parent.glob("*")]
    return any(name.startswith(stem) and MODEL_FILE.match(name, len(stem)) for name in names)


def _groups(original: Path) -> str:
    """The file's section of observation groups, since pyEMU forgets the covariance files that it names."""
    section = GROUPS.search(original.read_text(errors="replace")) if original.is_file() else None
    return section[0] if section else ""
