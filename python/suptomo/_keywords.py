"""Keywords, their defaults and their documentation, all from the library's table of settings."""

import functools
import inspect
import json
import os
import re
import textwrap
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from . import _core

Function = TypeVar("Function", bound=Callable[..., object])


class Setting(NamedTuple):
    flag: str
    type: str
    help: str
    fallback: str

    def default(self) -> object:
        if not self.type:
            return False
        if self.fallback and self.type in ("N", "X"):
            return int(self.fallback) if self.type == "N" else float(self.fallback)
        return self.fallback or None


@functools.cache
def settings_of(function: str) -> dict[str, Setting]:
    rows = json.loads(_core.describe_settings(function))
    return {row[0].replace("-", "_"): Setting(*row) for row in rows}


def in_python_words(message: str) -> str:
    """Turn the flags in one of the library's messages into keywords."""
    message = message.replace(" with --resume", "")
    return re.sub(r"(?<![^\s(\[])--([a-z][a-z-]*)", lambda flag: flag[1].replace("-", "_"), message)


def as_text(value: object) -> str:
    """Write a value as the program's flag would have it. A float keeps every digit."""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, slice) and value.step in (None, 1):
        return ":".join("" if end is None else str(end) for end in (value.start, value.stop))
    if isinstance(value, np.ndarray | np.generic):
        return as_text(value.tolist())
    if isinstance(value, list | tuple):
        return ",".join(as_text(each) for each in value) or "none"
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def refuse_keyword(function: str, keyword: str, others: list[str]) -> _core.InputError:
    if function != "save" and keyword in ("out", *settings_of("save")):
        return _core.InputError(f"{function}() writes no files: use suptomo.save or numpy.save")
    if keyword in others:
        return _core.InputError(f"{function}() takes no {keyword}: leave it out")
    nearest = _core.nearest_name(keyword, [*settings_of(function), *others])
    return _core.InputError(f"{function}() has no keyword {keyword!r}: did you mean {nearest!r}?")


def with_settings(name: str) -> Callable[[Function], Function]:
    """Put a function's settings into its signature and its docstring, in the place of **options."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        lines = [inspect.getdoc(function) or "", "", "Other Parameters", "----------------"]
        for keyword, setting in settings_of(name).items():
            if keyword in signature.parameters or keyword == name:
                continue
            own.append(
                inspect.Parameter(
                    keyword, inspect.Parameter.KEYWORD_ONLY, default=setting.default()
                )
            )
            kind = {"": "bool", "N": "int", "X": "float"}.get(setting.type, setting.type)
            default = f", default {setting.default()!r}" if setting.fallback else ""
            lines.append(f"{keyword} : {kind}{default}")
            lines.append(textwrap.indent(textwrap.fill(in_python_words(setting.help), 84), "    "))
        function.__doc__ = "\n".join(lines)
        function.__dict__["__signature__"] = signature.replace(parameters=own)
        return function

    return decorate
