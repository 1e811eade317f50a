"""The manual's code, and the package's own example."""

import doctest
import re
from pathlib import Path

import pytest

import roed

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/checks.md"])
def test_every_block_of_a_page_runs(page, command):
    command("init", "--example", "pest")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": "__main__"})


def test_the_docstring_is_right():
    failed, attempted = doctest.testmod(roed)
    assert attempted and not failed
