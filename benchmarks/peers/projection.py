"""Projecting and back-projecting a slice, beside ASTRA and scikit-image."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import suptomo

from .adapters import Astra
from .measure import Array, median_seconds, require_agreement, timed
from .page import Headline, Section, rounded
from .scans import Slice, simulated

TITLE = "Projecting and back-projecting a slice"
THREADS = 1


@dataclass(frozen=True)
class Pair:
    """A forward and a back-projection of the scan's own image and sinogram."""

    name: str
    forward: Callable[[], Array]
    back: Callable[[], Array]
    setup_seconds: float
    # Other models of a pixel than suptomo's cannot agree more closely than this.
    tolerance: float


def own_pair(scan: Slice) -> Pair:
    a, seconds = timed(lambda: suptomo.Projector(**scan.geometry))
    return Pair("suptomo", lambda: a.forward(scan.truth), lambda: a.back(scan.sinogram), seconds, 0)


def astra_pair(astra: Any, scan: Slice, kind: str) -> Pair:
    def prepare() -> tuple[Astra, Any, Astra, Any]:
        one, other = Astra(astra, scan, kind), Astra(astra, scan, kind)
        return one, one.algorithm("FP"), other, other.algorithm("BP")

    (projecting, project, spreading, spread), seconds = timed(prepare)
    projecting.image[:] = scan.truth

    def forward() -> Array:
        project()
        return projecting.sinogram

    def back() -> Array:
        spread()
        return spreading.image

    return Pair(f"ASTRA, `{kind}`", forward, back, seconds, 1e-3 if kind == "line" else 0.2)


def scikit_pair(transform: Any, scan: Slice) -> Pair:
    angles = scan.geometry["angles"]
    return Pair(
        "scikit-image",
        lambda: transform.radon(scan.truth, angles, preserve_range=True).T * scan.pixel,
        lambda: transform.iradon(scan.sinogram.T, angles, filter_name=None)
        * (scan.pixel * 2 * len(angles) / np.pi),
        0,
        0.2,
    )


def compare(section: Section, scan: Slice, pairs: list[Pair]) -> list[float]:
    """Add a table, and give each pair's time over suptomo's."""
    ours = pairs[0]
    works = [work for pair in pairs for work in (pair.forward, pair.back)]
    times = np.reshape(median_seconds(works, rounds=15), (-1, 2))
    ratios = [float(each.sum() / times[0].sum()) for each in times]

    def rows() -> Iterator[list[str]]:
        for pair, (forward, back), ratio in zip(pairs, times, ratios, strict=True):
            gaps = (
                require_agreement(
                    pair.name, pair.forward(), ours.forward(), min(pair.tolerance, 0.02)
                ),
                require_agreement(
                    pair.name, pair.back()[scan.judged], ours.back()[scan.judged], pair.tolerance
                ),
            )
            yield [
                pair.name,
                *(rounded(1e3 * seconds) for seconds in (pair.setup_seconds, forward, back)),
                rounded(ratio),
                "" if pair is ours else ", ".join(f"{gap:.1g}" for gap in gaps),
            ]

    titles = ["set-up, ms", "forward, ms", "back, ms", "both, over suptomo's", "distance from it"]
    section.table(["", *titles], rows())
    return ratios


def run(section: Section) -> None:
    section.say(
        "ASTRA's `line` projector has suptomo's weights. The others interpolate or average, so "
        "their results differ more. Each time is the median of 15."
    )
    astra = section.load("astra")
    transform = section.load("skimage.transform")
    paper = simulated()
    dense = simulated(views=180, rays=485, spacing=paper.pixel)
    for scan, name in ((paper, "the paper's scan"), (dense, "a ray for each pixel")):
        views, rays = scan.sinogram.shape
        section.say(f"With {name}: {len(scan.truth)}² pixels, and {views} views of {rays} rays.")
        pairs = [own_pair(scan)]
        if astra:
            pairs += [astra_pair(astra, scan, kind) for kind in ("line", "linear", "strip")]
        # scikit-image has no other pitch than the pixel.
        if transform and scan is dense:
            pairs.append(scikit_pair(transform, scan))
        ratios = compare(section, scan, pairs)
        job = f"forward and back, {name}"
        if astra:
            section.headlines.append(Headline(job, "ASTRA's fastest", "time", min(ratios[1:4])))
        if transform and scan is dense:
            section.headlines.append(Headline(job, "scikit-image", "time", ratios[-1]))
