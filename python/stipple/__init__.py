"""Point processes: what triggers what in a list of events, and what comes next.

>>> fit = stipple.fit(frame, time="when", type="product")
>>> fit.plot()
>>> fit.forecast(horizon="7day")

Each command of the `stipple` program has a function here, with the same options and numbers.
"""

from ._core import version as __version__
from .commands import (
    backtest,
    catalog,
    compare,
    durations,
    fit,
    forecast,
    intervene,
    moments,
    network,
    sample,
    score,
    segment,
    simulate,
    watch,
)
from .errors import ArgumentError, DataError, Error, LimitError, StippleWarning
from .figures import Figure
from .models import Model, load_model
from .results import Fit, Forecast, ModelResult, Posterior, Result

__all__ = [
    "ArgumentError",
    "DataError",
    "Error",
    "Figure",
    "Fit",
    "Forecast",
    "LimitError",
    "Model",
    "ModelResult",
    "Posterior",
    "Result",
    "StippleWarning",
    "__version__",
    "backtest",
    "catalog",
    "compare",
    "durations",
    "fit",
    "forecast",
    "intervene",
    "load_model",
    "moments",
    "network",
    "sample",
    "score",
    "segment",
    "simulate",
    "watch",
]
