"""Opens index.html and report.html in headless Chromium, and uses them as a reader would.

Usage: pages.py PROGRAM
"""

import csv
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

PROGRAM = str(Path(sys.argv.pop(1)).resolve())
SCAN = "--phantom chest --views 24 --rays 64 --spacing 0.3 --size 60 --pixel 0.3"


def suptomo(flags, *paths):
    subprocess.run([PROGRAM, *flags.split(), *paths, "--quiet"], check=True, stdout=subprocess.PIPE)


class Pages(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.folder)
        suptomo(f"simulate {SCAN} --flaws rings --out", cls.folder / "scan")
        suptomo("experiment all --small --threads 1 --out", cls.folder / "results")
        options = webdriver.ChromeOptions()
        for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(
            service=Service(shutil.which("chromedriver")), options=options
        )
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])

    def open(self, page, width=1200):
        screen = {"width": width, "height": 1200, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.browser.get(page.as_uri())
        self.settle()

    def reconstruct(self, name, flags="", sinogram=None):
        out = self.folder / name
        suptomo(f"reconstruct {flags} --out", out, sinogram or self.folder / "scan/sinogram.npy")
        self.open(out / "report.html")
        return np.load(out / "image.npy")

    def settle(self):
        wait = "requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(arguments[0])))"
        self.browser.execute_async_script(wait)

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def canvas(self, name):
        canvas = self.find(f"[data-values={name}] canvas")
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)
        self.settle()
        return canvas

    def control(self, name, selector):
        return self.find(f".viewer:has([data-values={name}]) {selector}")

    def window(self, name):
        self.settle()
        ends = (self.control(name, f"[name={end}]") for end in ("black", "white"))
        return [float(end.get_property("value")) for end in ends]

    def readout(self, name):
        """Gives the first row and column under the cursor, and the value."""
        self.settle()
        place, value = self.find(f"[data-values={name}] output").text.split(": ")
        row, column = (int(part.split()[1].split("–")[0]) for part in place.split(", "))
        return row, column, float(value)

    def point(self, name, x, y):
        """Points at a place, given in fractions of the canvas from its middle."""
        canvas = self.canvas(name)
        offset = round(x * canvas.size["width"]), round(y * canvas.size["height"])
        ActionChains(self.browser, 0).move_to_element_with_offset(canvas, *offset).perform()
        return self.readout(name)

    def drag(self, name, x, y):
        ActionChains(self.browser, 0).drag_and_drop_by_offset(self.canvas(name), x, y).perform()
        self.settle()

    def assert_drawn(self, name, image):
        """The whole canvas has the gray levels that the window gives to the image."""
        black, white = self.window(name)
        read = """const [c] = arguments;
                  const copy = new OffscreenCanvas(c.width, c.height).getContext('2d');
                  copy.drawImage(c, 0, 0);
                  const bytes = copy.getImageData(0, 0, c.width, c.height).data;
                  return [c.width, Array.from(bytes.filter((_, index) => index % 4 === 0))];"""
        width, levels = self.browser.execute_script(read, self.canvas(name))
        drawn = np.reshape(levels, (-1, width))
        middles = [
            ((np.arange(n) + 0.5) / n * m).astype(int)
            for n, m in zip(image.shape, drawn.shape, strict=True)
        ]
        expected = np.clip(255 * (image - black) / (white - black), 0, 255)
        # The cursor's ring covers a few pixels.
        self.assertGreater(np.mean(np.abs(drawn[np.ix_(*middles)] - expected) < 1.5), 0.99)

    def assert_close(self, shown, expected):
        np.testing.assert_allclose(shown, expected, rtol=1e-5, atol=1e-7)

    def test_a_run_shows_its_image_and_residual(self):
        image = self.reconstruct("run", "--correct rings")
        self.assert_drawn("image", image)
        row, column, value = self.point("image", 0.225, -0.125)
        self.assertEqual((row, column), (22, 43))
        self.assert_close(value, image[row, column])

        before = self.window("image")
        self.drag("image", -90, 20)
        self.assertLess(np.ptp(self.window("image")), 0.8 * np.ptp(before))
        self.assert_drawn("image", image)

        geometry = ["--geometry", self.folder / "scan/geometry.toml", self.folder / "run/image.npy"]
        suptomo("project --out", self.folder / "projected.npy", *geometry)
        residual = np.load(self.folder / "scan/sinogram.npy") - np.load(
            self.folder / "projected.npy"
        )
        view, ray, value = self.point("residual", -0.2, 0.1)
        self.assert_close(value, residual[view, ray])
        self.assertIn("Rings: some detectors", self.find("main").text)
        self.assertTrue(self.find(".plot polyline").get_attribute("points"))

    def test_the_keyboard_does_all_that_the_pointer_does(self):
        image = self.reconstruct("keys", "--method fbp")
        canvas = self.canvas("image")
        canvas.send_keys(Keys.ARROW_LEFT, Keys.SHIFT, Keys.ARROW_UP)
        self.assert_close(self.readout("image"), (20, 29, image[20, 29]))
        before = self.window("image")
        canvas.send_keys("[")
        np.testing.assert_allclose(np.ptp(self.window("image")), 0.8 * np.ptp(before), rtol=1e-3)

        canvas.send_keys(Keys.ENTER, *[Keys.ARROW_RIGHT] * 4, Keys.ENTER)
        self.control("image", "button:last-of-type").click()
        self.settle()
        self.find(".profile svg").send_keys(*[Keys.ARROW_RIGHT] * 3)
        value = self.find(".profile output").text.split(": ")[1].split()[0]
        np.testing.assert_allclose(float(value), image[20, 31], rtol=1e-4)

    def test_a_file_name_stays_text(self):
        words = '</script><img src=x onerror="alert(1)"><!-- {body} &amp;'
        sinogram = self.folder / f"a{words}.npy"
        shutil.copytree(self.folder / "scan", sinogram.parent)
        shutil.copy(self.folder / "scan/sinogram.npy", sinogram)
        image = self.reconstruct("name", "--method fbp", sinogram)
        self.assertIn(words, self.find("h1").text)
        self.assertIn(words, self.browser.title)
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])
        self.assert_drawn("image", image)

    def test_a_large_image_is_shown_in_blocks(self):
        image = self.reconstruct("large", "--method fbp --size 1301 --pixel 0.014")
        self.assertLess((self.folder / "large/report.html").stat().st_size, 3e6)
        row, column, value = self.point("image", 0.1, 0.2)
        self.assert_close(value, image[row : row + 3, column : column + 3].mean())

    def test_a_volume_has_a_slider(self):
        sinogram = np.load(self.folder / "scan/sinogram.npy")
        np.save(self.folder / "scan/stack.npy", [sinogram * factor for factor in (1, 2, 3)])
        flags = "--method fbp --slice all --slice-axis 0"
        volume = self.reconstruct("volume", flags, self.folder / "scan/stack.npy")
        self.assert_drawn("image", volume[1])
        self.control("image", "[name=slice]").send_keys(Keys.ARROW_RIGHT)
        row, column, value = self.point("image", 0.1, 0.1)
        self.assert_close(value, volume[2, row, column])

    def test_the_panels_of_the_report_change_together(self):
        results = self.folder / "results"
        self.open(results / "index.html")
        images = {
            name: np.load(results / f"runs/{name}/image.npy")
            for name in ("fig2a", "fig2b", "fig3c")
        }
        self.assertEqual(self.window("fig2b"), [0.204, 0.21675])
        self.control("fig2b", ".presets button:last-child").click()
        self.assertEqual(self.window("fig3c"), [0.1176, 0.2944])
        self.assert_drawn("fig2b", images["fig2b"])

        whole = self.point("fig2b", 0.3, 0.1)
        self.control("fig2b", "[name=zoom-in]").click()
        zoomed = self.point("fig2b", 0.3, 0.1)
        self.assertAlmostEqual(zoomed[1] - 40, (whole[1] - 40) / 2, delta=1)
        self.assertEqual(self.point("fig2a", 0.3, 0.1)[:2], zoomed[:2])
        for name, image in images.items():
            row, column, value = self.readout(name)
            self.assert_close(value, image[row, column])

        self.control("fig2b", "[name=difference]").click()
        row, column, value = self.point("fig2b", -0.1, 0.2)
        phantom = np.load(results / "data/sparse/phantom.npy")
        self.assert_close(value, images["fig2b"][row, column] - phantom[row, column])

        Select(self.control("fig2b", "[name=tool]")).select_by_value("line")
        self.drag("fig2b", 100, 30)
        self.assertIn("ASD-POCS", self.control("fig2b", ".profile ul").text)

    def test_each_claim_links_to_its_evidence(self):
        self.open(self.folder / "results/index.html")
        claims = (self.folder / "results/validation.csv").read_text().splitlines()[1:]
        self.assertEqual(len(self.browser.find_elements(By.CSS_SELECTOR, "td > a")), len(claims))
        broken = """return [...document.querySelectorAll('a[href^="#"]')]
                      .map((link) => decodeURIComponent(link.hash.slice(1)))
                      .filter((anchor) => !document.getElementById(anchor))"""
        self.assertEqual(self.browser.execute_script(broken), [])

    def test_a_plan_shows_its_histograms_and_goals(self):
        suptomo("plan --example --out", self.folder / "plan")
        self.open(self.folder / "plan/report.html")
        self.assertEqual(self.find(".plot ul").text.split(), ["Target", "Core", "Body"])
        self.assertIn("Core max 25", self.find("table").text)

    def experiment(self):
        file = self.folder / "own.toml"
        file.write_text(
            'title = "<b>Mine</b>"\nseeds = "1-3"\n'
            '[scan]\nphantom = "shepp-logan"\nsize = 32\nviews = [8, 16]\n'
            '[[method]]\nname = "<img src=x>"\nmethod = "fbp"\n'
            '[[method]]\nname = "TV"\ncorrect = "none"\n'
        )
        suptomo("experiment", file, "--out", self.folder / "own")
        return list(csv.DictReader((self.folder / "own/results.csv").read_text().splitlines()))

    def test_an_experiment_shows_its_tables_plots_and_images(self):
        runs = self.experiment()
        self.open(self.folder / "own/report.html")
        self.assertEqual(self.find("h1").text, "<b>Mine</b>")
        cells = self.browser.find_elements(By.CSS_SELECTOR, "table tr:nth-child(2) td")
        self.assertEqual(cells[0].text, "<img src=x>")
        mean = np.mean([float(run["tv"]) for run in runs[:3]])
        self.assertAlmostEqual(float(cells[4].text.split()[0]) / mean, 1, delta=1e-3)
        plots = self.browser.find_elements(By.CSS_SELECTOR, ".drawings svg")
        self.assertEqual(len(plots), 10)
        self.assertIn("<img src=x>", plots[0].text)
        self.assertEqual(len(plots[0].find_elements(By.CSS_SELECTOR, "circle")), 6)

        folder = self.folder / "own" / runs[9]["folder"]
        self.control("scan1-2", "[name=difference]").click()
        row, column, value = self.point("scan1-2", 0.1, -0.2)
        difference = np.load(folder / "image.npy") - np.load(folder / "phantom.npy")
        self.assert_close(value, difference[row, column])

    def test_all_pages_fit_a_narrow_screen(self):
        self.reconstruct("narrow")
        suptomo("plan --example --out", self.folder / "narrow-plan")
        self.experiment()
        reports = (f"{name}/report.html" for name in ("narrow", "narrow-plan", "own"))
        for page in (*reports, "results/index.html"):
            self.open(self.folder / page, width=360)
            self.assertLessEqual(self.find("html").get_property("scrollWidth"), 360)


if __name__ == "__main__":
    unittest.main()
