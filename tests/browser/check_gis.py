"""Check that roed takes a site as GeoPandas writes it, and that GeoPandas reads the design back.

Usage: python check_gis.py PATH_TO_ROED_BINARY
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas  # type: ignore[import-untyped]
import pandas

# Degrees, a UTM zone, a national grid, and Web Mercator.
SYSTEMS = ["EPSG:4326", "EPSG:25832", "EPSG:31467", "EPSG:3857"]
# The zone that roed should choose for the example.
UTM = "EPSG:32632"
PUMPED_WELL = "wells = [{"


def write_site(binary: str, folder: Path, system: str) -> geopandas.GeoDataFrame:
    """Writes the example `site` in another system, with its wells as points, and gives those."""
    subprocess.run([binary, "init", "--example", "site", str(folder)], check=True, capture_output=True)
    geopandas.read_file(folder / "valley.geojson").to_crs(system).to_file(folder / "outline.geojson")
    for name in ("stage", "wells"):
        table = pandas.read_csv(folder / f"{name}.csv")
        places = geopandas.points_from_xy(table.pop("longitude"), table.pop("latitude"), crs="EPSG:4326")
        points = geopandas.GeoDataFrame(table, geometry=places).to_crs(system)
        points.to_file(folder / f"{name}.geojson")
    problem = folder / "problem.toml"
    text = problem.read_text(encoding="utf-8").replace("valley.geojson", "outline.geojson").replace(".csv", ".geojson")
    problem.write_text(text.replace(PUMPED_WELL, f"# {PUMPED_WELL}") + "samples = 8\n", encoding="utf-8")
    return points


def check_system(binary: str, system: str) -> Iterator[tuple[str, bool]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wells = write_site(binary, folder, system)
        command = [binary, "run", name, "--out", str(folder / "out"), "--json"]
        result = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        design = geopandas.read_file(folder / "out/design.geojson")
        table = pandas.read_csv(folder / "out/design.csv", index_col="name")
    yield "keeps the system", design.crs == wells.crs
    yield "keeps the places", design.to_crs(UTM).distance(wells.to_crs(UTM)).max() < 1e-3
    yield "marks the new wells", list(design["name"][design["role"] == "new"]) == result["added"]
    worths = design.dropna(subset="utility").set_index("name")["utility"]
    yield "gives each worth", all(abs(worths[each["name"]] - each["utility"]) < 1e-12 for each in result["worth"])
    plane = UTM if system in ("EPSG:4326", "EPSG:3857") else system
    projected = wells.set_index("name").to_crs(plane).loc[table.index]
    misses = (projected.geometry.x - table["x"]).abs() + (projected.geometry.y - table["y"]).abs()
    yield "projects as pyproj does", misses.max() < 2e-3


def main() -> int:
    if len(sys.argv) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    checks = [(f"{system}: {claim}", holds) for system in SYSTEMS for claim, holds in check_system(sys.argv[1], system)]
    failed = [claim for claim, holds in checks if not holds]
    for claim in failed:
        print(f"FAILED {claim}")
    print(f"{len(checks) - len(failed)} passed, {len(failed)} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
