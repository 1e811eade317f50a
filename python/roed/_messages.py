"""The command's messages in Python's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from . import _native

HINTS = {
    "its Jacobian and": " (it is your `jacobian` or `adjoint`; for outputs with few digits, set check=False)",
    "`budget` is missing": ", there or as budget=N",
    "is missing, and no observation": ", there or as std=X",
}


class StudyWarning(UserWarning):
    """Something to know before relying on a result. The result keeps it too, in its `warnings`."""


@dataclass
class Wording:
    """`labels` says what each temporary file stands for."""

    is_dict: bool = False
    labels: dict[str, str] = field(default_factory=dict)

    def translate(self, text: str) -> str:
        for path, label in self.labels.items():
            if path in text:
                text = _count_rows(text.replace(path, label))
        if self.is_dict:
            text = re.sub(r"\bunder \[(\w+)\]", r'in problem["\1"]', text)
            text = re.sub(r"(?<=\s)\[\[?(mesh|model|time|prior|sensors|noise|scenarios)\]\]?", r'"\1"', text)
            text = re.sub(r'\b(\w+) = (?=["\[\d…]|true)', r'"\1": ', text).replace('": true', '": True')
        return text

    def describe(self, file: str | None, line: int | None, key: str | None, cause: str) -> str:
        place = f"line {line}" if line and file and not self.labels.get(file, "").endswith('["mesh"]["file"]') else None
        hint = next((hint for start, hint in HINTS.items() if cause.startswith(start)), "")
        return self.translate(": ".join(part for part in (file, place, key, cause) if part)) + hint

    @contextmanager
    def refusals(self) -> Iterator[None]:
        try:
            yield
        except _native.Refusal as refusal:
            raise ValueError("\n".join(self.describe(*fault) for fault in refusal.args[0])) from None


def _count_rows(text: str) -> str:
    """A table's first row, which Python calls 0, is on the line after its headings."""
    return re.sub(r"\bline (\d+)", lambda line: f"row {int(line[1]) - 2}" if line[1] != "1" else "columns", text)
