"""Times the plume's Gram matrix: FEniCS assembles, and SciPy factors and sweeps."""

import argparse
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dolfin as dl
import numpy as np
import scipy
from driver import Floats, Report, best_seconds, run
from scipy.sparse import csc_matrix, csr_matrix
from scipy.sparse.linalg import splu


def make_mesh(vertices: list[list[float]], cells: list[list[int]]) -> dl.Mesh:
    mesh, editor = dl.Mesh(), dl.MeshEditor()
    editor.open(mesh, "triangle", 2, 2)
    editor.init_vertices(len(vertices))
    editor.init_cells(len(cells))
    for index, vertex in enumerate(vertices):
        editor.add_vertex(index, vertex)
    for index, cell in enumerate(cells):
        editor.add_cell(index, np.array(cell, dtype=np.uintp))
    editor.close()
    return mesh


def assemble(form: object) -> csc_matrix:
    starts, columns, values = dl.as_backend_type(dl.assemble(form)).mat().getValuesCSR()
    return csr_matrix((values, columns, starts)).tocsc()


class Plume:
    def __init__(self, directory: Path) -> None:
        self.keys = json.loads((directory / "plume.json").read_text())
        self.mesh = make_mesh(self.keys["vertices"], self.keys["cells"])
        self.wind = np.load(directory / "wind.npy")
        self.space = dl.FunctionSpace(self.mesh, "P", 1)

    def stabilisation(self) -> dl.Function:
        corners = self.mesh.coordinates()[self.mesh.cells()]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        speed = np.linalg.norm(self.wind[self.mesh.cells()].mean(axis=1), axis=1).clip(min=1e-300)
        cells = dl.FunctionSpace(self.mesh, "DG", 0)
        tau, values = dl.Function(cells), np.empty(len(speed))
        places = cells.dofmap().entity_dofs(self.mesh, 2)
        values[places] = np.minimum(longest / (2 * speed), longest**2 / (12 * self.keys["diffusivity"]))
        tau.vector()[:] = values
        return tau

    def step_back(self) -> Callable[[Floats], Floats]:
        """The transpose of one backward Euler step."""
        vectors = dl.VectorFunctionSpace(self.mesh, "P", 1)
        wind = dl.Function(vectors)
        wind.vector()[:] = self.wind.ravel()[dl.dof_to_vertex_map(vectors)]
        u, w = dl.TrialFunction(self.space), dl.TestFunction(self.space)
        test = w + self.stabilisation() * dl.dot(wind, dl.grad(w))
        diffusion = dl.Constant(self.keys["diffusivity"]) * dl.dot(dl.grad(u), dl.grad(w))
        mass = assemble(u * test * dl.dx) / self.keys["step"]
        operator = assemble((dl.dot(wind, dl.grad(u)) * test + diffusion) * dl.dx)
        factor = splu((mass + operator).T.tocsc(), permc_spec="MMD_AT_PLUS_A")
        return lambda block: np.asarray(mass.T @ factor.solve(block))

    def readings(self) -> Floats:
        columns = []
        for sensor in self.keys["sensors"]:
            column = dl.Function(self.space).vector()
            dl.PointSource(self.space, dl.Point(*sensor), 1.0).apply(column)
            columns.append(column.get_local())
        return np.array(columns).T

    def gram(self, by_sensor: bool) -> Floats:
        step_back, start = self.step_back(), self.readings()
        blocks, block, taken = [], start, 0
        for steps in self.keys["steps"]:
            block, taken = (block, taken) if by_sensor else (start, 0)
            for _ in range(steps - taken):
                block = step_back(block)
            taken = steps
            blocks.append(block)
        u, w = dl.TrialFunction(self.space), dl.TestFunction(self.space)
        gamma, delta = self.keys["gamma"], self.keys["delta"]
        mass, robin = assemble(u * w * dl.dx), np.sqrt(gamma * delta / 2) * assemble(u * w * dl.ds)
        prior = gamma * assemble(dl.dot(dl.grad(u), dl.grad(w)) * dl.dx) + delta * mass + robin
        factor = splu(csc_matrix(prior), permc_spec="MMD_AT_PLUS_A")
        half = np.stack([factor.solve(block) for block in blocks], axis=2).reshape(len(start), -1)
        return np.asarray(half.T @ (mass @ half))


def benchmark(directory: Path) -> Report:
    plume = Plume(directory)
    # This also compiles the forms, which the times leave out.
    np.save(directory / "peer-plume.npy", plume.gram(by_sensor=True))
    routes = {"by_reading": False, "by_sensor": True}
    return {"seconds": {name: best_seconds(partial(plume.gram, route), 3) for name, route in routes.items()}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="holds plume.json and wind.npy")
    run(partial(benchmark, parser.parse_args().directory), {"dolfin": dl.__version__, "scipy": scipy.__version__})


if __name__ == "__main__":
    main()
