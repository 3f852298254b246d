"""Score suptomo on the scans of the Helsinki Tomography Challenge 2022, and write helsinki.md."""

import argparse
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.image import imsave
from numpy.typing import NDArray
from scipy.io import loadmat

Mask = NDArray[np.bool_]

GRID = ("--size", "512", "--pixel", "0.148322")
PRIORS = ("--support", "disc", "--materials", "2", "--hardening", "auto")
# The degrees of each level. A training scan has two views for each degree.
ARCS = {1: 90, 2: 80, 3: 70, 4: 60, 5: 50, 6: 40, 7: 30}
# The published mean scores on the training discs, by the degrees from the first view on. Only the
# page reads them.
PUBLISHED = {
    "CIL": {30: (0.916 + 0.785 + 0.830 + 0.940) / 4},
    "Bremen": {90: 0.9944, 80: 0.9934, 70: 0.9899, 60: 0.9916, 50: 0.9903, 40: 0.9885, 30: 0.9993},
}
SOURCES = """\
- CIL: the entry of G. Fardell, J. S. Jørgensen, L. Murgatroyd, E. Papoutsellis and E. Pasca, which
  came third, and learns nothing either (github.com/TomographicImaging/CIL-HTC2022-Algo2).
- Bremen: the learned primal-dual network of A. Denker and others
  (github.com/alexdenker/htc2022_LPD). It was fine-tuned on these same discs.

The challenge was won by a network that was trained on simulated discs (T. Germer and others,
arXiv:2309.06948). The entries' scores on the test discs are not quoted here: see
fips.fi/HTC2022.php.

The scans are by A. Meaney, F. Silva de Moura and S. Siltanen, doi:10.5281/zenodo.6984868, under
CC BY 4.0."""


@dataclass(frozen=True)
class Outcome:
    found: Mask
    truth: Mask
    seconds: float

    @property
    def score(self) -> float:
        """The Matthews correlation of the two masks."""
        if not self.found.any():
            return 0.0
        return float(np.corrcoef(self.found.ravel(), self.truth.ravel())[0, 1])

    def picture(self) -> NDArray[np.uint8]:
        colors = np.array([[0, 0, 0], [230, 120, 0], [40, 110, 255], [255, 255, 255]], np.uint8)
        return np.asarray(colors[self.found + 2 * self.truth][::2, ::2])


def file_named(data: Path, name: str) -> Path:
    found = next(data.rglob(name), None)
    if found is None:
        raise SystemExit(f"{data} has no {name}: give DATA the folder of the challenge's scans")
    return found


def reconstruct(program: Path, data: Path, name: str, truth_name: str, *flags: str) -> Outcome:
    scan = file_named(data, f"{name}.mat")
    segmentation = file_named(data, f"{truth_name}_recon_fbp_seg.mat")
    truth = next(value for key, value in loadmat(segmentation).items() if not key.startswith("_"))
    with tempfile.TemporaryDirectory() as out:
        command = [str(program), "reconstruct", str(scan), *GRID, *PRIORS, *flags, "--out", out]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            raise SystemExit(f"{scan.name}: {done.stderr.strip()}")
        seconds = json.loads(Path(out, "run.json").read_text())["seconds"]
        return Outcome(np.load(Path(out, "labels.npy")) > 0, truth > 0, seconds)


def on_test_discs(program: Path, data: Path, level: int) -> list[Outcome]:
    names = (f"htc2022_0{level}{disc}" for disc in "abc")
    return [reconstruct(program, data, f"{name}_limited", name) for name in names]


def on_training_discs(program: Path, data: Path, degrees: int) -> list[Outcome]:
    names = (f"htc2022_t{disc}_full" for disc in "abcd")
    views = f"--use-views=0:{2 * degrees + 1}"
    return [reconstruct(program, data, name, name, views) for name in names]


def table(titles: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(line)} |" for line in [titles, ["---"] * len(titles), *rows])


def page(test: dict[int, list[Outcome]], training: dict[int, list[Outcome]]) -> str:
    test_rows = [
        [
            str(level),
            f"{ARCS[level]}°",
            *(f"{each.score:.3f}" for each in discs),
            f"{sum(each.score for each in discs):.2f}",
            f"{np.mean([each.seconds for each in discs]):.1f}",
        ]
        for level, discs in test.items()
    ]
    training_rows = [
        [
            str(level),
            f"{ARCS[level]}°",
            f"{np.mean([each.score for each in discs]):.3f}",
            *(
                f"{own[ARCS[level]]:.3f}" if ARCS[level] in own else ""
                for own in PUBLISHED.values()
            ),
        ]
        for level, discs in training.items()
    ]
    blocks = [
        "# The Helsinki Tomography Challenge 2022",
        "`make challenge` writes this page. The scans show acrylic discs with holes, from narrow "
        f"arcs. Each is reconstructed with `{' '.join(PRIORS)}`. A disc's score is the Matthews "
        "correlation of `labels.npy` with the organizers' segmentation of a full scan. suptomo's "
        "constants were chosen on the training scans only.",
        "## The test discs",
        table(["level", "arc", "a", "b", "c", "sum, of 3", "seconds a scan"], test_rows),
        "![The test discs, with a column for each level](figures/helsinki.png)",
        "*Levels 1 to 7, from left to right. Orange is acrylic that is not there, and blue is "
        "acrylic that was missed.*",
        "## Beside published scores",
        "These are means over the four training discs, each from its first view on.",
        table(["level", "arc", "suptomo", *PUBLISHED], training_rows),
        SOURCES,
    ]
    return "\n\n".join(blocks) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("data", type=Path, help="the folder of the scans, at any depth")
    parser.add_argument("out", type=Path, help="the folder for the page")
    given = parser.parse_args()
    test = {level: on_test_discs(given.program, given.data, level) for level in ARCS}
    training = {
        level: on_training_discs(given.program, given.data, arc) for level, arc in ARCS.items()
    }
    (given.out / "figures").mkdir(parents=True, exist_ok=True)
    columns = [np.vstack([each.picture() for each in discs]) for discs in test.values()]
    imsave(given.out / "figures/helsinki.png", np.hstack(columns))
    (given.out / "helsinki.md").write_text(page(test, training), encoding="utf-8")
    print(f"{given.out / 'helsinki.md'} is written")


if __name__ == "__main__":
    main()
