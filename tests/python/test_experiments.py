import shutil
import subprocess
import sys

import numpy as np
import pytest
import suptomo
from scipy import stats
from skimage import metrics

SCAN = dict(phantom="shepp-logan", size=24, views=[8, 16], photons=1e4)
ART = dict(name="ART", criterion="none")


def landweber(scan, epsilon=None, passes=30):
    projector = suptomo.Projector(**scan.geometry)
    algorithm = suptomo.algorithm("landweber", projector, scan.sinogram)
    residual = suptomo.residual(projector, scan.sinogram)
    x = algorithm.start()
    for _ in range(passes if epsilon is None else 1000):
        x = algorithm.apply(x)
        if residual(x) <= (epsilon or 0):
            break
    return x


def test_the_statistics_are_scipys_and_the_measures_scikit_images(tmp_path):
    methods = [ART, dict(name="TV", correct="none"), dict(name="FBP", method="fbp")]
    found = suptomo.experiment(dict(seeds="1-6", scan=SCAN, method=methods), tmp_path)
    assert len(found.results) == 36 and len(found.comparisons) == 30
    for row in found.comparisons:
        first, second = (
            [
                run[row["measure"]]
                for run in found.results
                if (run["method"], run["views"]) == (row[side], row["views"])
            ]
            for side in ("first", "second")
        )
        test = stats.ttest_rel(first, second)
        assert row["p"] == pytest.approx(test.pvalue, rel=1e-8, abs=0)
        assert (row["low"], row["high"]) == pytest.approx(test.confidence_interval(), rel=1e-8)
        family = sorted(
            each["p"] for each in found.comparisons if each["measure"] == row["measure"]
        )
        holm = max((len(family) - rank) * p for rank, p in enumerate(family) if p <= row["p"])
        assert row["p_holm"] == pytest.approx(min(holm, 1), abs=0)
    for run in found.results[::7]:
        image, truth = (
            np.load(tmp_path / run["folder"] / f"{name}.npy").astype(float)
            for name in ("image", "phantom")
        )
        peak = dict(data_range=np.ptp(truth))
        assert run["ssim"] == pytest.approx(metrics.structural_similarity(image, truth, **peak))
        assert run["psnr"] == pytest.approx(metrics.peak_signal_noise_ratio(truth, image, **peak))
        assert run["error"] == pytest.approx(metrics.normalized_root_mse(truth, image))


@pytest.mark.parametrize("shape", [(7, 7), (20, 33), (9, 12, 15)], ids=str)
def test_ssim_of_any_shape(shape):
    random = np.random.default_rng(1)
    truth = random.random(shape, np.float32) + 100
    image = truth + random.normal(0, 0.2, shape).astype(np.float32)
    expected = metrics.structural_similarity(
        image.astype(float), truth.astype(float), data_range=float(np.ptp(truth))
    )
    assert suptomo.evaluate(image, truth)["ssim"] == pytest.approx(expected)


def test_evaluate_gives_a_runs_own_numbers_and_finds_the_tumors():
    scan = suptomo.simulate(seed=3, size=243, views=12)
    result = suptomo.reconstruct(scan, method="fbp")
    measures = suptomo.evaluate(result, sinogram=scan)
    assert (measures["residual"], measures["tv"]) == (result.summary.residual, result.summary.tv)
    assert suptomo.evaluate(scan.phantom, tumors=3)["hit_ratio"] == 1
    assert suptomo.evaluate(scan.phantom, tumors=4)["hit_ratio"] < 0.9
    assert suptomo.evaluate(scan.phantom, scan.phantom)["psnr"] is None


@pytest.mark.parametrize("scan", [SCAN, dict(cone=True, size=12, views=10)], ids=["slice", "cone"])
def test_a_function_is_stopped_at_the_common_residual(scan, tmp_path):
    methods = [
        ART,
        landweber,
        dict(name="blur", denoiser=lambda x, _: (x + np.roll(x, 1)) / 2, correct="none"),
    ]
    own = suptomo.experiment(dict(scan=scan, method=methods), tmp_path).results
    equal = suptomo.experiment(
        dict(stop="equal-residual", scan=scan, method=methods), tmp_path
    ).results
    for run in equal:
        largest = max(each["residual"] for each in own if each.get("views") == run.get("views"))
        assert run["status"] == "compatible" and 0.5 * largest < run["residual"] <= 1.001 * largest


def test_a_function_runs_again_only_if_it_has_changed(tmp_path):
    calls = []

    def constant(level):
        def method(scan, seed):
            calls.append(seed)
            return np.full((24, 24), level["value"])

        return dict(seeds=[3, 4], scan={**SCAN, "views": 8}, method=[method])

    for value, expected in [(0.1, 2), (0.1, 2), (0.2, 4)]:
        suptomo.experiment(constant(dict(value=value)), tmp_path)
        assert len(calls) == expected
    assert set(calls) == {3, 4}


def test_what_goes_wrong_in_a_function_is_named(tmp_path):
    def run(method):
        return suptomo.experiment(dict(scan=SCAN, method=[ART, method]), tmp_path)

    with pytest.raises(suptomo.InputError, match="unexpected keyword argument 'pases'"):
        run(dict(python=landweber, pases=3))
    assert not any(tmp_path.iterdir())
    with pytest.raises(ZeroDivisionError):
        run(dict(name="bad", python=lambda scan: 1 / 0))
    with pytest.raises(suptomo.InputError, match=r"shape \(3, 3\)"):
        run(dict(name="small", python=lambda scan: np.ones((3, 3))))
    with pytest.warns(suptomo.SuptomoWarning, match="NaN"):
        found = run(dict(name="nan", python=lambda scan: np.full((24, 24), np.nan)))
    assert [each["status"] for each in found.results] == ["compatible", "failed"] * 2


def test_the_packages_command_shares_a_file_out(tmp_path):
    folder = tmp_path / "it's here"
    folder.mkdir()
    shutil.copy(__file__, folder / "methods.py")
    (folder / "e.toml").write_text(
        'seeds = "1-2"\n[scan]\nphantom = "shepp-logan"\nsize = 16\nviews = 8\n'
        '[[method]]\nname = "mine"\npython = "methods:landweber"\npasses = [2, 20]\n'
    )

    def command(*flags):
        words = [sys.executable, "-m", "suptomo", "experiment", folder / "e.toml", *flags]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)

    assert command("--shard", "1/2").returncode == 0
    assert "unfinished" in command("--gather").stderr
    assert command("--shard", "2/2").returncode == 0
    assert command("--gather").stdout.count("mine") == 2
    assert "-m suptomo experiment" in command("--slurm", "--print-script").stdout
