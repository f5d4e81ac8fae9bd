"""Times builds.cpp as the first release has it, and under three sets of compiler flags."""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tables import print_table

SOURCE = Path(__file__).resolve().parent.parent
FIRST_RELEASE = "3a2179d"
NATIVE = ["-O3", "-DNDEBUG", "-march=native"]


def compiled(folder: Path, name: str, root: Path, flags: list[str]) -> Path:
    """With the headers alone, as the README has it."""
    eigen = subprocess.check_output(["pkg-config", "--cflags", "eigen3"], text=True).split()
    command = ["g++", "-std=c++20", "-pthread", *flags, f"-I{root}/include", *eigen]
    subprocess.run([*command, SOURCE / "benchmarks/builds.cpp", "-o", folder / name], check=True)
    return folder / name


def timings(program: Path, folder: Path, work: str = "") -> dict[str, tuple[float, ...]]:
    """The seconds, the log-likelihood and the events of each work."""
    printed = subprocess.check_output([program, folder, work], text=True)
    rows = [line.split("\t") for line in printed.splitlines()]
    return {name: tuple(map(float, figures)) for name, *figures in rows}


def report(release: Path, native: Path, plain: Path, packaged: Path, folder: Path) -> None:
    old, own, *others = (timings(each, folder) for each in (release, native, plain, packaged))
    head = ["", "events", "native, ns an event", "times faster than the first release"]
    head += ["`-O2`, over native", "packaged, over native", "log-likelihood over the release's"]
    rows: list[list[object]] = [[*head]]
    for name, (seconds, value, events) in own.items():
        gain = round(value - old[name][1], 4) + 0
        rows.append(
            [name, f"{events:,.0f}", 1e9 * seconds / events, old[name][0] / seconds]
            + [f"{other[name][0] / seconds:.2f}" for other in others]
            + [f"{gain:g}"]
        )
    print_table(rows)


def main(packaged: str) -> None:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "include"], cwd=SOURCE)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        builds = [("release", folder, NATIVE), ("native", SOURCE, NATIVE), ("O2", SOURCE, ["-O2"])]
        release, native, plain = pool.map(lambda build: compiled(folder, *build), builds)
        report(release, native, plain, Path(packaged), folder)


if __name__ == "__main__":
    main(sys.argv[1])
