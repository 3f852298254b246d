"""Run the jobs, and write benchmarks.md with its pictures."""

import argparse
import importlib.metadata
import re
import shutil
import tempfile
from pathlib import Path

import suptomo

from .jobs import JOBS, run_apart
from .page import Section, rounded


def versions() -> str:
    def version_of(name: str) -> str:
        try:
            return f"{name} {importlib.metadata.version(name)}"
        except importlib.metadata.PackageNotFoundError:
            return f"{name} (skipped: it did not install)"

    pins = Path(__file__).with_name("peers.txt").read_text().split()
    return ", ".join(version_of(pin.split("==")[0]) for pin in pins)


def machine() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    record = suptomo.reconstruct(suptomo.simulate(), method="fbp").record
    return f"{name[1] if name else 'a processor'} with {record['instruction_set']}"


def summary(folder: Path, sections: list[Section]) -> Section:
    top = Section(folder)
    top.say("# Beside the peers")
    top.say(
        f"`make peers` writes this page. It ran suptomo {suptomo.__version__} on {machine()}, "
        f"beside {versions()}. All are called from Python, on the same data. "
        "[Another page](speed.md) compares suptomo with a plain baseline, and with itself."
    )
    top.say(
        "Each ratio is the peer's measure over suptomo's, so suptomo wins above 1. "
        "A ratio of 0 means that suptomo never got there."
    )
    top.table(
        ["job", "peer", "of", "ratio", ""],
        (
            [
                line.job,
                line.peer,
                line.measure,
                rounded(line.ratio),
                "" if line.ratio >= 1 else "**suptomo loses**",
            ]
            for section in sections
            for line in section.headlines
        ),
    )
    return top


def main() -> None:
    parser = argparse.ArgumentParser(prog="peers", description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder for the page")
    parser.add_argument("--only", nargs="+", choices=JOBS, default=JOBS, help="some of the jobs")
    arguments = parser.parse_args()
    # Nothing reaches the folder until every job has finished.
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sections = [run_apart(name, folder) for name in arguments.only]
        blocks = (block for each in [summary(folder, sections), *sections] for block in each.blocks)
        (folder / "benchmarks.md").write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
        shutil.copytree(folder, arguments.out, dirs_exist_ok=True)
    print(f"{arguments.out / 'benchmarks.md'} is written")


if __name__ == "__main__":
    main()
