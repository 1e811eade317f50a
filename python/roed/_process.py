"""A call in a process of its own, which can be ended with every program that it started."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path
from typing import IO, NoReturn, TypeVar

T = TypeVar("T")
FIRST_PAUSE, LONGEST_PAUSE = 0.0005, 0.05
PR_SET_CHILD_SUBREAPER = 36


class OutOfTime(TimeoutError):
    def __init__(self, seconds: float) -> None:
        super().__init__(f"the run was ended by the timeout of {seconds:g} s")
        self.seconds = seconds


class Crashed(RuntimeError):
    """`returncode` is as in `subprocess`."""

    def __init__(self, returncode: int) -> None:
        how = f"the signal {-returncode}" if returncode < 0 else f"the exit status {returncode}"
        super().__init__(f"the run's process ended with {how}, and gave no outputs")
        self.returncode = returncode


def call_apart(function: Callable[[], T], seconds: float, is_wanted: Callable[[], bool]) -> T:
    """Forks, so that any function will do, and only what it gives or raises has to pickle.

    Raises:
        OutOfTime, Crashed: If the call did not end by itself.
        CancelledError: Once it is no longer wanted.
    """
    with tempfile.TemporaryFile() as mailbox:
        parent = os.getpid()
        _flush()
        child = _fork()
        if child == 0:
            _serve(function, mailbox, parent)
        returncode = _wait(child, seconds, is_wanted)
        mailbox.seek(0)
        message = mailbox.read()
    if returncode or not message:
        _kill_group(child)
        raise Crashed(returncode)
    value: T | Exception = pickle.loads(message)
    if isinstance(value, Exception):
        raise value
    return value


def _fork() -> int:
    # The warning is about the locks of other threads, and those of a study hold none that Python code takes.
    warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning, module=__name__)
    return os.fork()


def _serve(function: Callable[[], object], mailbox: IO[bytes], parent: int) -> NoReturn:
    status = 1
    try:
        os.setsid()
        if sys.platform == "linux":
            # A program that detaches itself then stays a descendant.
            ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        threading.Thread(target=_end_with, args=[parent], daemon=True).start()
        try:
            value = function()
        except Exception as error:
            value = error
        pickle.dump(value, mailbox)
        mailbox.flush()
        status = 0
    finally:
        _flush()
        os._exit(status)


def _end_with(parent: int) -> None:
    """A parent that is killed outright cannot end the run."""
    while os.getppid() == parent:
        time.sleep(LONGEST_PAUSE)
    _kill_tree(os.getpid())


def _wait(child: int, seconds: float, is_wanted: Callable[[], bool]) -> int:
    deadline = time.monotonic() + seconds
    pause = FIRST_PAUSE
    try:
        while True:
            ended, status = os.waitpid(child, os.WNOHANG)
            if ended:
                return os.waitstatus_to_exitcode(status)
            if time.monotonic() > deadline:
                raise OutOfTime(seconds)
            if not is_wanted():
                raise CancelledError
            time.sleep(pause)
            pause = min(1.2 * pause, LONGEST_PAUSE)
    except BaseException:
        _kill_tree(child)
        with contextlib.suppress(ChildProcessError):
            os.waitpid(child, 0)
        raise


def _kill_tree(leader: int) -> None:
    """The leader goes last, since it may be this process."""
    for descendant in _descendants(leader):
        _kill(descendant)
    _kill_group(leader)
    _kill(leader)


def _kill(process: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.kill(process, signal.SIGKILL)


def _kill_group(leader: int) -> None:
    _kill(-leader)


def _descendants(ancestor: int) -> list[int]:
    """Those that left its process group too. Only Linux tells them."""
    children: dict[int, list[int]] = {}
    for path in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            parent = int((path / "stat").read_bytes().rpartition(b")")[2].split()[1])
            children.setdefault(parent, []).append(int(path.name))
    family = [ancestor]
    for member in family:
        family += children.get(member, [])
    return family[1:]


def _flush() -> None:
    """So that text is neither lost nor written twice."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
