"""Check what `roed run` writes with the programs that users open it in: Chromium and meshio.

Usage: python check_outputs.py PATH_TO_ROED_BINARY
"""

import csv
import html
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import meshio  # type: ignore[import-untyped]

CHOSEN = ["<script>document.title='x'</script>", "=1+1", '"><img src=x>']
SENSORS = [*CHOSEN, "old well", "no access"]
POSITIONS = [
    (0.25, 0.3, 0.4),
    (0.7, 0.45, 0.6),
    (0.4, 0.75, 0.25),
    (0.85, 0.15, 0.8),
    (0.15, 0.9, 0.5),
]
SCREEN_WIDTHS = [360, 1000]
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")

# The budget equals the number of free candidates, so all of them are chosen.
PROBLEM = """\
version = 1
seed = 1

[mesh]
size = {size}
cells = {cells}

[model]
kind = "diffusion"
source = 0.0
boundary.bottom = {{ value = 0.0 }}
boundary.top = {{ value = 1.0 }}

[prior]
mean = 0.0
std = 1.0
correlation_length = 0.5

[sensors]
file = "sensors.csv"
budget = 3
installed = ["old well"]
excluded = ["no access"]

[noise]
std = {{ min = 0.02, max = 0.05 }}

[utility]
samples = 4
"""

# What should hold, whether it does, and what was found.
Check = tuple[str, bool, object]


@dataclass(frozen=True)
class Case:
    cells: list[int]
    cell_type: str
    simplices_per_cell: int
    panels: int

    @property
    def axes(self) -> list[str]:
        return ["x", "y", "z"][: len(self.cells)]


CASES = {
    "2D": Case([12, 12], "triangle", simplices_per_cell=2, panels=1),
    "3D": Case([5, 4, 3], "tetra", simplices_per_cell=6, panels=3),
}


def run(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{command[0]} ended with {done.returncode}: {done.stderr}")
    return done.stdout


def write_problem(folder: Path, case: Case) -> Path:
    dimension = len(case.cells)
    with (folder / "sensors.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["name", *case.axes])
        for name, position in zip(SENSORS, POSITIONS, strict=True):
            table.writerow([name, *position[:dimension]])
    problem = folder / "problem.toml"
    text = PROBLEM.format(size=[1.0] * dimension, cells=case.cells)
    problem.write_text(text, encoding="utf-8")
    return problem


def open_in_browser(page: Path, width: int) -> dict[str, Any]:
    """The facts that probe.html gathers."""
    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    browser = next(filter(None, found), None)
    if browser is None:
        raise RuntimeError("no chromium on PATH: install it")
    probe = Path(__file__).resolve().with_name("probe.html").as_uri()
    query = urlencode({"page": page.resolve().as_uri(), "width": width})
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--allow-file-access-from-files",  # lets the probe read its frame
            f"--user-data-dir={profile}",
            *(["--no-sandbox"] if is_root else []),
        ]
        dom = run([browser, *flags, "--dump-dom", f"{probe}?{query}"])
    output = re.search(r"<output>(.+?)</output>", dom, re.DOTALL)
    if output is None:
        raise RuntimeError(f"the browser could not open {page}")
    facts: dict[str, Any] = json.loads(html.unescape(output[1]))
    return facts


def check_report(out: Path, case: Case) -> Iterator[Check]:
    for width in SCREEN_WIDTHS:
        facts = open_in_browser(out / "report.html", width)
        colours, marks = facts["colours"], sorted(facts["chosen"])
        undefined = re.findall(r"\b(?:NaN|inf|n/a)\b", facts["text"])
        active = facts["foreign"] + facts["handlers"]
        labels = facts["labels"], facts["collisions"]
        named = all(name in facts["answer"] for name in CHOSEN)
        checks: list[Check] = [
            ("has its maps", len(colours) == case.panels, colours),
            ("decodes their pictures", min(colours, default=0) > 8, colours),
            ("marks the chosen", marks == sorted(CHOSEN * case.panels), marks),
            ("keeps labels apart", labels[0] > 0 and labels[1] == 0, labels),
            ("shows names as text", named, facts["answer"]),
            ("ran no script", facts["title"] != "x", facts["title"]),
            ("has no script or injected element", not active, active),
            ("needs no network", not facts["references"], facts["references"]),
            ("has no undefined number", not undefined, undefined),
            ("fits the screen", facts["overflow"] <= 0, facts["overflow"]),
        ]
        for claim, holds, found in checks:
            yield f"report.html at {width} px {claim}", holds, found


def is_formula(cell: str) -> bool:
    risky = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(tuple("=+-@"))
    return risky and not PLAIN_NUMBER.fullmatch(cell)


def check_design(out: Path, case: Case) -> Iterator[Check]:
    with (out / "design.csv").open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    formulas = [cell for row in rows for cell in row if is_formula(cell)]
    lost = [name for name in CHOSEN if not any(name in row[0] for row in rows)]
    yield "design.csv has its columns", header == ["name", "role", *case.axes], header
    yield "design.csv has whole rows", all(len(r) == len(header) for r in rows), rows
    yield "design.csv keeps the names", not lost, lost
    yield "design.csv holds no formula", not formulas, formulas


def check_fields(out: Path, case: Case) -> Iterator[Check]:
    mesh = meshio.vtu.read(out / "fields.vtu")
    points = len(mesh.points)
    vertices = math.prod(count + 1 for count in case.cells)
    cells = [(block.type, len(block.data)) for block in mesh.cells]
    simplices = math.prod(case.cells) * case.simplices_per_cell
    yield "fields.vtu has every vertex", points == vertices, points
    yield "fields.vtu has every cell", cells == [(case.cell_type, simplices)], cells
    prior = mesh.point_data["prior_std"].ravel().tolist()
    posterior = mesh.point_data["posterior_std"].ravel().tolist()
    pairs = list(zip(posterior, prior, strict=True))
    wrong = [(new, old) for new, old in pairs if not 0 < new <= old < math.inf]
    yield "fields.vtu has 0 < posterior <= prior", not wrong, wrong[:3]
    yield "fields.vtu shows a gain", any(new < old for new, old in pairs), pairs[:3]


def check_case(binary: str, case: Case) -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as folder:
        problem, out = write_problem(Path(folder), case), Path(folder) / "out"
        try:
            run([binary, "run", str(problem), "--out", str(out)])
        except (OSError, RuntimeError, subprocess.TimeoutExpired) as error:
            yield "roed run succeeds", False, error
            return
        for checks in (check_report, check_design, check_fields):
            try:
                yield from checks(out, case)
            except Exception as error:  # One bad file must not hide the rest.
                yield f"{checks.__name__} can read its file", False, repr(error)


def main() -> int:
    if len(sys.argv) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    passed = failed = 0
    for name, case in CASES.items():
        for claim, holds, found in check_case(sys.argv[1], case):
            if holds:
                passed += 1
            else:
                failed += 1
                print(f"FAILED {name}: {claim}; found {found}")
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
