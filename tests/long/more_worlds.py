"""More trials for the judge of default answers, of shapes and sizes that it lacks.

With the judge's folder on PYTHONPATH: more_worlds.py PROGRAM [TRIAL ...] [--runs 40] [--seed 0]
"""

import sys
from functools import partial

import judge
import numpy as np
import worlds as w


def varying(random, branching, rate, end, decay=2):
    roots = w.arrivals(random, lambda t: (1 - branching) * rate(t), end)
    times = w.descend(random, roots, branching, w.exponential(random, decay), end)
    return w.World({"time": times}, w.window(end), branching)


def hump(random, branching):
    peak, width = random.uniform(300, 700), random.uniform(80, 200)
    return varying(
        random, branching, lambda t: 0.4 + 2 * np.exp(-(((t - peak) / width) ** 2)), 1000
    )


def shifts(random):
    """Work in bursts of a third of each period, on a rising trend."""
    period = random.uniform(8, 40)
    return varying(
        random, 0.3, lambda t: np.where(t % period < period / 3, 3, 0.3) * (0.5 + t / 1500), 1500
    )


def shop(random):
    """Dated sales, by the second: a midday peak, busy weekends, and growth."""

    def rate(day):
        return (
            20
            * np.exp(np.cos(2 * np.pi * (day - 0.55)))
            * np.where(day % 7 >= 5, 1.6, 1)
            * np.exp(day / 100)
        )

    times = varying(random, 0.3, rate, 70, decay=200).columns["time"]
    return w.World({"time": w.stamps(times, "s")}, [], 0.3)


def several_types(random, types):
    """Each type triggers itself and the next, and all follow one cycle."""
    period = random.uniform(10, 30)
    times = w.arrivals(
        random, lambda t: 0.2 * types * (1 + 0.6 * np.sin(2 * np.pi * t / period)), 1000
    )
    generations = [(times, random.integers(types, size=len(times)))]
    while len(generations[-1][0]):
        counts = random.poisson(0.5, len(generations[-1][0]))
        times, kinds = (np.repeat(column, counts) for column in generations[-1])
        times = times + random.exponential(0.3, len(times))
        kinds = (kinds + (random.uniform(size=len(kinds)) < 0.4)) % types
        generations.append((times[times < 1000], kinds[times < 1000]))
    times, kinds = (np.concatenate(column) for column in zip(*generations))
    return w.World({"time": times, "kind": kinds}, [*w.window(1000), "--type", "kind"], 0.5)


def marked(random):
    """Larger events trigger more, and the rate doubles part of the way."""
    cut = random.uniform(400, 1100)
    times = w.arrivals(random, lambda t: np.where(t < cut, 0.3, 0.6), 1500)
    generations = [(times, random.exponential(1 / 2.3, len(times)))]
    while len(generations[-1][0]):
        times, marks = generations[-1]
        times = np.repeat(times, random.poisson(0.5 * (1 - 0.8 / 2.3) * np.exp(0.8 * marks)))
        times = times + 0.1 * random.pareto(1.2, len(times))
        times = times[times < 1500]
        generations.append((times, random.exponential(1 / 2.3, len(times))))
    times, marks = (np.concatenate(column) for column in zip(*generations))
    return w.World({"time": times, "size": marks}, [*w.window(1500), "--mark", "size"], 0.5)


def few(random, branching, decay):
    return varying(random, branching, lambda t: 1 + 0 * t, 100, decay)


def many(random):
    """A hundred thousand events, with a faint cycle and a weak kernel."""
    period = random.uniform(50, 500)
    return varying(
        random, 0.2, lambda t: 1 + 0.2 * np.sin(2 * np.pi * t / period), 100_000, decay=0.5
    )


def covers(ask, world, _):
    """Stricter than the judge: the interval must hold the truth itself."""
    got = ask("fit")
    lower, upper = got["spectral_radius_interval"]
    return not lower <= world.truth <= upper, abs(got["spectral_radius"] - world.truth)


def rejects(ask, _world, _):
    return ask("fit", *w.form("exponential"), "--past", "empty")["misfit"]["p_value"] < 0.05, 0


GROUPS = {
    "shapes": {
        "hump": judge.Trial(partial(hump, branching=0)),
        "hump-hawkes": judge.Trial(partial(hump, branching=0.4)),
        "shifts": judge.Trial(shifts),
        "shop": judge.Trial(shop),
        "three-types": judge.Trial(partial(several_types, types=3)),
        "eight-types": judge.Trial(partial(several_types, types=8)),
        "marks": judge.Trial(marked),
        "100000-events": judge.Trial(many),
    },
    "coverage": {
        f"100-events-{branching}-{decay}": judge.Trial(
            partial(few, branching=branching, decay=decay), covers, np.inf, 0.1, 5
        )
        for branching, decay in [(0, 1), (0.2, 2), (0.5, 2), (0.5, 0.5), (0.8, 2)]
    },
    "size": {
        f"size-{end}": judge.Trial(
            partial(varying, branching=0.5, rate=lambda t: 1 + 0 * t, end=end), rejects, 0, 0.07, 25
        )
        for end in (100, 1000)
    },
}

if __name__ == "__main__":
    sys.exit(judge.main(GROUPS))
