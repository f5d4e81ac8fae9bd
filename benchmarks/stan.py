"""Samples one posterior with stipple and with CmdStan, and judges both by ArviZ.

Usage: stan.py BENCHMARK_PROGRAM CONDA_PREFIX
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import arviz
import numpy as np
import pandas

CHAINS = 4
NAMES = {
    "baseline[0]": "baseline.1",
    "baseline[1]": "baseline.2",
    **{f"branching[{i}->{j}]": f"branching.{i + 1}.{j + 1}" for i in (0, 1) for j in (0, 1)},
    "rate[self]": "self_rate",
    "rate[cross]": "cross_rate",
}


def build_stan(prefix: Path) -> Path:
    program = prefix / "inhibition"
    source = Path(__file__).with_name("inhibition.stan")
    shutil.copy2(source, program.with_suffix(".stan"))
    settings = ["STANCFLAGS=--O1", "STAN_NO_RANGE_CHECKS=true", "CXXFLAGS_OPTIM=-march=native"]
    compiler = next((prefix / "bin").glob("*-conda-*-c++"))
    subprocess.run(
        ["make", "-j2", f"CXX={compiler}", *settings, str(program)],
        cwd=prefix / "bin" / "cmdstan",
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return program


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_stan(prefix: Path, folder: Path) -> tuple[pandas.DataFrame, float]:
    program = build_stan(prefix)
    events = pandas.read_csv(folder / "events.csv")
    data = {"count": len(events), "time": list(events.time), "kind": list(events.type + 1), "end": 460}
    (folder / "data.json").write_text(json.dumps(data))
    # Stan's random starts seldom have a positive likelihood.
    (folder / "init.json").write_text(json.dumps({"total_offspring": [[0, 0], [0, 0]]}))
    before = children_seconds()
    for chain in range(CHAINS):
        words = f"sample data file=data.json init=init.json random seed={chain + 1} output file={chain}.csv"
        subprocess.run(
            [program, *words.split()],
            cwd=folder,
            env={**os.environ, "LD_LIBRARY_PATH": str(prefix / "lib")},
            capture_output=True,
            check=True,
        )
    seconds = children_seconds() - before
    draws = pandas.concat(pandas.read_csv(folder / f"{c}.csv", comment="#") for c in range(CHAINS))
    return draws.rename(columns={theirs: ours for ours, theirs in NAMES.items()}), seconds


def by_chain(draws: pandas.DataFrame, name: str) -> np.ndarray:
    return draws[name].to_numpy().reshape(CHAINS, -1)


def report(label: str, draws: pandas.DataFrame, seconds: float) -> float:
    least = min(float(arviz.ess(by_chain(draws, name))) for name in NAMES)
    r_hat = max(float(arviz.rhat(by_chain(draws, name))) for name in NAMES)
    print(
        f"{label}: {seconds:.3g} s, least bulk ESS {least:.0f}, {least / seconds:.0f} a second, "
        f"R-hat {r_hat:.4f}, {draws.n_leapfrog__.mean():.1f} steps a draw, "
        f"{100 * draws.divergent__.mean():.1f}% divergent"
    )
    return least / seconds


def main(program: str, prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        our_seconds = float(subprocess.check_output([program, "sampling", name]))
        ours = pandas.read_csv(Path(name) / "draws.csv")
        theirs, their_seconds = run_stan(prefix, Path(name))
        print(len(pandas.read_csv(Path(name) / "events.csv")), "events")
    ratio = report("stipple", ours, our_seconds) / report("Stan", theirs, their_seconds)
    print(f"stipple gives {ratio:.0f} times the effective samples per CPU second")
    for name in NAMES:
        error = np.hypot(*(np.squeeze(arviz.mcse(by_chain(each, name))) for each in (ours, theirs)))
        apart = (ours[name].mean() - theirs[name].mean()) / error
        print(f"{name:16} {ours[name].mean():8.4f} {theirs[name].mean():8.4f} {apart:+5.1f} errors apart")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
