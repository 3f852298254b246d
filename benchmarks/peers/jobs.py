"""The list of jobs, and running each in a process of its own."""

import importlib
import multiprocessing
import os
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from .page import Section

JOBS = (
    "projection",
    "fbp",
    "main_run",
    "few_views",
    "texture",
    "flawed",
    "cone",
    "orbits",
    "planning",
    "tg119",
)


def run_here(name: str, folder: Path) -> Section:
    job = importlib.import_module(f"{__package__}.{name}")
    # Tuning tries poor settings, and some runs are cut short on purpose.
    warnings.simplefilter("ignore")
    section = Section(folder)
    section.say(f"## {job.TITLE}")
    section.say(
        "Each program gets " + ("one thread." if job.THREADS == 1 else f"{job.THREADS} threads.")
    )
    job.run(section)
    return section


def run_apart(name: str, folder: Path) -> Section:
    """Libraries read their number of threads when they load, so each job needs a fresh process."""
    print(f"peers: {name}", file=sys.stderr)
    threads = importlib.import_module(f"{__package__}.{name}").THREADS
    os.environ.update(OMP_NUM_THREADS=str(threads), NUMBA_NUM_THREADS=str(threads))
    # No program here gains from the threads of BLAS, whose idle spinning would slow all of them.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(run_here, name, folder).result()
