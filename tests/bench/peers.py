"""Case 1's forward problem as users of FEniCS or SciPy would write it: assemble for each field,
factor once, and take the 55 steps. Prints the peer's name, its median milliseconds a solve, and its
largest difference from the reference prediction."""
import statistics
import sys
import time
from typing import Callable

import numpy as np

CELLS, DT, STEPS = 80, 0.002, 55
REFERENCE = np.loadtxt("tests/data/two-blocks/fine_prediction.csv", delimiter=",", skiprows=1)
POINTS = REFERENCE[:49, :2]
OBSERVED_STEPS = set(np.rint(REFERENCE[:, 2] / DT).astype(int))
Solver = Callable[[np.ndarray], np.ndarray]


def scipy_solver() -> Solver:
    from scipy import sparse
    from scipy.interpolate import RegularGridInterpolator
    from scipy.sparse.linalg import splu

    axis, h = np.linspace(0, 1, CELLS + 1), 1 / CELLS
    x, y = (grid.ravel() for grid in np.meshgrid(axis, axis))
    first = np.arange(x.size).reshape(CELLS + 1, -1)[:-1, :-1].ravel()
    corners = first[:, None] + [0, 1, CELLS + 1, CELLS + 2]
    where = (np.repeat(corners, 4, axis=1).ravel(), np.tile(corners, 4).ravel())
    line_mass, line_stiffness = np.array([[2, 1], [1, 2]]) / 6, np.array([[1, -1], [-1, 1]])
    cell_stiffness = (np.kron(line_mass, line_stiffness) + np.kron(line_stiffness, line_mass)).ravel()
    mass = sparse.csr_matrix((np.tile(np.kron(line_mass, line_mass).ravel() * h * h, first.size), where))
    load = mass @ np.exp(-((x - 0.55) ** 2 + (y - 0.4) ** 2) / 0.02)
    free = (x > 0) & (x < 1) & (y > 0) & (y < 1)
    heads = np.where(free, 0, 1.7 - 1.4 * x)

    def solve(log_kappa: np.ndarray) -> np.ndarray:
        system = mass + DT * sparse.csr_matrix((np.outer(np.exp(log_kappa), cell_stiffness).ravel(), where))
        factor = splu(system[free][:, free].tocsc(), permc_spec="MMD_AT_PLUS_A")
        constant, u, readings = DT * load - system @ heads, np.zeros(x.size), []
        for step in range(1, STEPS + 1):
            inner = factor.solve((mass @ u + constant)[free])
            u = heads.copy()
            u[free] = inner
            if step in OBSERVED_STEPS:
                readings.append(RegularGridInterpolator((axis, axis), u.reshape(CELLS + 1, -1))(POINTS[:, ::-1]))
        return np.concatenate(readings)

    return solve


def fenics_solver() -> Solver:
    import dolfin as d

    d.set_log_level(d.LogLevel.ERROR)
    # Triangles, as in hIPPYlib: DOLFIN cannot evaluate at points on quadrilaterals.
    mesh = d.UnitSquareMesh(CELLS, CELLS)
    space, cells = d.FunctionSpace(mesh, "Lagrange", 1), d.FunctionSpace(mesh, "DG", 0)
    trial, test, kappa, u = d.TrialFunction(space), d.TestFunction(space), d.Function(cells), d.Function(space)
    column, row = (cells.tabulate_dof_coordinates() * CELLS).astype(int).T
    plume = d.Expression("exp(-(pow(x[0] - 0.55, 2) + pow(x[1] - 0.4, 2)) / 0.02)", degree=4)
    boundary = d.DirichletBC(space, d.Expression("1.7 - 1.4 * x[0]", degree=1), "on_boundary")
    mass, load = d.assemble(trial * test * d.dx), d.assemble(DT * plume * test * d.dx)
    form = d.Form(trial * test * d.dx + DT * kappa * d.inner(d.grad(trial), d.grad(test)) * d.dx)

    def solve(log_kappa: np.ndarray) -> np.ndarray:
        kappa.vector()[:] = np.exp(log_kappa)[row * CELLS + column]
        system = d.assemble(form)
        boundary.apply(system)
        solver, readings = d.LUSolver(system), []
        u.vector().zero()
        for step in range(1, STEPS + 1):
            right = mass * u.vector() + load
            boundary.apply(right)
            solver.solve(u.vector(), right)
            if step in OBSERVED_STEPS:
                readings += [u(*point) for point in POINTS]
        return np.array(readings)

    return solve


def main() -> None:
    name, solve = ("FEniCS", fenics_solver()) if sys.argv[1] == "fenics" else ("SciPy", scipy_solver())
    truth = np.loadtxt("tests/data/two-blocks/truth.csv", delimiter=",").ravel()
    error, seconds = np.abs(solve(truth) - REFERENCE[:, 3]).max(), []
    for _ in range(15):
        start = time.process_time()
        solve(truth)
        seconds.append(time.process_time() - start)
    print(name, 1e3 * statistics.median(seconds), f"{error:.1e}")


main()
