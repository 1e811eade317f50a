"""Calls of the user's model: found among the kept ones, or else made, here or through an executor."""

import contextlib
import inspect
import json
import os
import platform
import tempfile
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ._attempt import Function, Kind, Lease
from ._layout import Layout
from ._model import Model, stated_names
from ._outcomes import Failure, Outcome, Reply, has_failed
from ._records import as_bytes, digest
from ._shelf import Arguments, Shelf, is_confirmed, new_shelf, shelves_in

Wait = Callable[[], Outcome]


class Simulator:
    """It takes the parameters in their own units, and knows nothing of the study."""

    def __init__(
        self, model: Model, layout: Layout, executor: Executor | None, cache: str | os.PathLike[str] | None
    ) -> None:
        self.model, self.layout, self.executor = model, layout, executor
        self.cache = None if cache is None else _writable(cache)
        temporary = Path(tempfile.gettempdir(), f"roed-runs-{uuid.uuid4().hex[:8]}")
        self.folders = self.cache / "folders" if self.cache else temporary
        # Of the runs that were found in the cache, and of the failed ones among those.
        self.found = self.found_failed = 0
        # The calls that this study has made itself, which are not counted as found when it asks again.
        self._asked: set[tuple[Kind, str]] = set()
        self._lease = None if model.timeout is None else _new_lease()
        self._functions: dict[Kind, Function] = {}
        self._firsts: dict[Kind, tuple[str, Reply]] = {}
        self._shelves: dict[Kind, Shelf] = {}
        self._changed: list[Kind] = []
        self._queued: set[Future[Outcome]] = set()
        self._is_stopped = False

    def begin(self, kind: Kind, *first: Any) -> Outcome:
        """Makes a function's first call, by which its kept calls are found."""
        if kind in self._firsts:
            return self._firsts[kind][1]
        self._functions[kind] = self._function(kind)
        arguments = list(first)
        self._asked.add((kind, _key(arguments)))
        outcome = self._begin_with_shelf(kind, arguments) if self.cache else self._make(kind, arguments)()
        if isinstance(outcome, Reply):
            self._firsts[kind] = (_key(arguments), outcome)
        return outcome

    def start(self, kind: Kind, *values: Any, is_draw: bool = False) -> Wait:
        """Gives what waits for the outcome or, without an executor, computes it."""
        arguments = list(values)
        if (shelf := self._shelves.get(kind)) is None:
            return self._make(kind, arguments)
        kept = shelf.find(arguments)
        if kept is not None and self._stands(kept, shelf):
            if (kind, _key(arguments)) not in self._asked:
                self.found += kind == "forward"
                self.found_failed += has_failed(kept)
            return lambda: kept
        self._asked.add((kind, _key(arguments)))
        return self._make(kind, arguments, partial(self._keep, shelf, arguments, is_draw))

    def stop(self, *, was_interrupted: bool) -> None:
        self._is_stopped = True
        for future in self._queued.copy():
            future.cancel()
        if self._lease:
            Path(self._lease.path).unlink(missing_ok=True)
        # The folder stays if it has failed runs in it.
        with contextlib.suppress(OSError):
            for shelf in self._shelves.values() if was_interrupted else []:
                shelf.doubt_last_failures()
            self.folders.rmdir()

    def cautions(self) -> list[str]:
        cautions = [_change_note(kind) for kind in self._changed]
        if damaged := sum(shelf.damaged for shelf in self._shelves.values()):
            cautions.append(f"{damaged:,} of the kept runs were damaged, and were made again")
        if error := next((shelf.write_error for shelf in self._shelves.values() if shelf.write_error), None):
            cautions.append(f"some runs could not be kept: {error.strerror}; make room in the cache, or give another")
        if self.cache is None and (self.model.version is not None or self.model.retry_failed):
            cautions.append("`version` and `retry_failed` have no effect without `cache`")
        return cautions

    def _function(self, kind: Kind) -> Function:
        call = getattr(self.model, kind)
        takes_folder = self.model.folder and (kind == "forward" or _takes(call, 3 if kind == "adjoint" else 2))
        folders = self.folders if takes_folder else None
        function = Function(kind, call, self.layout, folders=folders, timeout=self.model.timeout, lease=self._lease)
        if kind == "forward":
            return function
        at_mean = self._firsts["forward"][1]
        return replace(function, outputs=len(at_mean.values), names=at_mean.rows or stated_names(self.model))

    def _begin_with_shelf(self, kind: Kind, first: Arguments) -> Outcome:
        folder = self._folder_of_shelves(kind, first)
        shelves = shelves_in(folder)
        if shelves and not self.model.repeatable and isinstance(kept := shelves[0].find(first), Reply):
            self._shelves[kind] = shelves[0]
            return kept
        outcome = self._make(kind, first)()
        if isinstance(outcome, Failure) or has_failed(outcome):
            return outcome
        again: dict[str, tuple[Arguments, Outcome]] = {}

        def call_again(arguments: Arguments) -> Outcome:
            if (key := _key(arguments)) not in again:
                again[key] = (arguments, self._make(kind, arguments)())
            return again[key][1]

        for shelf in shelves:
            if is_confirmed(shelf, first, outcome, call_again):
                self._shelves[kind] = shelf
                return shelf.find(first) or outcome
        self._changed += [kind] if shelves else []
        shelf = self._shelves[kind] = new_shelf(folder)
        shelf.keep(first, outcome, is_draw=None)
        for arguments, repeated in again.values():
            self._keep(shelf, arguments, True, repeated)
        return outcome

    def _folder_of_shelves(self, kind: Kind, first: Arguments) -> Path:
        if kind != "forward":
            return self._shelves["forward"].folder / kind
        identity = json.dumps([self.model.version, self.layout.shapes]).encode()
        return Path(self.cache or "", f"model-{digest(identity, as_bytes(first[0]))[:16]}")

    def _stands(self, kept: Outcome, shelf: Shelf) -> bool:
        if not has_failed(kept):
            return True
        ended_after = kept.timeout if isinstance(kept, Failure) else None
        has_more_time = ended_after is not None and (self.model.timeout is None or self.model.timeout > ended_after)
        return shelf.vouches_for_failures and not self.model.retry_failed and not has_more_time

    def _keep(self, shelf: Shelf, arguments: Arguments, is_draw: bool, outcome: Outcome) -> None:
        is_doubtful = (self._is_stopped and has_failed(outcome)) or (
            isinstance(outcome, Failure) and not outcome.is_lasting
        )
        if not is_doubtful:
            shelf.keep(arguments, outcome, is_draw=is_draw)

    def _make(self, kind: Kind, arguments: Arguments, keep: Callable[[Outcome], None] | None = None) -> Wait:
        if self._is_stopped:
            raise CancelledError
        attempt = self._functions[kind].attempt
        if self.executor is None:
            return partial(_kept, partial(attempt, *arguments), keep)
        future = self.executor.submit(attempt, *arguments)
        self._queued.add(future)
        # A run is kept as it ends, whichever run the study is waiting for.
        settled: Future[Outcome] = Future()
        future.add_done_callback(partial(self._settle, settled, keep))
        return settled.result

    def _settle(self, settled: Future[Outcome], keep: Callable[[Outcome], None] | None, done: Future[Outcome]) -> None:
        self._queued.discard(done)
        try:
            settled.set_result(_kept(done.result, keep))
        except BaseException as error:
            settled.set_exception(error)


def _kept(wait: Wait, keep: Callable[[Outcome], None] | None) -> Outcome:
    outcome = wait()
    if keep:
        keep(outcome)
    return outcome


def _key(arguments: Arguments) -> str:
    return digest(*map(as_bytes, arguments))


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True


def _writable(cache: str | os.PathLike[str]) -> Path:
    """Absolute, since a model may change the working folder."""
    if not isinstance(cache, str | os.PathLike):
        raise ValueError(f"cache: must be the path of a folder, not {type(cache).__name__}")
    folder = Path(cache).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(f"cache: {cache} takes no files: {error.strerror}; give a folder that does") from None
    return folder


def _new_lease() -> Lease:
    descriptor, path = tempfile.mkstemp(prefix="roed-lease-")
    os.close(descriptor)
    return Lease(path, platform.node())


def _change_note(kind: Kind) -> str:
    name = "the model" if kind == "forward" else f"`{kind}`"
    return (
        f"{name} no longer gives what the cache has, so it is run anew, and the earlier runs stay there unused; "
        "if its outputs vary from run to run, set repeatable=False"
    )
