"""The options of each command, for editors and type checkers. `help(stipple.fit)` explains them."""

import datetime as dt
import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypedDict

import numpy as np
from narwhals.typing import IntoFrame
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from .models import Model
    from .results import ModelResult

Names: TypeAlias = str | Sequence[str]
#: In model time, or with its unit, as in "12h".
Length: TypeAlias = float | str | dt.timedelta | np.timedelta64
Moment: TypeAlias = float | str | dt.date | np.datetime64
FilePath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = "FilePath | IntoFrame | Mapping[str, ArrayLike]"
AnyModel: TypeAlias = "Model | ModelResult | FilePath"
Progress: TypeAlias = bool | Callable[[str, float], object]


class Common(TypedDict, total=False):
    """Of every command."""

    seed: int
    closed_hours: Names
    days: Names
    progress: Progress


class Rows(TypedDict, total=False):
    """Which columns and rows are read."""

    time: Names
    type: Names
    mark: str
    count: str
    x: str
    y: str
    lon: str
    lat: str
    date_format: str
    zone: str
    epoch: str
    where: Names
    skip_bad_rows: bool
    separator: str
    decimal: str


class Reading(Rows, total=False):
    """All that says how events are read."""

    wide: str
    sequence: Names
    cumulative: bool
    min_mark: float
    start: Moment
    end: Moment
    windows: Table
    unit: str
    resolution: Length
    keep_ties: bool
    drop_duplicates: bool
    encoding: str
    header_line: int


class BasicChoice(TypedDict, total=False):
    """The kernel, the baseline and the marks."""

    kernel: str
    baseline: Names
    period: Length
    pieces: int
    edges: Sequence[Moment]
    levels: Sequence[int]
    harmonics: int
    covariate: Table
    by_hour: bool
    holiday: Names
    closed: Names
    plug_in: bool
    productivity: str
    mark_law: str
    max_mark: float


class ModelChoice(BasicChoice, total=False):
    """What is named is obeyed, and the rest is chosen from the data."""

    from_first: bool
    state: Names
    process: str
    past: str
    dispersion: str
    link: str
    decay: str
    marks_by_type: bool
    transition: str
    order: int
    immigration: bool
    immigration_law: str
    marginal: str
    by_lag: bool
    season: str
    initial: str
    space: str
    area_growth: bool
    background: str
    tolerance: float
    region: "Table | Sequence[float]"
    floor: float | str


class Chains(TypedDict, total=False):
    """Of a sampler."""

    test_from: Moment
    draws: int
    chains: int
    warmup: int
    target_acceptance: float
    paper_priors: bool
    sampler: str
    sweeps: int


class Exports(TypedDict, total=False):
    """Tables to save."""

    residuals: FilePath
    intensities: FilePath
    parents: FilePath
    declustered: FilePath


class FitOptions(Common, Reading, ModelChoice, Exports, total=False):
    """Of `fit`."""

    report: FilePath
    threads: int
    completeness: str
    fix: Mapping[str, float] | Names
    free: Names
    each: bool
    max_iterations: int
    method: str
    support: Length
    bins: int
    bin_spacing: str
    smoothness: float
    bootstrap: int
    surrogates: int
    output: FilePath


class CompareOptions(Common, Reading, ModelChoice, Chains, total=False):
    """Of `compare`."""

    report: FilePath
    threads: int
    max_iterations: int
    support: Length
    bins: int
    bin_spacing: str
    smoothness: float
    segmented: bool
    segments: int
    sectors: int
    hold_out: float


class SampleOptions(Common, Reading, ModelChoice, Chains, total=False):
    """Of `sample`."""

    report: FilePath
    threads: int
    model: AnyModel
    fix: Mapping[str, float] | Names
    free: Names
    each: bool
    prior: Mapping[str, str] | Names
    horizon: Length
    output: FilePath
    save_model: FilePath


class DurationsOptions(Common, Reading, total=False):
    """Of `durations`."""

    report: FilePath
    threads: int
    lags: int
    ranks: bool


class CatalogOptions(Common, Reading, total=False):
    """Of `catalog`."""

    report: FilePath
    threads: int


class SegmentOptions(Common, Reading, Exports, total=False):
    """Of `segment`."""

    report: FilePath
    threads: int
    segments: int
    sectors: int
    period: Length
    rule: str
    no_refine: bool
    level: float
    support: Length
    bins: int
    bin_spacing: str
    smoothness: float
    method: str
    output: FilePath


class NetworkOptions(Common, Reading, BasicChoice, Exports, total=False):
    """Of `network`."""

    report: FilePath
    threads: int
    fix: Mapping[str, float] | Names
    free: Names
    max_iterations: int
    criterion: str
    strictness: float
    test_from: Moment
    l1_share: float
    penalties: Sequence[float]
    allowed: Table
    links: FilePath
    output: FilePath


class ScoreOptions(Common, Reading, Exports, total=False):
    """Of `score`."""

    report: FilePath
    threads: int
    from_first: bool
    model: AnyModel
    covariate: Table


class ForecastOptions(Common, Reading, total=False):
    """Of `forecast`."""

    report: FilePath
    threads: int
    model: AnyModel
    horizon: Length
    covariate: Table
    known_parameters: bool
    paths: int
    above: Sequence[float]
    threshold: float
    moving_period: Length
    max_events: int
    map: FilePath
    cell: float
    catalogs: FilePath
    output: FilePath


class BacktestOptions(Common, Reading, ModelChoice, total=False):
    """Of `backtest`."""

    report: FilePath
    threads: int
    completeness: str
    fix: Mapping[str, float] | Names
    free: Names
    horizon: Length
    from_: Moment
    paths: int
    max_events: int


class InterveneOptions(Common, Reading, total=False):
    """Of `intervene`."""

    report: FilePath
    threads: int
    model: AnyModel
    horizon: Length
    covariate: Table
    known_parameters: bool
    budget: float | str
    survival: float
    damping: float
    objective: str
    costs: Table
    require: Names
    forbid: Names
    resamples: int
    paths: int


class MomentsOptions(Common, total=False):
    """Of `moments`."""

    report: FilePath
    threads: int
    model: AnyModel
    horizon: Length
    covariate: Table
    stationary: bool


class SimulateOptions(Common, Rows, total=False):
    """Of `simulate`."""

    report: FilePath
    threads: int
    wide: str
    cumulative: bool
    min_mark: float
    unit: str
    resolution: Length
    keep_ties: bool
    drop_duplicates: bool
    encoding: str
    header_line: int
    model: AnyModel
    covariate: Table
    end: Moment
    start: Moment
    with_parents: bool
    runs: int
    method: str
    max_events: int
    output: FilePath


class WatchOptions(Common, Rows, total=False):
    """Of `watch`."""

    model: AnyModel
    covariate: Table
    false_alarm: float
