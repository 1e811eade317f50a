"""The diffusion problem on the unit square, in hIPPYlib's terms."""

import math

import dolfin as dl
import hippylib as hp
from driver import Floats, Problem
from hippylib.utils.warnings import ModelConvergenceError

Fields = list[dl.Vector]


class CorrelatedMisfit(hp.Misfit):
    """Half of (B u - d)' P (B u - d) for a dense precision P. hIPPYlib's own misfit takes a scalar variance."""

    def __init__(self, observe: dl.Matrix, data: Floats, precision: Floats) -> None:
        self.observe = observe
        self.data = data
        self.precision = precision
        self.buffer = dl.Vector()
        observe.init_vector(self.buffer, 0)

    def read(self, state: dl.Vector) -> Floats:
        self.observe.mult(state, self.buffer)
        readings: Floats = self.buffer.get_local()
        return readings

    def spread(self, weights: Floats, out: dl.Vector) -> None:
        """The transpose of `read`."""
        self.buffer.set_local(weights)
        self.buffer.apply("")
        self.observe.transpmult(self.buffer, out)

    def cost(self, x: Fields) -> float:
        residual = self.read(x[hp.STATE]) - self.data
        return 0.5 * float(residual @ self.precision @ residual)

    def grad(self, i: int, x: Fields, out: dl.Vector) -> None:
        if i == hp.STATE:
            self.spread(self.precision @ (self.read(x[hp.STATE]) - self.data), out)
        else:
            out.zero()

    def setLinearizationPoint(self, x: Fields, gauss_newton_approx: bool = False) -> None:
        """The misfit is quadratic, so its Hessian is the same everywhere."""

    def apply_ij(self, i: int, j: int, direction: dl.Vector, out: dl.Vector) -> None:
        if i == j == hp.STATE:
            self.spread(self.precision @ self.read(direction), out)
        else:
            out.zero()


class RecoverableProblem(hp.PDEVariationalProblem):
    """Lets the line search step back from a trial point so wild that the factorisation fails."""

    def solveFwd(self, state: dl.Vector, x: Fields) -> None:
        try:
            super().solveFwd(state, x)
        except RuntimeError as error:
            raise ModelConvergenceError from error


class Diffusion:
    """The mesh, prior and observation operator that all samples share."""

    def __init__(self, problem: Problem, lu_method: str) -> None:
        self.lu_method = lu_method
        self.space = dl.FunctionSpace(dl.UnitSquareMesh(*problem.cells), "Lagrange", 1)
        self.observe = hp.assemblePointwiseObservation(self.space, problem.sensors)
        self.prior = self._prior(problem)
        bottom, top = "on_boundary && near(x[1], 0)", "on_boundary && near(x[1], 1)"
        self.fixed = [dl.DirichletBC(self.space, 0.0, bottom), dl.DirichletBC(self.space, 1.0, top)]
        self.fixed_at_zero = [dl.DirichletBC(self.space, 0.0, side) for side in (bottom, top)]
        self.source = dl.Constant(0.0)

    def _prior(self, problem: Problem) -> hp.SqrtPrecisionPDE_Prior:
        # BiLaplacianPrior would round the Robin term's square root of 2 to 1.42.
        robin = dl.Constant(math.sqrt(problem.gamma * problem.delta / 2))
        tensor = dl.Constant(problem.gamma * problem.anisotropy)
        delta = dl.Constant(problem.delta)

        def form(m: dl.Function, v: dl.Function) -> dl.Form:
            return (dl.inner(tensor * dl.grad(m), dl.grad(v)) + delta * m * v) * dl.dx + robin * m * v * dl.ds

        return hp.SqrtPrecisionPDE_Prior(self.space, form, solver_type="lu", lu_method=self.lu_method)

    def _residual(self, u: dl.Function, m: dl.Function, p: dl.Function) -> dl.Form:
        return (dl.exp(m) * dl.inner(dl.grad(u), dl.grad(p)) - self.source * p) * dl.dx(degree=2)

    def _solver(self) -> dl.PETScLUSolver:
        return hp.PETScLUSolver(self.space.mesh().mpi_comm(), self.lu_method)

    def model(self, data: Floats, precision: Floats) -> hp.Model:
        """A model with solvers of its own, so that it keeps its factorisations."""
        pde = RecoverableProblem([self.space] * 3, self._residual, self.fixed, self.fixed_at_zero, is_fwd_linear=True)
        pde.solver, pde.solver_fwd_inc, pde.solver_adj_inc = self._solver(), self._solver(), self._solver()
        return hp.Model(pde, self.prior, CorrelatedMisfit(self.observe, data, precision))
