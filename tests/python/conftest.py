import os
import subprocess

import pytest
import suptomo

SLICE = dict(phantom="chest", views=24, rays=48, spacing=0.4, size=40, photons=1e5)


def flags_of(options):
    """Spells keywords as the program's flags."""
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
    ]


@pytest.fixture(scope="session")
def program():
    def run(*words, **options):
        command = [os.environ.get("SUPTOMO_PROGRAM", "suptomo"), *words, *flags_of(options)]
        done = subprocess.run([*command, "--quiet"], capture_output=True, text=True)
        assert done.returncode in (0, 3), done.stderr

    return run


@pytest.fixture(scope="session")
def scan():
    return suptomo.simulate(**SLICE)


@pytest.fixture(scope="session")
def projector(scan):
    return suptomo.Projector(**scan.geometry)


@pytest.fixture(scope="session")
def scan_file(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    program("simulate", out=folder, **SLICE)
    return folder / "sinogram.npy"
