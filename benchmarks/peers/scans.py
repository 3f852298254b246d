"""The simulated slices that the peers reconstruct, and how their images are judged."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import suptomo
from scipy.ndimage import binary_dilation

from .measure import Array, distance

# Anything denser than this, per cm, is metal.
METAL = 1.0


@dataclass(frozen=True)
class Slice:
    """A parallel scan. The sinogram is -ln(counts / flat)."""

    sinogram: Array
    truth: Array
    geometry: dict[str, Any]
    flat: float

    @property
    def counts(self) -> Array:
        return np.asarray(self.flat * np.exp(-self.sinogram.astype(np.float64)))

    @property
    def radians(self) -> Array:
        return np.asarray(np.radians(self.geometry["angles"]))

    @property
    def pixel(self) -> float:
        return float(self.geometry["pixel"])

    @property
    def spacing(self) -> float:
        return float(self.geometry["spacing"])

    @cached_property
    def judged(self) -> Array:
        """The pixels within 0.9 of the field of view, without any metal and its rim."""
        at = np.linspace(-1, 1, len(self.truth))
        metal = binary_dilation(self.truth > METAL, iterations=4)
        return np.asarray((np.hypot(*np.meshgrid(at, at)) < 0.9) & ~metal)

    def cropped(self, image: Array) -> Array:
        margin, size = (len(image) - len(self.truth)) // 2, len(self.truth)
        return image[margin : margin + size, margin : margin + size]

    def error(self, image: Array) -> float:
        """Give the relative distance from the truth. The image may have a wider grid."""
        return distance(self.cropped(image)[self.judged], self.truth[self.judged])


def simulated(photons: float = 2e6, **options: Any) -> Slice:
    scan = suptomo.simulate(photons=photons, **options)
    assert scan.phantom is not None
    return Slice(scan.sinogram, scan.phantom, scan.geometry, photons)


def chest(size: int, views: int, photons: float, **options: Any) -> Slice:
    """Scan the chest with as many rays as a row has pixels, as most scanners do."""
    pitch = 18 / size
    return simulated(
        photons,
        phantom="chest",
        views=views,
        size=size,
        rays=size,
        pixel=pitch,
        spacing=pitch,
        **options,
    )
