"""One line of progress on standard error."""

import sys
from time import monotonic

# Quick work shows nothing.
DELAY = 1.0
PERIOD = 0.2


class Progress:
    """With `wanted` as `None`, the line is drawn only on a terminal or in a notebook."""

    def __init__(self, wanted: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_drawn = is_watched if wanted is None else wanted
        self._is_silent = wanted is False
        self._start = monotonic()
        self._due = self._start + (0 if wanted else DELAY)
        self._stage, self._share = "reading", ""
        self._width = 0

    def say(self, message: str) -> None:
        if not self._is_silent:
            self.clear()
            _write(f"roed: {message}\n")

    def update(self, stage: str | None = None, share: float | None = None) -> None:
        if stage is not None:
            self._stage, self._share = stage, ""
            self._due = min(self._due, self._start + DELAY)
        if share is not None:
            self._share = f" {share:.0%}"
        if self._is_drawn and (now := monotonic()) >= self._due:
            self._due = now + PERIOD
            line = f"roed: {self._stage}{self._share}, {now - self._start:.0f} s"
            _write("\r" + line.ljust(self._width))
            self._width = len(line)

    def clear(self) -> None:
        if self._width:
            _write("\r" + " " * self._width + "\r")
            self._width = 0


def _write(text: str) -> None:
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except (AttributeError, OSError, ValueError):
        # A closed stream must not cost the answer.
        return
