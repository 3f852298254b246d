"""Experiments of your own: scans, methods and seeds, with statistics."""

import contextlib
import csv
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _core
from ._arrays import FileName
from ._call import Call
from ._experiment_text import ExperimentText
from ._functions import Functions
from ._runs import find_hdf5_filters

TEXT_COLUMNS = ("method", "first", "second", "status", "warnings", "folder", "measure")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Experiment:
    """The tables of a finished experiment, whose files are in `folder`.

    `results` and `comparisons` have a dict for each line of results.csv and comparisons.csv, which
    `pandas.DataFrame` takes as they are. Printing it gives the means over the seeds. `failures`
    tells of the runs that gave no image.
    """

    folder: Path
    results: list[dict[str, Any]]
    comparisons: list[dict[str, Any]]
    summary: list[list[str]]
    failures: list[str]

    def __repr__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.summary, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in self.summary)


def cell_value(column: str, text: str) -> Any:
    if column in TEXT_COLUMNS:
        # The file keeps a spreadsheet from running a name as a formula.
        return re.sub(r"^'(?=[-=+@])", "", text)
    with contextlib.suppress(ValueError):
        return json.loads(text)
    return text or None


def rows_of(file: Path) -> list[dict[str, Any]]:
    with file.open(newline="", encoding="utf-8", errors="replace") as stream:
        return [
            {key: cell_value(key, text) for key, text in row.items()}
            for row in csv.DictReader(stream)
        ]


@contextlib.contextmanager
def opened_suite(
    call: Call, given: FileName | Mapping[str, Any], out: Path
) -> Iterator[_core.Suite]:
    """Check an experiment. Meanwhile, modules beside its file can be imported."""
    find_hdf5_filters()
    folder = Path() if isinstance(given, Mapping) else Path(given).parent
    functions = Functions(folder)
    if isinstance(given, Mapping):
        text = "\n".join(ExperimentText(given, out, functions).lines).encode()
    else:
        try:
            text = Path(given).read_bytes()
        except OSError as error:
            raise _core.InputError(
                f"{given}: cannot be read ({error.strerror}): check the name"
            ) from None
    sys.path.insert(0, search_path := str(folder.absolute()))
    try:
        try:
            suite = _core.Suite(call, text, os.fspath(folder), os.fspath(out), functions)
        except _core.InputError as error:
            # The lines of a dict's text would mean nothing to the user.
            lineless = re.sub(r"^line \d+: ", "", str(error))
            raise _core.InputError(
                lineless if isinstance(given, Mapping) else f"{given}: {error}"
            ) from None
        yield suite
    finally:
        sys.path.remove(search_path)


def folder_for(given: FileName | Mapping[str, Any], out: FileName | None) -> Path:
    if out is not None and not os.fspath(out):
        raise _core.InputError("out is empty: name a folder")
    return Path(out or ("experiment" if isinstance(given, Mapping) else Path(given).stem))


def gathered(call: Call, suite: _core.Suite, folder: Path) -> Experiment:
    found = json.loads(suite.gather(call))
    if missing := found.get("missing"):
        raise RuntimeError(
            f"{len(missing)} jobs are unfinished, of which {missing[0]}: run the experiment again"
        )
    for message in found["failures"]:
        call.warn(message, "failed")
    for message in found["warnings"]:
        call.warn(message)
    return Experiment(
        folder=folder,
        results=rows_of(folder / "results.csv"),
        comparisons=rows_of(folder / "comparisons.csv"),
        summary=found["summary"],
        failures=found["failures"],
    )


def experiment(
    file_or_dict: FileName | Mapping[str, Any],
    out: FileName | None = None,
    *,
    progress: bool | None = None,
    threads: int | None = None,
) -> Experiment:
    """Run each method on each scan and seed, and write tables, plots and report.html.

    Runs that are finished and unchanged are kept, so a second call computes only what is new.

    Parameters
    ----------
    file_or_dict
        A TOML file, or a dict with the same keys. In a dict, an input file may be an array, and a
        method may be a function, have one as its "python", or have a criterion or a denoiser of
        your own. A function gets a `Scan`, the method's other keys, and `epsilon` and `seed` if it
        has such parameters. It returns an image or a `Result`.
    out
        The folder. By default it is named after the file, or "experiment".
    progress, threads
        As for `reconstruct`. With several threads, your functions are called from all of them.
    """
    with Call("experiment", {}, progress=progress, threads=threads) as call:
        folder = folder_for(file_or_dict, out)
        with opened_suite(call, file_or_dict, folder) as suite:
            suite.perform(call, "0/1")
            return gathered(call, suite, folder)
