"""Filtered back-projection of a large slice, and the whole command on a stack of them."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft
import suptomo

from .adapters import Astra
from .measure import Array, median_seconds, require_agreement
from .page import Headline, Section, rounded
from .scans import Slice, chest

TITLE = "Filtered back-projection"
THREADS = 1
SIZE, VIEWS = 1024, 900


def by_finufft(finufft: Any, scan: Slice) -> Array:
    """Sum the plane waves of the views' spectra, with one nonuniform transform of low accuracy."""
    views, rays = scan.sinogram.shape
    cycles = np.arange(rays + 1, dtype=np.float32) / np.float32(2 * rays)
    angles = scan.radians.astype(np.float32)
    across = np.outer(np.cos(angles), np.float32(2 * np.pi) * cycles)
    down = np.outer(-np.sin(angles), np.float32(2 * np.pi) * cycles)
    # The ramp's first bin holds its mean. The middles of detector and image lie between samples.
    gains = np.where(cycles > 0, cycles, 1 / (24 * rays)) * np.exp(1j * np.pi * (rays - 1) * cycles)
    waves = scipy.fft.rfft(scan.sinogram, 2 * rays) * gains.astype(np.complex64)
    waves *= np.exp(np.complex64(0.5j) * (across + down))
    options = {"eps": 1e-3, "upsampfac": 1.25, "nthreads": 1}
    image = finufft.nufft2d1(down.ravel(), across.ravel(), waves.ravel(), (rays, rays), **options)
    return np.asarray(image.real * (np.pi / (views * rays * scan.pixel)))


def peers_of(section: Section, scan: Slice) -> dict[str, Callable[[], Array]]:
    peers: dict[str, Callable[[], Array]] = {}
    if finufft := section.load("finufft"):
        peers["FINUFFT"] = partial(by_finufft, finufft, scan)
    if astra := section.load("astra"):
        linked = Astra(astra, scan, "linear")
        run_astra = linked.algorithm("FBP")

        def by_astra() -> Array:
            run_astra()
            return linked.image

        peers["ASTRA"] = by_astra
    if algotom := section.load("algotom.rec.reconstruction"):
        given = {"angles": scan.radians, "filter_name": None, "apply_log": False}
        arguments = (scan.sinogram, (SIZE - 1) / 2)
        peers["Algotom's FBP"] = lambda: (
            algotom.fbp_reconstruction(*arguments, gpu=False, ncore=1, **given) / scan.pixel
        )
    return peers


def command_on(folder: Path, slices: int, threads: int) -> None:
    with tempfile.TemporaryDirectory(dir=folder) as out:
        flags = ["--method=fbp", "--slice-axis=1", f"--slice=0:{slices}", f"--threads={threads}"]
        program = os.environ["SUPTOMO_PROGRAM"]
        command = [program, "reconstruct", str(folder / "stack.npy"), *flags, "--out", out]
        subprocess.run(command, check=True, capture_output=True)


def run(section: Section) -> None:
    section.say(
        f"The chest has {SIZE}² pixels, and {VIEWS} parallel views. Each time is the median of "
        "three. The whole call also checks the geometry, and estimates the residual. The distance "
        "is that from suptomo's image, within the field of view."
    )
    scan = chest(SIZE, VIEWS, 2e6)
    alone = []

    def ours() -> Array:
        result = suptomo.reconstruct(scan.sinogram, **scan.geometry, method="fbp")
        alone.append(result.summary.seconds)
        return result.image

    expected = ours()[scan.judged]
    peers = peers_of(section, scan)
    gaps = [
        require_agreement(name, work()[scan.judged], expected, 0.05) for name, work in peers.items()
    ]
    call, *others = median_seconds([ours, *peers.values()], rounds=3)
    times = dict(zip(peers, others, strict=True))
    rows = [["suptomo's FBP", rounded(float(np.median(alone))), ""]]
    rows.append(["suptomo's whole call", rounded(call), ""])
    rows += [
        [name, rounded(times[name]), f"{gap:.1g}"] for name, gap in zip(peers, gaps, strict=True)
    ]
    section.table(["", "s", "distance"], rows)
    section.headlines += [
        Headline("FBP of a slice, with its checks", name, "time", seconds / call)
        for name, seconds in times.items()
    ]

    with tempfile.TemporaryDirectory() as scratch:
        np.save(Path(scratch, "stack.npy"), np.repeat(scan.sinogram[:, None], 64, axis=1))
        cases = [(8, 1), (64, 1), (64, 2)]
        few, one, two = median_seconds(
            [partial(command_on, Path(scratch), *case) for case in cases], rounds=3
        )
    section.say(
        f"The whole command, which reads a stack and writes each slice and the volume, takes "
        f"{rounded(few)} s for 8 slices. For 64 it takes {rounded(one)} s, and {rounded(two)} s on "
        f"two threads, which is {rounded(one / two)} times as fast."
    )
    if "FINUFFT" in times:
        job = "the command on 8 slices, with its files"
        section.headlines.append(
            Headline(job, "FINUFFT, with none", "time", 8 * times["FINUFFT"] / few)
        )
