"""The errors and warnings of stipple, in Python's words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from . import _core


class Error(Exception):
    """The base of stipple's errors."""


class ArgumentError(Error, ValueError):
    """An option or a parameter breaks its rule."""


class DataError(Error, ValueError):
    """The events or a file cannot be used as they are."""


class LimitError(Error, RuntimeError):
    """The work has reached a stated limit, such as the number of simulated events."""


class StippleWarning(UserWarning):
    """A reason to doubt a result, or something that was assumed about the events."""


def keyword_of(flag: str) -> str:
    """The keyword for an option of the program, given without its dashes."""
    return "from_" if flag == "from" else flag.replace("-", "_")


def reworded(message: str) -> str:
    """Spells flags as keywords, and the lines of data in memory as rows from 0."""
    message = message.removesuffix("; see --help")
    message = re.sub(r"the data, line (\d+)", lambda at: f"row {int(at[1]) - 2}", message)
    message = message.replace("the data: the file is empty", "the data are empty")
    # Quoted text may be the user's own, and stays as it is.
    return re.sub(
        r"(?<!\w)'[^']*'|(?<![\w-])--([a-z][a-z-]*)",
        lambda found: f"`{keyword_of(found[1])}`" if found[1] else found[0],
        message,
    )


@contextmanager
def translated() -> Iterator[None]:
    """Turns the engine's errors into the package's."""
    kinds = {
        _core.ArgumentError: ArgumentError,
        _core.DataError: DataError,
        _core.LimitError: LimitError,
    }
    try:
        yield
    except _core.Error as problem:
        kind = next((ours for theirs, ours in kinds.items() if isinstance(problem, theirs)), Error)
        raise kind(reworded(str(problem))) from None
