"""Times stipple beside tick and hawkes-rs, on the same events and one thread."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import hawkes
import numpy as np
from tick.hawkes import (
    HawkesKernelPowerLaw,
    ModelHawkesExpKernLogLik,
    SimuHawkes,
    SimuHawkesExpKernels,
)

Events = list[np.ndarray]
EVENTS = 1e6
# Fewer where a peer would take minutes.
TICK_SIMULATION_EVENTS = {1: 1e6, 10: 1e6, 100: 5e4}
FIT_EVENTS = {1: 1e6, 10: 1e6, 100: 1e5}


def best_seconds(work: Callable[[], object], budget: float = 3.0) -> float:
    times: list[float] = []
    while sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def ours(program: str, types: int, events: float) -> tuple[dict[str, float], Events]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.txt"
        printed = subprocess.check_output([program, "exponential", str(types), str(events), path])
        rows = np.loadtxt(path)
    return json.loads(printed), [rows[rows[:, 1] == k, 0].copy() for k in range(types)]


def seconds_per_event(make: Callable[[], SimuHawkes]) -> float:
    counts: list[int] = []

    def run() -> None:
        simulation = make()
        simulation.simulate()
        counts.append(simulation.n_total_jumps)

    return best_seconds(run) / counts[0]


def tick_simulation(types: int) -> float:
    return seconds_per_event(
        lambda: SimuHawkesExpKernels(
            adjacency=np.full((types, types), 0.5 / types),
            decays=1.0,
            baseline=np.full(types, 1 / types),
            end_time=TICK_SIMULATION_EVENTS[types] / 2,
            seed=1,
            verbose=False,
        )
    )


def tick_likelihood(events: Events, end: float) -> tuple[float, float, float]:
    """Seconds at a new decay and at an unchanged one, and the log-likelihood."""
    types = len(events)
    values = np.concatenate([np.full(types, 1 / types), np.full(types * types, 0.5 / types)])
    first: list[float] = []
    for _ in range(5):
        model = ModelHawkesExpKernLogLik(decay=1.0, n_threads=1).fit(events, end_times=end)
        start = time.perf_counter()
        loss = model.loss_and_grad(values)[0]
        first.append(time.perf_counter() - start)
    later = best_seconds(lambda: model.loss_and_grad(values))
    return min(first), later, -sum(map(len, events)) * loss - types * end


def rust_fit(events: Events, end: float) -> tuple[float, float]:
    values: list[float] = []

    def run() -> None:
        if len(events) == 1:
            values.append(-hawkes.univariate.fit(events[0], end).negative_log_likelihood)
        else:
            values.append(-hawkes.multivariate.fit(events, end).negative_log_likelihood)

    return best_seconds(run), values[0]


def show(task: str, peer: float, own: float, unit: str, target: float, note: str = "") -> None:
    verdict = "" if peer / own >= target else "  MISSED"
    print(
        f"  {task:<36}{peer:>10.4g}{own:>10.3g} {unit:<9}{peer / own:>7.1f}x"
        f" (target {target:g}){verdict}{note}",
        flush=True,
    )


def compare(program: str, types: int, targets: tuple[float, float, float, float]) -> None:
    own, events = ours(program, types, EVENTS)
    print(f"{types} types, {own['events']} events: the peer, stipple, times faster")
    nano = 1e9 / own["events"]
    simulation = 1e9 * tick_simulation(types)
    show("simulation, tick", simulation, own["simulate"] * nano, "ns/event", targets[0])
    first, later, value = tick_likelihood(events, EVENTS / 2)
    if abs(value - own["value"]) > 1e-9 * own["events"]:
        sys.exit(f"the log-likelihoods differ: tick {value}, stipple {own['value']}")
    show("likelihood at a new decay, tick", first * nano, own["pass"] * nano, "ns/event", targets[1])
    show("at an unchanged decay, tick", later * nano, own["pass"] * nano, "ns/event", targets[2])
    print(f"  stipple's fit takes {own['fit']:.3g} s and {own['fit_bytes'] / 2**20:.0f} MiB")
    if FIT_EVENTS[types] != EVENTS:
        own, events = ours(program, types, FIT_EVENTS[types])
    took, value = rust_fit(events, FIT_EVENTS[types] / 2)
    note = f"; our log-likelihood less theirs {own['fitted'] - value:+.2g}"
    show(f"fit of {own['events']} events, hawkes-rs", took, own["fit"], "s", targets[3], note)


def compare_power_law(program: str, events: float = 2e4) -> None:
    kernel = HawkesKernelPowerLaw(0.25, 1.0, 1.5, support=events)
    peer = seconds_per_event(
        lambda: SimuHawkes(
            kernels=[[kernel]], baseline=[1.0], end_time=events / 2, seed=1, verbose=False
        )
    )
    own = float(subprocess.check_output([program, "power-simulation", str(events)]))
    print(f"power law, {events:g} events")
    show("simulation, tick", 1e9 * peer, 1e9 * own, "ns/event", 1000)


def main(program: str) -> None:
    compare(program, 1, (3, 4, 1.5, 5))
    compare(program, 10, (40, 8, 1, 10))
    compare(program, 100, (1000, 25, 1, 10))
    compare_power_law(program)


if __name__ == "__main__":
    main(sys.argv[1])
