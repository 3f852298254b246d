"""The methods of an experiment that are the user's own functions."""

import importlib
import inspect
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from ._arrays import Floats, Numbers, shaped
from ._fingerprint import fingerprint
from ._operators import geometry_from
from ._results import Result
from ._runs import Scan

# A function gets these if it has a parameter of that name.
OFFERED = ("epsilon", "seed")


def offered_to(function: Callable[..., Any]) -> set[str]:
    return set(OFFERED) & inspect.signature(function).parameters.keys()


class Functions:
    """The binding calls `describe` and `run`, the second from any of its threads."""

    def __init__(self, folder: Path) -> None:
        self.known: dict[str, Callable[..., Any]] = {}
        self._folder = folder
        self._modules: dict[str, ModuleType] = {}

    def _module(self, name: str) -> ModuleType:
        """A file beside the experiment is read anew, since it may have been edited."""
        file = self._folder / f"{name.removesuffix('.py')}.py"
        if not file.is_file():
            return importlib.import_module(name)
        if name not in self._modules:
            module = self._modules[name] = ModuleType(f"suptomo_methods_{file.stem}")
            module.__file__ = str(file)
            sys.modules[module.__name__] = module
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
        return self._modules[name]

    def describe(self, name: str, options: str) -> tuple[str, str, bool]:
        """Give what is wrong with a method, its fingerprint, and whether it takes an epsilon."""
        module, _, attribute = name.rpartition(":")
        if name not in self.known:
            try:
                found = getattr(self._module(module), attribute, None) if module else None
            except ModuleNotFoundError as error:
                return f"python is {name!r}, but there is {str(error).lower()}: check it", "", False
            if not callable(found):
                return f"python is {name!r}, which is no function: give module:function", "", False
            self.known[name] = found
        function = self.known[name]
        keywords = {**dict.fromkeys(offered_to(function)), **self._keywords(options)}
        signature = inspect.signature(function)
        try:
            signature.bind_partial(None, **keywords)
            signature.bind(None, **keywords)
        except TypeError as error:
            return f"{error} in the call of {attribute}(scan, ...): match the keys to it", "", False
        return "", fingerprint(function), "epsilon" in offered_to(function)

    @staticmethod
    def _keywords(options: str) -> dict[str, Any]:
        return {key.replace("-", "_"): value for key, value in json.loads(options).items()}

    def run(
        self,
        name: str,
        sinogram: Floats,
        geometry: str,
        options: str,
        epsilon: float | None,
        seed: int,
        shape: Sequence[int],
    ) -> tuple[Numbers, str, int]:
        """Give the image, the status and the iterations."""
        function = self.known[name]
        keywords = self._keywords(options)
        parameters = inspect.signature(function).parameters
        if "seed" in parameters:
            keywords.setdefault("seed", seed)
        # By its own rule, a function keeps its default.
        if epsilon is not None or (
            "epsilon" in parameters and parameters["epsilon"].default is inspect.Parameter.empty
        ):
            keywords["epsilon"] = epsilon
        result = function(Scan(sinogram=sinogram, geometry=geometry_from(geometry)), **keywords)
        if not isinstance(result, Result):
            return shaped(result, tuple(shape), f"the image of {name}"), "converged", 0
        image = shaped(result.image, tuple(shape), f"the image of {name}")
        return image, result.summary.status, result.summary.iterations
