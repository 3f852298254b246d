"""A checksum of a user's function, which changes with its code and with the values that it uses."""

import functools
import hashlib
import inspect
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
# A list or a set that the code itself adds to is a log, and no setting.
GROWING = {"append", "extend", "add"}


def is_installed(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    if module is None or module.__name__ == "__main__":
        return False
    return file is None or file.startswith(INSTALLED) or "site-packages" in Path(file).parts


def names_in(code: CodeType) -> set[str]:
    inner = (names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def used_by(function: FunctionType) -> list[object]:
    names = names_in(function.__code__)
    used = [function.__globals__[name] for name in sorted(names & function.__globals__.keys())]
    for cell in function.__closure__ or ():
        try:
            used.append(cell.cell_contents)
        except ValueError:
            continue  # The variable has no value yet.
    return [each for each in used if not (names & GROWING and isinstance(each, list | set))]


def contents_of(value: object) -> list[object]:
    """List what a value consists of, as far as a user may have changed it."""
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, ModuleType):
        file = getattr(value, "__file__", None)
        if is_installed(value) or file is None:
            return [value.__name__, str(getattr(value, "__version__", ""))]
        return [Path(file).read_bytes()]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType | type) and is_installed(inspect.getmodule(value)):
        return [value.__module__, value.__qualname__, getattr(value, "__wrapped__", None)]
    if isinstance(value, FunctionType):
        return [value.__code__, value.__defaults__, value.__kwdefaults__, used_by(value)]
    if isinstance(value, type):
        return [value.__bases__, {k: v for k, v in vars(value).items() if k != "__firstlineno__"}]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return [*sorted(map(repr, value))]
    if hasattr(value, "__array__"):
        # A tensor that has a gradient, or that lies on a GPU, must first be detached and moved.
        array = np.asarray(value.detach().cpu() if hasattr(value, "detach") else value)
        return [array.shape, array.tolist() if array.dtype.kind == "O" else array.tobytes()]
    return [type(value), getattr(value, "__dict__", None), getattr(value, "__wrapped__", None)]


def pieces_of(function: object) -> Iterator[bytes]:
    # The values are kept, so that no other takes the identity of one that was seen.
    seen: dict[int, object] = {}
    waiting = [function]
    while waiting:
        value = waiting.pop()
        if value is None or isinstance(value, str | int | float | complex | Path | range | slice):
            yield repr(value).encode()
        elif isinstance(value, bytes):
            yield value
        elif id(value) not in seen:
            seen[id(value)] = value
            waiting += contents_of(value)


def fingerprint(function: object) -> str:
    """Cover the functions and classes that it calls too, but installed packages only by name."""
    digest = hashlib.sha256()
    for piece in pieces_of(function):
        digest.update(piece + b"\0")
    return digest.hexdigest()
