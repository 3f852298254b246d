import csv
import re
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

PAGE = Path(__file__).parents[2] / "docs" / "own-experiments.md"


def test_the_page_takes_a_new_user_from_an_image_to_p_values(tmp_path):
    def python(*words):
        done = subprocess.run(
            [sys.executable, *words], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stderr
        return done.stdout

    text = PAGE.read_text()
    for block, name in re.findall(r"```\w+\n(# (\S+)\n.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(block)
    python("make_object.py")
    (command,) = re.findall(r"```sh\npython (.*)\n```", text)
    assert "mine" in python(*shlex.split(command))

    out = tmp_path / "study"
    runs = list(csv.DictReader((out / "results.csv").open()))
    assert len(runs) == 45 and {run["status"] for run in runs} == {"compatible"}
    errors = [
        row for row in csv.DictReader((out / "comparisons.csv").open()) if row["measure"] == "error"
    ]
    assert len(errors) == 9
    for row in errors:
        if row["second"] == "ART with TV":
            assert float(row["low"]) > 0 and float(row["p_holm"]) < 0.05
    plot = ElementTree.parse(out / "plots" / "error-against-views.svg")
    assert {"ART", "ART with TV", "mine"} <= set(plot.getroot().itertext())
    assert "decay" in python("in_python.py")
