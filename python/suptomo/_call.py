"""One call into the library: what goes in, and the notes, warnings and progress that come out."""

import logging
import operator
import sys
import threading
import time
import warnings
from collections.abc import Callable, Mapping
from types import TracebackType
from typing import Any

import numpy as np

from . import _core
from ._arrays import Floats, Numbers, real_array
from ._keywords import as_text, in_python_words, refuse_keyword, settings_of
from ._own import OwnCriterion, returning_array
from ._results import Callback, Iteration, SuptomoWarning

# These keywords take an array, where the program's flag takes a file.
ARRAY_KEYWORDS = (
    "angles",
    "vectors",
    "flat",
    "flat_after",
    "dark",
    "weights",
    "start",
    "factors",
    "background",
    "phantom",
    "support",
)
# A call that ends within this many seconds shows no progress.
QUIET_SECONDS = 0.5


def is_watched() -> bool:
    """Say whether standard error goes to a terminal or to a notebook."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Call:
    """The binding reads these attributes and calls these methods, from any of its threads."""

    def __init__(
        self,
        function: str,
        options: Mapping[str, Any],
        *,
        callback: Callback | None = None,
        progress: bool | None = False,
        threads: int | None = None,
    ) -> None:
        self.texts: dict[str, str] = {}
        self.arrays: dict[str, Numbers] = {}
        self.criterion: _core.BuiltCriterion | OwnCriterion | None = None
        self.denoiser: Callable[..., Numbers] | None = None
        self.callback = callback
        self.threads = None if threads is None else operator.index(threads)
        self.shows_progress = is_watched() if progress is None else bool(progress)
        self.is_on_main_thread = threading.current_thread() is threading.main_thread()
        self.notes: list[str] = []
        self.warnings: list[SuptomoWarning] = []
        self._noted: set[str] = set()
        self._started = time.monotonic()
        self._bar_width = 0
        for keyword, value in options.items():
            self._take(function, keyword, value)

    def _take(self, function: str, keyword: str, value: Any) -> None:
        setting = settings_of(function).get(keyword)
        if setting is None:
            others = ["callback", "criterion", "denoiser", "progress", "threads", "prescription"]
            raise refuse_keyword(function, keyword, others)
        is_array = isinstance(value, range) or np.ndim(value) > 0
        if keyword in ARRAY_KEYWORDS and is_array:
            self.arrays[keyword] = real_array(value, keyword)
        elif value is not None:
            self.texts[setting.flag] = as_text(value)

    def steer_with(self, criterion: object, denoiser: Callable[..., Any] | None) -> None:
        """Take a criterion's name, one of the library's criteria, the user's own, or a denoiser."""
        if criterion is not None and denoiser is not None:
            raise _core.InputError("a denoiser takes the criterion's place: give one of them")
        if isinstance(criterion, str):
            self.texts["criterion"] = criterion
        elif criterion is not None:
            built = getattr(criterion, "_built", None)
            is_built = isinstance(built, _core.BuiltCriterion)
            self.criterion = built if is_built else OwnCriterion(criterion)
        if denoiser is not None:
            self.denoiser = returning_array(denoiser, "the denoised image")

    def note(self, message: str) -> None:
        message = in_python_words(message)
        if message not in self._noted:
            self._noted.add(message)
            self.notes.append(message)
            logging.getLogger("suptomo").info("%s", message)

    def warn(self, message: str, code: str = "") -> None:
        message = in_python_words(message)
        known = [each for each in self.warnings if each.message == message]
        if known:
            known[0].code = code or known[0].code
        else:
            self.warnings.append(SuptomoWarning(message, code))

    def take_warnings(self, record: Mapping[str, Any]) -> None:
        for warning in record["warnings"]:
            self.warn(warning["message"], warning["code"])

    def show_iterate(self, number: int, image: Floats, proximity: float | None) -> bool:
        answer = self.callback(Iteration(number, image, proximity)) if self.callback else None
        return answer is not False and answer is not np.False_

    def show_progress(self, text: str, done: int, total: int) -> None:
        if time.monotonic() - self._started < QUIET_SECONDS:
            return
        # Without a known end, the bar only creeps toward it.
        filled = min(16, 16 * done // (total or done + 100))
        self._draw(f"[{'#' * filled:<16}] {text}")

    def _draw(self, line: str) -> None:
        end = "" if line else "\r"
        print(f"\r{line:<{self._bar_width}}", end=end, file=sys.stderr, flush=True)
        self._bar_width = len(line)

    def __enter__(self) -> "Call":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if self._bar_width:
            self._draw("")
        if isinstance(error, _core.InputError):
            error.args = (in_python_words(str(error)),)
        if error is None:
            # The third frame is that of the user, who called one of the package's functions.
            for warning in self.warnings:
                warnings.warn(warning, stacklevel=3)
