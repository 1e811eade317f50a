"""A script written against the second release, commit b7e0eb3, still sees what it saw then."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

RELEASED = Path(__file__).with_name("released")
SEEN_THEN = json.loads((RELEASED / "seen.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def seen_now(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    return json.loads(subprocess.check_output([sys.executable, RELEASED / "script.py"], cwd=folder))


def assert_kept(then, now, path):
    """Every field is still there with the same value, but for rounding."""
    if isinstance(then, dict):
        for name, field in then.items():
            assert name in now, f"{path}/{name} is gone"
            assert_kept(field, now[name], f"{path}/{name}")
    elif isinstance(then, list):
        assert len(now) == len(then), f"{path} was {then}, and is {now}"
        for place, entry in enumerate(then):
            assert_kept(entry, now[place], f"{path}/{place}")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-8), path
    else:
        assert now == then, path


@pytest.mark.parametrize("title", SEEN_THEN)
def test_the_script_sees_what_it_saw(title, seen_now):
    assert_kept(SEEN_THEN[title], seen_now[title], title)
