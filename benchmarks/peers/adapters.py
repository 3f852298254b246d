"""ASTRA and svmbir in suptomo's conventions. Several jobs use them."""

import tempfile
from typing import Any, ClassVar

import numpy as np
import suptomo

from .measure import Array, Settings, require_agreement
from .scans import Slice


class Astra:
    """One of ASTRA's CPU projectors. Its arrays are linked, so that no time goes into copies."""

    def __init__(self, astra: Any, scan: Slice, kind: str) -> None:
        self._astra = astra
        size, half = len(scan.truth), len(scan.truth) * scan.pixel / 2
        grid = astra.create_vol_geom(size, size, -half, half, -half, half)
        rays = scan.sinogram.shape[1]
        beam = astra.create_proj_geom("parallel", scan.spacing, rays, scan.radians)
        self.image = np.zeros_like(scan.truth)
        self.sinogram = scan.sinogram.copy()
        self._ids = {
            "ProjectorId": astra.create_projector(kind, beam, grid),
            "ProjectionDataId": astra.data2d.link("-sino", beam, self.sinogram),
        }
        self._image_id = astra.data2d.link("-vol", grid, self.image)

    def algorithm(self, name: str, **options: Any) -> Any:
        """Give a function that makes one more iteration on `image` and `sinogram`."""
        image_key = "VolumeDataId" if name == "FP" else "ReconstructionDataId"
        settings = {"type": name, image_key: self._image_id, "option": options, **self._ids}
        made = self._astra.algorithm.create(settings)
        return lambda: self._astra.algorithm.run(made, 1)


class Svmbir:
    """svmbir on one scan's geometry. The first call stores its matrix, and later ones read that."""

    DEFAULTS: ClassVar[Settings] = {
        "sharpness": 0,
        "weight_type": "unweighted",
        "p": 1.2,
        "T": 1,
        "stop_threshold": 0.02,
    }
    CHOICES: ClassVar[dict[str, list[Any]]] = {
        "weight_type": ["unweighted", "transmission_root", "transmission"],
        "sharpness": [-2, -1, 0, 0.5, 1, 1.5, 2, 2.5, 3, 4],
        "p": [1.0, 1.1, 1.2, 1.5],
        "T": [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3],
        "stop_threshold": [0.005, 0.02],
    }

    def __init__(self, svmbir: Any, scan: Slice) -> None:
        self._svmbir = svmbir
        self._size = len(scan.truth)
        self._cache = tempfile.TemporaryDirectory()
        # Its first view looks along the rows, and it turns the other way.
        self._angles = -scan.radians - np.pi / 2
        self._common = {
            "delta_channel": scan.spacing,
            "delta_pixel": scan.pixel,
            "svmbir_lib_path": self._cache.name,
            "verbose": 0,
        }

    def check(self, scan: Slice) -> float:
        """Compare the projectors. Its rays are strips, and suptomo's are lines."""
        rays = scan.sinogram.shape[1]
        image = scan.truth * scan.judged
        found = self._svmbir.project(image[None], self._angles, rays, **self._common)[:, 0]
        expected = suptomo.Projector(**scan.geometry).forward(image)
        return require_agreement("svmbir's projection", found, expected, 0.02)

    def reconstruct(self, sinogram: Array, widening: float = 1, **settings: Any) -> Array:
        size = self._size + 2 * round((widening - 1) * self._size / 2)
        return np.asarray(
            self._svmbir.recon(
                sinogram[:, None],
                self._angles,
                num_rows=size,
                num_cols=size,
                **self._common,
                **settings,
            )[0]
        )
