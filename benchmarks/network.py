"""Learns a network of 100 types beside tick and Sparklen, on the same events and one thread.

The peers are given the true decay and the penalty with the best F1, and one fit is timed. stipple's
time covers its whole path, the choice on it, and the fit without a penalty.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from peers import Events
from scipy.optimize import minimize
from sparklen.hawkes.model import ModelHawkesExpLeastSquares
from sparklen.optim.optimizer import AGD
from sparklen.prox import ProxL1
from tables import print_table
from tick.hawkes import ModelHawkesExpKernLeastSq, ModelHawkesExpKernLogLik
from tick.prox import ProxL1 as TickL1
from tick.solver import AGD as TickAGD

TYPES = 100
# From a penalty to the ratios, by target and source. The work that all penalties share is done.
Solver = Callable[[float], np.ndarray]
START = np.concatenate([np.full(TYPES, 0.1), np.full(TYPES * TYPES, 0.005)])


def tick_least_squares(events: Events, end: float) -> Solver:
    model = ModelHawkesExpKernLeastSq(decays=1.0, n_threads=1).fit(events, end_times=end)
    model.loss(START)

    def solve(penalty: float) -> np.ndarray:
        prox = TickL1(penalty, (TYPES, START.size), positive=True)
        solver = TickAGD(step=1.0, tol=1e-5, verbose=False).set_model(model).set_prox(prox)
        return solver.solve(START)[TYPES:].reshape(TYPES, TYPES)

    return solve


def sparklen_least_squares(events: Events, end: float) -> Solver:
    model = ModelHawkesExpLeastSquares(1.0)
    model.set_data([events], end)
    start = np.column_stack([START[:TYPES], START[TYPES:].reshape(TYPES, TYPES)])
    model.loss(start)

    def solve(penalty: float) -> np.ndarray:
        prox = ProxL1()
        prox.set_application_range(1, TYPES + 1)
        prox.set_pen_const(penalty)
        solver = AGD("backtracking", 100, 1e-5, verbose_bar=False, verbose=False)
        solver.set_model(model)
        solver.set_prox(prox)
        solver.optimize(start)
        return solver.minimizer[:, 1:]

    return solve


def tick_likelihood(events: Events, end: float) -> Solver:
    """tick's own solvers leave the domain of its likelihood, so SciPy's climbs it."""
    model = ModelHawkesExpKernLogLik(decay=1.0, n_threads=1).fit(events, end_times=end)
    model.loss(START)
    is_ratio = np.arange(START.size) >= TYPES

    def solve(penalty: float) -> np.ndarray:
        def objective(values: np.ndarray) -> tuple[float, np.ndarray]:
            loss, gradient = model.loss_and_grad(values)
            return loss + penalty * values[TYPES:].sum(), gradient + penalty * is_ratio

        bounds = [(1e-6, None)] * TYPES + [(0, None)] * TYPES**2
        found = minimize(objective, START, jac=True, method="L-BFGS-B", bounds=bounds)
        return found.x[TYPES:].reshape(TYPES, TYPES)

    return solve


def best_fit(solve: Solver, truth: np.ndarray, middle: float) -> tuple[float, float]:
    """F1 and seconds, at the best of some penalties around the middle one."""
    fits: list[tuple[float, float]] = []
    for factor in 1.15 ** np.arange(-4, 5):
        start = time.perf_counter()
        found = solve(middle * factor) > 0
        f1 = 2 * (found & truth).sum() / (found.sum() + truth.sum())
        fits.append((f1, time.perf_counter() - start))
    if max(fits) in (fits[0], fits[-1]):
        sys.exit(f"the best penalty is at an end of those tried: {fits}")
    return max(fits)


def main(program: str, count: float = 2e5) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.txt"
        own = json.loads(subprocess.check_output([program, "learning", str(count), path]))
        rows = np.loadtxt(path)
    events = [rows[rows[:, 1] == k, 0].copy() for k in range(TYPES)]
    end = float(own["end"])
    truth = np.zeros((TYPES, TYPES), dtype=bool)
    for source, target in own["links"]:
        truth[target, source] = True

    table: list[list[object]] = [
        [f"{len(rows):,} events of {TYPES} types", "seconds", "F1", "times stipple's"]
    ]
    for name in ("decay given", "decay learned", "decay given, strictness 0.5"):
        table.append([f"stipple, {name}", own[name][0], own[name][1], ""])
    # Four deviations of a link's slope by chance, in the scale of each loss.
    slope = 4 * np.sqrt(end / 2)
    for name, prepare, middle in (
        ("tick, least squares", tick_least_squares, 0.4 * slope / len(rows)),
        ("Sparklen, least squares", sparklen_least_squares, 0.4 * slope / end),
        ("tick's likelihood under L-BFGS-B", tick_likelihood, slope / len(rows)),
    ):
        start = time.perf_counter()
        solve = prepare(events, end)
        shared = time.perf_counter() - start
        f1, took = best_fit(solve, truth, middle)
        ratio = (shared + took) / own["decay given"][0]
        table.append([name, shared + took, f1, ratio])
    print_table(table)


if __name__ == "__main__":
    main(sys.argv[1])
