"""A cone beam's forward projection, back-projection and FDK, beside RTK."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import suptomo

from .measure import Array, distance, median_seconds, require_agreement
from .page import Headline, Section, rounded

TITLE = "Cone beams"
THREADS = 2


class Rtk:
    """RTK's CPU filters on one geometry. Its axis of rotation is y, and suptomo's is z."""

    def __init__(
        self, itk: Any, geometry: dict[str, Any], tilts: tuple[float, float] = (0, 0)
    ) -> None:
        """`tilts` are RTK's angles out of the plane and in it, in degrees."""
        itk.MultiThreaderBase.SetGlobalDefaultNumberOfThreads(THREADS)
        self._itk = itk
        self._type = itk.Image[itk.F, 3]
        self._geometry = geometry
        self._orbit = itk.RTK.ThreeDCircularProjectionGeometry.New()
        for angle in geometry["angles"]:
            self._orbit.AddProjection(
                geometry["source_distance"],
                geometry["detector_distance"],
                float(angle),
                0,
                0,
                *tilts,
            )

    def vectors(self) -> Array:
        """Translate RTK's own geometry as the manual says, for a stack whose rows are reversed."""
        lines = []
        for view in range(len(self._geometry["angles"])):
            matrix = self._itk.array_from_matrix(
                self._orbit.GetProjectionCoordinatesToFixedSystemMatrix(view)
            )
            source = np.array(self._orbit.GetSourcePosition(view))[:3]
            pitch = self._geometry["spacing"]
            own = np.array([source, matrix[:3, 3], pitch * matrix[:3, 0], -pitch * matrix[:3, 1]])
            lines.append(own[:, [0, 2, 1]] * [1, -1, 1])
        return np.reshape(lines, (-1, 12))

    def _image(self, values: Array, pitch: float) -> Any:
        image = self._itk.image_from_array(np.ascontiguousarray(values, np.float32))
        image.SetSpacing([pitch] * 3)
        image.SetOrigin([-(length - 1) / 2 * pitch for length in values.shape[::-1]])
        return image

    def volume(self, values: Array) -> Any:
        return self._image(values[::-1].transpose(1, 0, 2), self._geometry["pixel"])

    def stack(self, values: Array) -> Any:
        return self._image(values[:, ::-1], self._geometry["spacing"])

    def volume_values(self, image: Any) -> Array:
        return np.asarray(self._itk.array_from_image(image).transpose(1, 0, 2)[::-1])

    def stack_values(self, image: Any) -> Array:
        return np.asarray(self._itk.array_from_image(image)[:, ::-1])

    def apply(self, name: str, zeros: Any, given: Any) -> Any:
        """Run a filter, which adds its result to a copy of `zeros`."""
        is_fdk = name == "FDKConeBeamReconstructionFilter"
        template = getattr(self._itk.RTK, name)
        made = (template[self._type] if is_fdk else template[self._type, self._type]).New()
        made.SetInput(0, zeros)
        made.SetInput(1, given)
        made.SetGeometry(self._orbit)
        made.InPlaceOff()
        made.Update()
        return made.GetOutput()


def run(section: Section) -> None:
    section.say(
        "The head of ellipsoids has 256³ voxels, and 60 views of 384². RTK is timed on its own "
        "images, and suptomo on NumPy's arrays, which it has to reorder. The back-projectors weigh "
        "distance differently, so RTK's Joseph filter is the one that is compared with suptomo's "
        "transpose. suptomo's FDK includes its checks of the geometry, and an estimate of the "
        "residual. Each time is the median of three."
    )
    # ITK loads its modules lazily, so this only asks whether RTK is among them.
    if not section.load("itk.Configuration.RTKConfig"):
        return
    scan = suptomo.simulate(
        cone=True, views=60, rays=384, rows=384, size=256, slices=256, photons=0
    )
    assert scan.phantom is not None
    truth, data = scan.phantom, scan.sinogram
    a = suptomo.Projector(**scan.geometry)
    rtk = Rtk(section.load("itk"), scan.geometry)
    no_volume, no_stack = rtk.volume(0 * truth), rtk.stack(0 * data)
    volume, stack = rtk.volume(truth), rtk.stack(data)

    def fdk() -> Array:
        return suptomo.reconstruct(scan, method="fbp").image

    cases: list[tuple[str, Callable[[], Array], str]] = [
        ("forward", partial(a.forward, truth), "JosephForwardProjectionImageFilter"),
        ("back", partial(a.back, data), "JosephBackProjectionImageFilter"),
        ("back", partial(a.back, data), "BackProjectionImageFilter"),
        ("FDK", fdk, "FDKConeBeamReconstructionFilter"),
    ]
    rows, times = [], []
    for job, ours, name in cases:
        forward = job == "forward"
        theirs = partial(rtk.apply, name, *((no_stack, volume) if forward else (no_volume, stack)))
        found = (rtk.stack_values if forward else rtk.volume_values)(theirs())
        expected = ours()
        if name == "BackProjectionImageFilter":
            found = found * (np.vdot(found, expected) / np.vdot(found, found))
        gap = require_agreement(f"RTK's {name}", found, expected, 0.02 if forward else 0.15)
        times.append(median_seconds([ours, theirs], rounds=3))
        own, other = times[-1]
        rows.append([job, f"`{name}`", *map(rounded, (own, other, other / own)), f"{gap:.1g}"])
    section.table(["", "RTK's filter", "suptomo, s", "RTK, s", "ratio", "distance"], rows)
    section.say(
        f"FDK's error from the phantom is {distance(expected, truth):.3f} for suptomo, and "
        f"{distance(found, truth):.3f} for RTK."
    )
    own, other = np.add(times[0], min(times[1:3], key=lambda pair: pair[1]))
    section.headlines += [
        Headline("a cone beam's forward and back", "RTK's fastest", "time", other / own),
        Headline("FDK", "RTK", "time", times[3][1] / times[3][0]),
    ]
