"""Steers a scan of eight views toward an earlier image of the same patient."""

import numpy as np
import suptomo
from numpy.typing import NDArray

Image = NDArray[np.float32]


class NearPrior:
    """The total variation of the change from a prior image."""

    def __init__(self, prior: Image) -> None:
        self.prior = prior
        self.variation = suptomo.criterion("tv", prior.shape)

    def value(self, x: Image) -> float:
        return self.variation.value(x - self.prior)

    def gradient(self, x: Image) -> Image:
        return self.variation.gradient(x - self.prior)


earlier = suptomo.simulate(phantom="chest", views=90, rays=128, spacing=0.15, size=96)
scan = suptomo.simulate(phantom="chest", views=8, rays=128, spacing=0.15, size=96, seed=2)
prior = suptomo.reconstruct(earlier).image

for name, criterion in [("total variation", "tv"), ("near the prior", NearPrior(prior))]:
    image = suptomo.reconstruct(scan, criterion=criterion).image
    print(f"{name}: rms error {np.sqrt(np.mean(np.square(image - np.array(scan.phantom)))):.4f}")
