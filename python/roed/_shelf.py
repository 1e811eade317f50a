"""The kept calls of one function of the user's model, for as long as the function stays the same."""

import itertools
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ._arrays import Floats
from ._outcomes import Failure, Outcome, Reply, has_failed, is_unusable
from ._records import as_bytes, digest, read_arguments, read_outcome, write_arguments, write_outcome

# Sums in another order change the last digits.
TOLERANCE = 1e-9
ROUNDING = 1e-15
# Ctrl-C reaches the model's programs too, and they may fail before Python hears of it.
SECONDS_TO_HEAR = 2.0

Arguments = list[Floats]


class Shelf:
    """A folder with a file for each call. A witness has the arguments of one, so that it can be made again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.write_error: OSError | None = None
        self.damaged = 0
        # With no call that worked, nothing shows that the function which failed is this one.
        self.vouches_for_failures = self.witness() is not None
        self._witnessed: set[bool] = set()
        self._failures: list[tuple[float, Path]] = []

    def find(self, arguments: Arguments) -> Outcome | None:
        outcome = read_outcome(path := self._path(arguments))
        self.damaged += outcome is None and path.exists()
        return outcome

    def keep(self, arguments: Arguments, outcome: Outcome, *, is_draw: bool | None) -> None:
        """`is_draw` is `None` for the first call, which is made again in any case, and so is no witness."""
        try:
            write_outcome(path := self._path(arguments), outcome)
            if has_failed(outcome):
                self._failures.append((time.monotonic(), path))
            elif is_draw is not None and is_draw not in self._witnessed:
                self._witnessed.add(is_draw)
                if read_arguments(witness := self._witness_path(is_draw)) is None:
                    write_arguments(witness, arguments)
        except OSError as error:
            self.write_error = error

    def doubt_last_failures(self) -> None:
        """Sets them aside, so that they are tried again."""
        for moment, path in self._failures:
            if time.monotonic() - moment < SECONDS_TO_HEAR and path.exists():
                path.replace(path.with_suffix(".interrupted"))

    def witness(self) -> tuple[Arguments, Reply] | None:
        """A draw if there is one, since it lies far from the first call in every parameter."""
        for is_draw in (True, False):
            arguments = read_arguments(self._witness_path(is_draw))
            if arguments is not None and isinstance(reply := read_outcome(self._path(arguments)), Reply):
                return arguments, reply
        return None

    def has_calls_without_witness(self) -> bool:
        """As when a witness was damaged. One call that worked is the first."""
        outcomes = map(read_outcome, self.folder.glob("*.run"))
        whole = (outcome for outcome in outcomes if outcome and not has_failed(outcome))
        return len(list(itertools.islice(whole, 2))) > 1

    def _path(self, arguments: Arguments) -> Path:
        return self.folder / f"{digest(*map(as_bytes, arguments))}.run"

    def _witness_path(self, is_draw: bool) -> Path:
        return self.folder / ("draw.witness" if is_draw else "other.witness")


def shelves_in(folder: Path) -> list[Shelf]:
    """The newest first."""
    numbered = [path for path in folder.glob("*") if path.name.isdecimal() and path.is_dir()]
    return [Shelf(path) for path in sorted(numbered, key=lambda path: -int(path.name))]


def new_shelf(folder: Path) -> Shelf:
    folder.mkdir(parents=True, exist_ok=True)
    number = max((int(shelf.folder.name) for shelf in shelves_in(folder)), default=0)
    while True:
        number += 1
        try:
            (folder / str(number)).mkdir()
        except FileExistsError:
            continue
        return Shelf(folder / str(number))


def is_confirmed(shelf: Shelf, first: Arguments, reply: Reply, call: Callable[[Arguments], Outcome]) -> bool:
    """Whether the function gives what the shelf has, for its first call and for its witness."""
    if not agree(shelf.find(first), reply):
        return False
    if (witness := shelf.witness()) is None:
        return not shelf.has_calls_without_witness()
    arguments, kept = witness
    return agree(kept, call(arguments))


def agree(kept: Outcome | None, fresh: Outcome) -> bool:
    if kept is None or isinstance(kept, Failure) or isinstance(fresh, Failure):
        return False
    old, new = _by_names(kept), _by_names(fresh)
    if (old.rows, old.columns, old.values.shape) != (new.rows, new.columns, new.values.shape):
        return False
    largest = np.abs(old.values[~is_unusable(old.values)]).max(initial=0.0)
    return bool(np.allclose(old.values, new.values, TOLERANCE, ROUNDING * largest, equal_nan=True))


def _by_names(reply: Reply) -> Reply:
    """The order of a dict may change from one process to the next."""
    if reply.rows is None or len(reply.rows) != len(reply.values):
        return reply
    return Reply(reply.values[np.argsort(reply.rows)], sorted(reply.rows), reply.columns)
