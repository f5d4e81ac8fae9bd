"""What the benchmarks in Python share."""

import time
from collections.abc import Callable, Sequence


def best_seconds(work: Callable[[], object], budget: float = 2.0) -> float:
    times: list[float] = []
    while sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def figure(value: float) -> str:
    """Three digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,.10g}"


def print_table(rows: Sequence[Sequence[object]], text_columns: int = 1) -> None:
    """As Markdown. The first row names the columns."""
    rule = ["---"] * text_columns + ["---:"] * (len(rows[0]) - text_columns)
    print()
    for row in [rows[0], rule, *rows[1:]]:
        cells = [figure(cell) if isinstance(cell, float) else str(cell) for cell in row]
        print("| " + " | ".join(cells) + " |")
    print(flush=True)
