"""A script written against the second release, commit b7e0eb3, still sees what it saw then."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

RELEASED = Path(__file__).with_name("released")
SEEN_THEN = json.loads((RELEASED / "seen.json").read_text(encoding="utf-8"))
SAID_ONLY_LATER = (
    "`samples` has no effect",
    "refining the mesh once",
    "the forecasts are only reported",
    "the model's own derivatives take",
)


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


def without_later_checks(then, now):
    """What the script sees, without what later releases add to a result on purpose."""
    if not isinstance(then, dict) or "optimality" not in then:
        return now
    now = dict(now)
    # Few designs are covered unasked.
    if then["optimality"] is None and now["optimality"] is not None:
        assert now["optimality"]["proven"]
        now["optimality"] = None
    for wording in ("assumptions", "warnings"):
        now[wording] = [line for line in now[wording] if not line.startswith(SAID_ONLY_LATER)]
    # The runs that are announced include those that check the linearisation.
    if without_counts(then["assumptions"]) == without_counts(now["assumptions"]):
        now["assumptions"] = then["assumptions"]
    return now


def without_counts(lines):
    return [re.sub(r"take \d+ runs", "take some runs", line) for line in lines]


@pytest.mark.parametrize("title", SEEN_THEN)
def test_the_script_sees_what_it_saw(title, seen_now):
    then, now = SEEN_THEN[title], seen_now[title]
    if title.endswith("failing runs"):
        # The runs that check the linearisation can fail too.
        assert now >= then
    elif title == "refusals: an own model with scenarios":
        assert now == "no error"
    elif title in ("refusals: an own model without a prior", "refusals: an unknown table"):
        # The cure lists more choices.
        assert now.startswith(then)
    elif title == "refusals: a flow without a mesh":
        # The cure offers an outline first.
        assert now.partition(" with ")[0] == then.partition(" with ")[0]
    elif title.endswith("saved files"):
        assert set(then) <= set(now)
    else:
        assert_kept(then, without_later_checks(then, now), title)
