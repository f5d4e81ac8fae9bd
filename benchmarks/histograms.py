"""Times the nonparametric estimators beside tick's, on the same events and one thread."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from tables import best_seconds, print_table
from tick.hawkes import HawkesConditionalLaw, HawkesEM

SUPPORT = 3.0
BINS = 20
EDGES = np.linspace(0, SUPPORT, BINS + 1)
# The true kernel is exp(-2 t). These are its means over the bins.
TRUTH = -np.diff(np.exp(-2 * EDGES)) / (2 * np.diff(EDGES))


def error(heights: np.ndarray) -> float:
    """The integral of the absolute error, over the true branching."""
    return float(np.sum(np.abs(heights - TRUTH) * np.diff(EDGES)) / 0.5)


def tick_wiener_hopf(times: np.ndarray, end: float) -> np.ndarray:
    learner = HawkesConditionalLaw(
        delta_lag=SUPPORT / BINS, max_lag=SUPPORT, max_support=SUPPORT, n_quad=BINS, n_threads=1
    )
    learner.fit([times], T=end)
    lags, values = learner.kernels[0][0]
    fine = np.interp((np.arange(50 * BINS) + 0.5) * SUPPORT / (50 * BINS), lags, values)
    return fine.reshape(BINS, 50).mean(axis=1)


def tick_em(times: np.ndarray, end: float) -> np.ndarray:
    learner = HawkesEM(kernel_support=SUPPORT, kernel_size=BINS, n_threads=1)
    learner.fit([times], end_times=end, kernel_start=np.full((1, 1, BINS), 0.5 / SUPPORT))
    return learner.kernel[0, 0]


def compare(program: str, events: float) -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.txt"
        own = json.loads(subprocess.check_output([program, "histograms", str(events), path]))
        times = np.loadtxt(path)
    for title, name, peer in (
        ("Wiener-Hopf", "wiener_hopf", tick_wiener_hopf),
        ("EM", "em", tick_em),
    ):
        run = partial(peer, times, events / 4)
        took = best_seconds(run)
        errors = error(run()), error(np.array(own[name + "_heights"]))
        yield [title, f"{len(times):,}", took, own[name], took / own[name], *errors]


if __name__ == "__main__":
    head = ["", "events", "tick, s", "stipple, s", "times faster", "tick's error", "stipple's"]
    print_table([head, *(row for size in (1.2e5, 1e6) for row in compare(sys.argv[1], size))])
