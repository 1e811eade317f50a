"""The manual's page on simulators, with real ones."""

import json
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import roed

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "python/examples/modflow.py"
PAGE = (ROOT / "docs/simulator.md").read_text(encoding="utf-8")
WITH_MODFLOW, WITH_UMBRIDGE = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)

# `serve_models` takes no address, and would listen on every interface.
SERVER = """
import functools, sys
import aiohttp.web, numpy as np, umbridge

MATRIX = np.array([[1.0, 0.0], [0.0, 2.0], [0.3, 0.3]])

class Linear(umbridge.Model):
    def get_input_sizes(self, config): return [2]
    def get_output_sizes(self, config): return [3]
    def supports_evaluate(self): return True
    def supports_gradient(self): return True
    def __call__(self, parameters, config): return [(MATRIX @ parameters[0]).tolist()]
    def gradient(self, out_wrt, in_wrt, parameters, weights, config): return (weights @ MATRIX).tolist()

aiohttp.web.run_app = functools.partial(aiohttp.web.run_app, host="127.0.0.1")
umbridge.serve_models([Linear("forward")], int(sys.argv[1]))
"""


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None
        time.sleep(0.05)


def kept_runs():
    return {path: path.stat().st_mtime_ns for path in Path("runs").rglob("*.run")}


def test_the_page_shows_the_example():
    assert EXAMPLE.read_text(encoding="utf-8").endswith(WITH_MODFLOW)


@pytest.mark.skipif(not shutil.which("mf6"), reason="needs MODFLOW 6")
def test_the_modflow_example_goes_on_after_a_kill(command):
    killed = subprocess.Popen([sys.executable, EXAMPLE])
    wait_until(lambda: len(kept_runs()) >= 30, killed)
    killed.kill()
    killed.wait()
    before = kept_runs()
    resumed = subprocess.run([sys.executable, EXAMPLE], check=True, capture_output=True, text=True)
    assert f"{len(before) - 1} runs came from the cache" in resumed.stderr
    assert before.items() < kept_runs().items() and len(kept_runs()) == 201

    result = json.loads(Path("results/result.json").read_text(encoding="utf-8"))
    assert result["runs"]["failed"] == 0
    # The bore next to the well.
    assert "bore_10_18" in result["design"]
    assert "bore_10_18" in Path("results/report.html").read_text(encoding="utf-8")
    Path("problem.toml").write_text('model = { kind = "ensemble", file = "results/runs.csv" }\nnoise.std = 0.05\n')
    from_file = command("run", "problem.toml", "--budget", "3", "--forecast", "head_at_well")
    assert from_file["worst_case"] == result["worst_case"]


@pytest.fixture
def umbridge_port():
    pytest.importorskip("umbridge")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def is_listening():
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([sys.executable, "-c", SERVER, str(port)]) as server:
        try:
            wait_until(is_listening, server)
            yield port
        finally:
            server.kill()


def test_a_umbridge_model_has_its_closed_form(umbridge_port, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    names = {}
    exec(WITH_UMBRIDGE.replace("localhost:4242", f"127.0.0.1:{umbridge_port}"), names)
    adjoint = eval(re.search(r"`adjoint=(lambda.*)`", PAGE)[1], names)
    by_adjoint = roed.run(
        names["problem"] | {"model": roed.Model(names["problem"]["model"], adjoint=adjoint)}, budget=2
    )
    for result in (names["result"], by_adjoint):
        assert result.design == ["s0", "s1"]
        assert result.worst_case.utility == pytest.approx(np.log(101 * 401) / 2, rel=1e-8)
