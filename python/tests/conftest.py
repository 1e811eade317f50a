"""These tests need the package installed, and no checkout but for the manual."""

import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    def run(*arguments):
        roed = Path(sys.executable).with_name("roed")
        return json.loads(subprocess.run([roed, *arguments, "--json"], check=True, capture_output=True).stdout)

    return run
