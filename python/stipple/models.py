"""Models, which are the same files here, in the program and in C++."""

import json
import os
from pathlib import Path
from typing import Any

from . import _core
from .errors import DataError, translated


class Record(dict[str, Any]):
    """A JSON object whose keys are also attributes."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(f"there is no {key!r}, only {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Model:
    """A model file in memory. Its keys are attributes, such as `branching` and `types`."""

    def __init__(self, text: str) -> None:
        #: The file's JSON.
        self.text = text
        self._keys: Record = json.loads(text, object_hook=Record)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        return getattr(self._keys, key)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._keys]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._keys == other._keys

    def __hash__(self) -> int:
        return hash(self._keys["model"])

    def __repr__(self) -> str:
        return f"<stipple.Model: {self._keys['model']}, with {', '.join(self._keys)}>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file, whole or not at all."""
        with translated():
            _core.write_file(path, self.text)


def load_model(path: str | os.PathLike[str]) -> Model:
    """Reads a model file of any release. Raises `DataError` if it is none."""
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise DataError(f"{os.fspath(path)}: this is no model file") from None
    with translated():
        _core.check_model(text, os.fspath(path))
    return Model(text)
