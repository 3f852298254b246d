"""`python -m suptomo experiment FILE`: the program's command, for a file with methods in Python."""

import argparse
import logging
import os
import shlex
import signal
import sys
import warnings

from ._call import Call
from ._core import InputError
from ._experiments import folder_for, gathered, opened_suite


def parsed_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m suptomo", description=__doc__)
    parser.add_argument("command", choices=["experiment"])
    parser.add_argument("file", help="the experiment's TOML file")
    parser.add_argument(
        "--out", metavar="DIR", help="the results folder [one named after the file]"
    )
    parser.add_argument(
        "--threads", type=int, metavar="N", default=os.environ.get("SLURM_CPUS_PER_TASK") or None
    )
    parser.add_argument(
        "--quiet", action="store_true", help="show only results, warnings and errors"
    )
    share = parser.add_mutually_exclusive_group()
    share.add_argument("--shard", metavar="I/N", help="do only share I of N, and gather nothing")
    share.add_argument("--gather", action="store_true", help="only gather finished work")
    share.add_argument(
        "--slurm", action="store_true", help="submit a job array, and a job that gathers it"
    )
    parser.add_argument("--tasks", type=int, metavar="N", help="the array's size")
    parser.add_argument(
        "--sbatch", action="append", default=[], metavar="OPTION", help="one option for sbatch"
    )
    parser.add_argument(
        "--print-script",
        action="store_true",
        help="print the submitting script instead of running it",
    )
    arguments = parser.parse_args()
    if not arguments.slurm and (arguments.tasks or arguments.sbatch or arguments.print_script):
        parser.error("--tasks, --sbatch and --print-script need --slurm")
    return arguments


def run(arguments: argparse.Namespace) -> int:
    out = folder_for(arguments.file, arguments.out)
    with (
        Call(
            "experiment", {}, progress=not arguments.quiet and None, threads=arguments.threads
        ) as call,
        opened_suite(call, arguments.file, out) as suite,
    ):
        if arguments.slurm:
            words = [
                sys.executable,
                "-m",
                "suptomo",
                "experiment",
                os.path.abspath(arguments.file),
                f"--out={out}",
            ]
            words += ["--quiet"] if arguments.quiet else []
            words += [f"--threads={arguments.threads}"] if arguments.threads else []
            print(
                suite.submit(
                    call,
                    shlex.join(words),
                    arguments.tasks,
                    arguments.sbatch,
                    arguments.print_script,
                ),
                end="",
            )
            return 0
        if not arguments.gather:
            suite.perform(call, arguments.shard or "0/1")
        if arguments.shard:
            return 0
        try:
            finished = gathered(call, suite, out)
        except RuntimeError as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
        print(finished)
        return 1 if finished.failures else 0


def main() -> int:
    arguments = parsed_arguments()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("suptomo").setLevel(logging.WARNING if arguments.quiet else logging.INFO)
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    # Slurm ends a job with SIGTERM, which is to leave checkpoints as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return run(arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted: give the same command again to go on", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
