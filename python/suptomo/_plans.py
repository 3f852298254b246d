"""Planning radiotherapy. This is research software, and not for treating patients."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import FileName, Floats, Numbers, real_array
from ._call import Call
from ._keywords import as_text, with_settings
from ._operators import OperatorLike, operator_of
from ._results import Callback, Summary, SuptomoWarning, summary_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """The beamlets' weights, the voxels' dose, and what planners read of them.

    `goals` has the lines of goals.csv, and `statistics` those of statistics.csv by structure.
    `histograms` has, for each structure, the percent with at least each of `histogram_doses`.
    `multipliers` has one for each voxel, if the summary has a `lower_bound`.
    """

    weights: Floats
    dose: Floats
    objective: float
    violation: float
    goals: list[dict[str, Any]]
    statistics: dict[str, dict[str, Any]]
    histogram_doses: NDArray[np.float64]
    histograms: dict[str, NDArray[np.float64]]
    summary: Summary
    warnings: list[SuptomoWarning]
    notes: list[str]
    record: dict[str, Any]
    multipliers: Floats | None = None

    def __repr__(self) -> str:
        return f"Plan({len(self.weights)} beamlets, {len(self.dose)} voxels, {self.summary})"


def rows_of(name: str, given: ArrayLike, voxels: int) -> Numbers:
    rows = real_array(given, f"the structure {name}")
    if rows.dtype.kind == "b" and rows.shape == (voxels,):
        return np.flatnonzero(rows)
    if rows.dtype.kind not in "iu" or rows.ndim != 1:
        raise _core.InputError(
            f"the structure {name} is {rows.shape} {rows.dtype}: give a list of whole row numbers, "
            f"or a mask of {voxels} booleans"
        )
    return rows


def table_of(goals: Iterable[Mapping[str, object]]) -> str:
    """Write goals as the CSV that the program reads, so that both check them in one way."""
    lines = list(goals)
    if not lines or not all(isinstance(line, Mapping) for line in lines):
        raise _core.InputError("the prescription is no list of dicts: give one for each goal")
    text = io.StringIO()
    titles = list(dict.fromkeys(title for line in lines for title in line))
    writer = csv.DictWriter(text, titles, quoting=csv.QUOTE_ALL)
    writer.writeheader()
    for line in lines:
        writer.writerow({title: as_text(cell) for title, cell in line.items() if cell is not None})
    return text.getvalue()


def table_rows(table: Mapping[str, Any]) -> list[dict[str, Any]]:
    def typed(title: str, cell: str) -> object:
        if title in ("structure", "goal"):
            return cell
        return int(cell) if title == "voxels" else cell == "yes" if title == "met" else float(cell)

    return [
        {
            title: typed(title, cell)
            for title, cell in zip(table["titles"], row, strict=True)
            if cell
        }
        for row in table["rows"]
    ]


@with_settings("plan")
def plan(
    matrix: OperatorLike | None = None,
    structures: Mapping[str, ArrayLike] | FileName | None = None,
    prescription: Iterable[Mapping[str, object]] | FileName | None = None,
    *,
    weights: ArrayLike | None = None,
    example: bool = False,
    callback: Callback | None = None,
    progress: bool | None = None,
    threads: int | None = None,
    **options: Any,
) -> Plan:
    """Plan radiotherapy. This is research software, and not for treating patients.

    If the limits cannot be met, this warns and gives the plan that misses them by least.

    Parameters
    ----------
    matrix
        The dose that each beamlet, a column, gives to each voxel, a row: a sparse or a full
        matrix, a file with one, or a case of matRad.
    structures
        For each name, its rows from 0 or a mask. Or the program's CSV, which counts from 1.
    prescription
        The program's CSV, or its lines, such as dict(structure="PTV", goal="min", dose=60).
    weights
        Only measure these weights. "stored" takes those of a case of matRad.
    example
        Plan the built-in case.
    callback, progress, threads
        As for `reconstruct`. The callback's image is the weights.
    """
    with Call("plan", options, callback=callback, progress=progress, threads=threads) as call:
        if example != (matrix is None) or (example and (structures or prescription)):
            raise _core.InputError("give either a matrix with its goals, or example=True alone")
        stored = isinstance(weights, str) and weights == "stored"
        if weights is not None and not stored:
            call.arrays["weights"] = real_array(weights, "weights")
            if call.arrays["weights"].ndim != 1:
                raise _core.InputError("weights has several axes: give one value for each beamlet")
        source: _core.Operator | str
        places: str | list[tuple[str, Numbers]]
        if matrix is not None and isinstance(structures, Mapping):
            source = operator_of(call, matrix)
            places = [
                (name, rows_of(name, rows, source.data_shape[0]))
                for name, rows in structures.items()
            ]
        else:
            places = as_text(structures or "")
            is_file = matrix is None or isinstance(matrix, str | os.PathLike)
            source = (
                as_text(matrix or "") if matrix is None or is_file else operator_of(call, matrix)
            )
        file, table = "", ""
        if isinstance(prescription, str | os.PathLike):
            file = os.fsdecode(prescription)
        elif prescription is not None:
            table = table_of(prescription)
        found, dose, text, multipliers = _core.plan(
            call, source, places, file, table, example, stored
        )
        tables = json.loads(text)
        record = tables["record"]
        call.take_warnings(record)
        curves = {name: np.array(points) for name, points in tables["histograms"]}
        return Plan(
            weights=found,
            dose=dose,
            objective=record["objective"],
            violation=record["violation"],
            goals=table_rows(tables["goals"]),
            statistics={row.pop("structure"): row for row in table_rows(tables["statistics"])},
            histogram_doses=next(iter(curves.values()))[:, 0],
            histograms={name: points[:, 1] for name, points in curves.items()},
            summary=summary_of(record),
            warnings=call.warnings,
            notes=call.notes,
            record=record,
            multipliers=multipliers,
        )
