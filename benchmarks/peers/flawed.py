"""Flawed scans, beside svmbir alone and beside Algotom's cleaning, then FBP or svmbir."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import suptomo
from matplotlib.figure import Figure

from .adapters import Svmbir
from .measure import Array, Settings, timed, tune
from .page import Headline, Section, listed, rounded
from .scans import Slice, chest

TITLE = "Flawed scans"
THREADS = 2
FLAWS = ("rings", "drift", "outliers", "metal", "truncation", "hardening", "rings,drift,outliers")

STRIPE_REMOVALS = [
    None,
    *(("normalization", size) for size in (0.7, 1, 2, 3, 5, 15)),
    *(("sorting", size) for size in (3, 5, 9, 21)),
    *(("all", size) for size in (3, 5, 9, 21)),
]
# For each flaw, the step that a user would add, and the settings that are tried for it.
CLEANINGS: dict[str, dict[str, list[Any]]] = {
    "outliers": {"zinger": [None, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6]},
    "drift": {"air": [None, 1, 2, 5, 10]},
    "rings": {"stripe": STRIPE_REMOVALS},
    "hardening": {"quadratic": [None, 0.04, 0.06, 0.08, 0.09, 0.1, 0.11, 0.12, 0.14]},
}
FILTERS = [None, "hamming", "hann", "blackman", "parzen"]


def cleaned(
    scan: Slice,
    zinger: float | None = None,
    air: int | None = None,
    stripe: tuple[str, float] | None = None,
    quadratic: float | None = None,
) -> Array:
    """Give the line integrals after the steps that are not None."""
    removal = importlib.import_module("algotom.prep.removal")
    through = np.exp(-scan.sinogram)
    if zinger:
        through = removal.remove_zinger(through, zinger)
    if air:
        through /= np.hstack([through[:, :air], through[:, -air:]]).mean(axis=1, keepdims=True)
    if stripe and stripe[0] == "all":
        through = removal.remove_all_stripe(through, sm_size=stripe[1])
    elif stripe:
        through = getattr(removal, f"remove_stripe_based_{stripe[0]}")(through, stripe[1])
    integrals = -np.log(np.maximum(through, 0.5 / scan.flat))
    return np.asarray(integrals + (quadratic or 0) * integrals**2, np.float32)


def algotom_fbp(scan: Slice, sinogram: Array, window: str | None, pad: int | None) -> Array:
    image = importlib.import_module("algotom.rec.reconstruction").fbp_reconstruction(
        sinogram,
        (sinogram.shape[1] - 1) / 2,
        scan.radians,
        filter_name=window,
        pad=pad,
        apply_log=False,
        gpu=False,
    )
    return np.asarray(image / scan.pixel)


@dataclass(frozen=True)
class Outcome:
    image: Array
    error: float
    seconds: float
    settings: Settings


def best_of(
    scan: Slice, method: Callable[[Settings], Array], start: Settings, choices: dict[str, list[Any]]
) -> Outcome:
    settings, _ = tune(lambda each: scan.error(method(each)), start, choices)
    image, seconds = timed(lambda: method(settings))
    return Outcome(scan.cropped(image), scan.error(image), seconds, settings)


def peer_outcomes(scan: Slice, flaws: str, svmbir: Any, algotom: Any) -> dict[str, Outcome]:
    steps = {
        name: values
        for flaw in flaws.split(",")
        for name, values in CLEANINGS.get(flaw, {}).items()
    }
    truncated = flaws == "truncation"

    def after_cleaning(method: Callable[..., Array]) -> Callable[[Settings], Array]:
        return lambda settings: method(
            cleaned(scan, **{name: settings[name] for name in steps}),
            **{name: value for name, value in settings.items() if name not in steps},
        )

    found = {}
    cleaning = dict.fromkeys(steps)
    if algotom:
        found["Algotom, FBP"] = fbp = best_of(
            scan,
            after_cleaning(lambda sinogram, **settings: algotom_fbp(scan, sinogram, **settings)),
            {**cleaning, "window": "hann", "pad": None},
            {
                **steps,
                "window": FILTERS,
                "pad": [None, 25, 35, 50, 70, 100] if truncated else [None],
            },
        )
        cleaning = {name: fbp.settings[name] for name in steps}
    if svmbir:
        peer = Svmbir(svmbir, scan)
        peer.check(scan)
        start, choices = Svmbir.DEFAULTS, Svmbir.CHOICES
        if truncated:
            start = {**start, "widening": 1}
            choices = {"widening": [1, 1.4, 1.6, 1.8, 2, 2.3], **choices}

        def alone(settings: Settings) -> Array:
            return peer.reconstruct(scan.sinogram, **settings)

        found["svmbir, defaults"] = best_of(scan, alone, {}, {})
        found["svmbir, tuned"] = best_of(scan, alone, start, choices)
        if algotom and steps:
            found["Algotom, svmbir"] = best_of(
                scan, after_cleaning(peer.reconstruct), {**start, **cleaning}, {**choices, **steps}
            )
    return found


def own_outcome(scan: Slice, flaws: str) -> Outcome:
    options = {"hardening": "auto"} if flaws == "hardening" else {}
    return best_of(
        scan,
        lambda each: suptomo.reconstruct(
            scan.counts, flat=scan.flat, **scan.geometry, **each
        ).image,
        options,
        {},
    )


def draw(section: Section, pairs: dict[str, tuple[Outcome, Outcome]]) -> None:
    figure = Figure(figsize=(2 * len(pairs), 4.3), layout="constrained")
    columns = figure.subplots(2, len(pairs), squeeze=False).T
    for column, (flaws, pair) in zip(columns, pairs.items(), strict=True):
        column[0].set_title(flaws)
        for axes, outcome in zip(column, pair, strict=True):
            axes.imshow(outcome.image, cmap="gray", vmin=0, vmax=0.45)
            axes.set(xticks=[], yticks=[])
    columns[0][0].set_ylabel("suptomo, untuned")
    columns[0][1].set_ylabel("the best tuned peer")
    section.picture("flawed", "suptomo above the best peer, from 0 to 0.45 per cm", figure)


def run(section: Section) -> None:
    section.say(
        "The chest has 200² pixels, and 90 views of 50,000 photons a ray, with the flaws of "
        "`simulate --flaws`. suptomo is given the counts and is told nothing of the flaw, but for "
        "`--hardening auto` on the hardened scan. The peers are told the flaw, and every setting "
        "but svmbir's defaults is tuned against the truth. Algotom removes zingers and stripes. "
        "Against drift the peers also get a division by the air beside the object, against "
        "hardening a quadratic, and against truncation padding or a wider grid. Each cell has the "
        "relative error, without any metal and its rim, and the seconds of one run."
    )
    svmbir, algotom = section.load("svmbir"), section.load("algotom.prep.removal")
    if not svmbir and not algotom:
        return
    names = ["suptomo", "svmbir, defaults", "svmbir, tuned", "Algotom, FBP", "Algotom, svmbir"]
    rows, settings, pairs = [], [], {}
    for flaws in FLAWS:
        scan = chest(size=200, views=90, photons=5e4, flaws=flaws)
        found = peer_outcomes(scan, flaws, svmbir, algotom)
        winner = min(found, key=lambda name: found[name].error)
        ours, best = pairs[flaws] = own_outcome(scan, flaws), found[winner]
        found["suptomo"] = ours
        cells = {name: f"{each.error:.4f} ({each.seconds:.2f})" for name, each in found.items()}
        rows.append(
            [flaws, *(cells.get(name, "") for name in names), rounded(ours.error / best.error)]
        )
        settings.append([flaws, winner, listed(best.settings)])
        section.headlines.append(
            Headline(
                f"a scan with {flaws.replace(',', ', ')}",
                f"{winner}",
                "error",
                best.error / ours.error,
            )
        )
    section.table(["flaws", *names, "suptomo's error over the best peer's"], rows)
    draw(section, pairs)
    section.table(["flaws", "the best peer", "its settings"], settings)
