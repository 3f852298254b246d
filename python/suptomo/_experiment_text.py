"""An experiment that is given as a dict, written as the TOML file that the library reads."""

import functools
import hashlib
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import real_array
from ._core import InputError
from ._functions import Functions
from ._results import Result
from ._runs import Scan, reconstruct

# An array for one of these keys is an input. For any other key it is a list to sweep.
INPUT_KEYS = (
    "phantom",
    "file",
    "reference",
    "angles",
    "flat",
    "dark",
    "weights",
    "start",
    "factors",
    "background",
)


def steered(scan: Scan, epsilon: float | None = None, **options: Any) -> Result:
    """Stand for a method whose criterion or denoiser is the user's own."""
    return reconstruct(scan, epsilon=epsilon, **options)


class ExperimentText:
    """Arrays become files under `out`, and functions get names in `functions`."""

    def __init__(self, given: Mapping[str, Any], out: Path, functions: Functions) -> None:
        self._out, self._functions = out, functions
        top = dict(given)
        scan, methods = top.pop("scan", None), top.pop("method", [])
        if not isinstance(scan, Mapping) or not isinstance(methods, list | tuple):
            raise InputError(
                'the experiment needs a dict as its "scan", and a list as its "method"'
            )
        self.lines = self._entries(top)
        self.lines += ["[scan]", *self._entries(scan)]
        for method in methods:
            self.lines += ["[[method]]", *self._entries(self._method(method))]

    def _method(self, given: object) -> dict[str, Any]:
        if callable(given):
            given = {"python": given}
        if not isinstance(given, Mapping):
            raise InputError(f"a method is {given!r}: give a dict or a function")
        method = dict(given)
        parts = {
            key: method.pop(key)
            for key in ("criterion", "denoiser")
            if "python" not in method and not isinstance(method.get(key, ""), str | list | tuple)
        }
        function = functools.partial(steered, **parts) if parts else method.get("python")
        if callable(function):
            name = method.setdefault("name", getattr(function, "__name__", ""))
            method["python"] = f"function:{name}"
            self._functions.known[method["python"]] = function
        return method

    def _entries(self, table: Mapping[str, Any]) -> list[str]:
        return [
            f"{self._value('', str(key))} = {self._value(key, value)}"
            for key, value in table.items()
            if value is not None
        ]

    def _value(self, key: str, value: object) -> str:
        if isinstance(value, np.ndarray) and value.ndim > 0 and key in INPUT_KEYS:
            value = self._saved(key, value)
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            return f"[{', '.join(self._value(key, each) for each in value)}]"
        if isinstance(value, float):
            return repr(value)
        if not isinstance(value, str | int | os.PathLike):
            raise InputError(f"{key} is a {type(value).__name__}: give a number, a text or a list")
        return json.dumps(
            value if isinstance(value, int) else os.fsdecode(value), ensure_ascii=False
        )

    def _saved(self, key: str, array: Any) -> Path:
        stream = io.BytesIO()
        np.save(stream, np.ascontiguousarray(real_array(array, key)))
        file = (
            self._out / "inputs" / f"{key}-{hashlib.sha256(stream.getvalue()).hexdigest()[:10]}.npy"
        )
        if not file.is_file() or file.read_bytes() != stream.getvalue():
            file.parent.mkdir(parents=True, exist_ok=True)
            staged = file.with_suffix(f".{os.getpid()}.part")
            staged.write_bytes(stream.getvalue())
            staged.replace(file)
        return file
