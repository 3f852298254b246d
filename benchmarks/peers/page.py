"""The parts of results/benchmarks.md."""

import importlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from .measure import Curve, Settings


@dataclass(frozen=True)
class Headline:
    """One line of the summary. The ratio is the peer's time or error over suptomo's."""

    job: str
    peer: str
    measure: str
    ratio: float


@dataclass
class Section:
    """What one job found. Its pictures go into `folder`/figures."""

    folder: Path
    blocks: list[str] = field(default_factory=list)
    headlines: list[Headline] = field(default_factory=list)

    def load(self, module: str) -> Any:
        """Import a peer. If that fails, list it as skipped and give None."""
        try:
            return importlib.import_module(module)
        except (ImportError, OSError) as error:
            self.say(f"**Skipped:** `{module}` did not install or load ({type(error).__name__}).")
            return None

    def say(self, text: str) -> None:
        self.blocks.append(text)

    def table(self, titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        lines = [titles, ["---"] * len(titles), *rows]
        self.say("\n".join(f"| {' | '.join(line)} |" for line in lines))

    def picture(self, name: str, caption: str, figure: Figure) -> None:
        (self.folder / "figures").mkdir(parents=True, exist_ok=True)
        figure.savefig(self.folder / f"figures/peers-{name}.png", dpi=100)
        self.say(f"![{caption}](figures/peers-{name}.png)")

    def plot(
        self, name: str, title: str, score: str, curves: Iterable[Curve], span: tuple[float, float]
    ) -> None:
        """Draw scores against time, on logarithmic axes. The scores' axis has this span."""
        figure = Figure(figsize=(9, 4.5), layout="constrained")
        axes = figure.subplots()
        for curve in curves:
            # A dot marks the end of a run. In a short curve, each point is a run of its own.
            ends = None if len(curve.seconds) < 20 else [-1]
            axes.loglog(curve.seconds, curve.scores, "o-", markevery=ends, ms=5, label=curve.label)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("{x:g}")
        axes.set(title=title, xlabel="seconds", ylabel=score, ylim=span)
        axes.grid(which="both", alpha=0.25)
        figure.legend(loc="outside right upper", frameon=False)
        self.picture(name, title, figure)


def rounded(value: float) -> str:
    """Give three significant digits, without an exponent."""
    if not math.isfinite(value):
        return "never"
    return f"{value:.{max(0, 2 - math.floor(math.log10(abs(value or 1))))}f}"


def listed(settings: Settings) -> str:
    words = (f"{name} {value}" for name, value in settings.items() if value is not None)
    return ", ".join(words)
