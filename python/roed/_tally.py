"""How many runs of the user's model failed, and why."""

import threading

from ._outcomes import Failure

# Before this many runs, a majority of failures may be chance.
FEWEST_TO_JUDGE = 20


class Tally:
    """It starts with the run at the prior mean."""

    def __init__(self) -> None:
        self.runs, self.failures = 1, 0
        # The first that raised, since that says most, or else the first.
        self.example: Failure | None = None
        self._counting = threading.Lock()

    def count(self, failure: Failure | None) -> None:
        with self._counting:
            self.runs += 1
            self.failures += failure is not None
            if failure and (self.example is None or (failure.details and not self.example.details)):
                self.example = failure

    def fatal(self) -> Exception | None:
        """What to raise, once most runs have failed."""
        if self.example is None or self.runs < FEWEST_TO_JUDGE or 2 * self.failures <= self.runs:
            return None
        fatal = self.example.exception() if self.example.details else ValueError(f"the model gives {self.cause}")
        fatal.add_note(f"{self.failures} of the model's first {self.runs} runs failed; mend it, or narrow the prior")
        return fatal

    @property
    def cause(self) -> str:
        return self.example.summary if self.example else ""

    def note(self) -> str | None:
        """Fit for a report."""
        if self.example is None:
            return None
        verb = "raised" if self.example.details else "gave"
        return f"{self.failures} of {self.runs} runs of the model failed, and were left out; one {verb} {self.cause}"

    def details(self) -> str:
        """What is only for the user's own screen."""
        if self.example is None:
            return ""
        folder = self.example.folder and f"Its files are in {self.example.folder}, beside those of the other failures."
        return "".join(f"\n{part}" for part in (self.example.details, folder) if part)
