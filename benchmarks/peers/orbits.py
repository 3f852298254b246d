"""The projector for any geometry beside RTK's, the translations of vectors, and a helix's cost."""

from functools import partial
from typing import Any

import numpy as np
import suptomo

from .cone import Rtk
from .measure import Array, median_seconds, require_agreement
from .page import Headline, Section, rounded

TITLE = "Other orbits"
THREADS = 2
SIZE, PIXELS, VIEWS = 192, 288, 40
TURNS = 4


def beside_rtk(section: Section, scan: suptomo.Scan, truth: Array) -> None:
    rtk = Rtk(section.load("itk"), scan.geometry, tilts=(20, 10))
    kept = {key: scan.geometry[key] for key in ("cone", "rays", "rows", "size", "slices", "pixel")}
    a = suptomo.Projector(vectors=rtk.vectors(), **kept)
    data = a.forward(truth)
    forward = partial(
        rtk.apply, "JosephForwardProjectionImageFilter", rtk.stack(0 * data), rtk.volume(truth)
    )
    back = partial(
        rtk.apply, "JosephBackProjectionImageFilter", rtk.volume(0 * truth), rtk.stack(data)
    )
    gaps = [
        require_agreement("RTK's tilted orbit", rtk.stack_values(forward()), data, 0.01),
        require_agreement("RTK's transpose", rtk.volume_values(back()), a.back(data), 0.15),
    ]
    works = [partial(a.forward, truth), forward, partial(a.back, data), back]
    times = np.reshape(median_seconds(works, rounds=3), (2, 2))
    rows = [
        [job, *map(rounded, (own, other, other / own)), f"{gap:.1g}"]
        for job, (own, other), gap in zip(("forward", "back"), times, gaps, strict=True)
    ]
    section.table(["", "suptomo, s", "RTK's Joseph filter, s", "ratio", "distance"], rows)
    own, other = times.sum(0)
    job = "forward and back on a tilted orbit"
    section.headlines.append(Headline(job, "RTK's Joseph pair", "time", other / own))


def helix_beside_circle(section: Section, scan: suptomo.Scan, truth: Array) -> None:
    """Each turn has the circle's views, and each of them sees as many voxels."""
    geometry = scan.geometry | {"rows": PIXELS // 4, "center_row": None}
    circle = suptomo.Projector(**geometry | {"slices": SIZE // 3})
    rise = SIZE // 4
    turns = {"angles": np.linspace(0, 360 * TURNS, VIEWS * TURNS), "feed": rise * geometry["pixel"]}
    helix = suptomo.Projector(**geometry | turns | {"slices": SIZE // 3 + rise * TURNS})

    def pair(a: suptomo.Projector) -> partial[Array]:
        image = np.resize(truth, a.image_shape)
        return partial(lambda: a.back(a.forward(image)))

    on_circle, on_helix = median_seconds([pair(circle), pair(helix)], rounds=7)
    section.say(
        f"With {PIXELS // 4} rows, suptomo's pair takes {rounded(on_circle)} s on a circle. On a "
        f"helix of {TURNS} turns through a longer volume, each turn takes "
        f"{rounded(on_helix / on_circle / TURNS)} times as long."
    )


def astra_distances(astra: Any) -> list[float]:
    """Project a slice along ASTRA's own vectors, whose detectors are then moved at random."""
    image = suptomo.simulate(phantom="shepp-logan", size=128, views=4).phantom
    assert image is not None
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    gaps = []
    for kind, model, distances in (
        ("parallel", "linear", ()),
        ("fanflat", "line_fanflat", (300, 100)),
    ):
        geometry = astra.geom_2vec(astra.create_proj_geom(kind, 1.2, 200, angles, *distances))
        geometry["Vectors"][:, 2:] += np.random.default_rng(1).normal(0, [3, 3, 0.1, 0.1], (30, 4))
        projector = astra.create_projector(model, geometry, astra.create_vol_geom(128, 128))
        theirs = astra.create_sino(image, projector)[1]
        ours = suptomo.Projector(
            vectors=geometry["Vectors"], cone=bool(distances), rays=200, size=128, pixel=1
        )
        gaps.append(require_agreement(f"ASTRA's {kind}_vec", theirs, ours.forward(image), 0.02))
    return gaps


def run(section: Section) -> None:
    section.say(
        f"The head has {SIZE}³ voxels, and {VIEWS} views of {PIXELS}². RTK's orbit is turned by "
        "20° out of its plane, and its detector by 10° in its own. suptomo gets that as vectors, "
        "translated as [the manual](../docs/orbits.md#from-other-programs) says."
    )
    scan = suptomo.simulate(
        cone=True, views=VIEWS, rays=PIXELS, rows=PIXELS, size=SIZE, slices=SIZE, photons=0
    )
    assert scan.phantom is not None
    if section.load("itk.Configuration.RTKConfig"):
        beside_rtk(section, scan, scan.phantom)
    helix_beside_circle(section, scan, scan.phantom)
    if astra := section.load("astra"):
        parallel, fan = astra_distances(astra)
        section.say(
            f"Given ASTRA's vectors as they are, a slice's projection is {parallel:.1g} from "
            f"ASTRA's own for `parallel_vec`, and {fan:.1g} for `fanflat_vec`."
        )
