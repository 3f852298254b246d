import ctypes.util
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import suptomo

ENDLESS = dict(method="paper", epsilon=0, max_iterations=2_000_000_000)


def test_a_callback_sees_each_iterate_and_can_stop(scan):
    seen = []
    result = suptomo.reconstruct(scan, callback=lambda each: seen.append(each) or each.number < 3)
    assert [each.number for each in seen] == [0, 1, 2, 3]
    assert result.summary.status == "interrupted"
    assert np.array_equal(seen[-1].image, result.image)
    assert not np.array_equal(seen[0].image, result.image)


def test_an_exception_in_a_callback_keeps_its_traceback(scan):
    def failing(iteration):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as caught:
        suptomo.reconstruct(scan, callback=failing)
    assert traceback.extract_tb(caught.tb)[-1].name == "failing"


@pytest.fixture
def ctrl_c():
    # A shell has its background jobs ignore the signal, and these runs would then never end.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def test_ctrl_c_ends_a_run_that_has_released_the_gil(scan, ctrl_c):
    # The timer's thread can only send the signal while the GIL is free.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        suptomo.reconstruct(scan, **ENDLESS)
    assert suptomo.reconstruct(scan).summary.succeeded


def test_ctrl_c_ends_a_run_on_inequalities(ctrl_c):
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    endless = dict(steered_iterations=10**9, max_iterations=10**9)
    with pytest.raises(KeyboardInterrupt):
        suptomo.solve(np.eye(2), at_least=1, cost=[1, 1], **endless)


def test_two_threads_run_side_by_side(scan):
    # Neither run can pass an iterate unless the other has reached it too.
    meeting = threading.Barrier(2, timeout=60)
    with ThreadPoolExecutor(2) as pool:
        runs = [
            pool.submit(suptomo.reconstruct, scan, threads=1, callback=lambda each: meeting.wait())
            for _ in range(2)
        ]
    for run in runs:
        assert np.array_equal(run.result().image, suptomo.reconstruct(scan).image)


def threaded_image():
    scan = suptomo.simulate(views=20, size=256, photons=0)
    return suptomo.reconstruct(scan, method="fbp", threads=2)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_child_processes_work_after_the_threads_have_run(start):
    expected = threaded_image().image
    with multiprocessing.get_context(start).Pool(1) as pool:
        assert np.array_equal(pool.apply_async(threaded_image).get(60).image, expected)
    assert np.array_equal(threaded_image().image, expected)


@pytest.mark.parametrize("mode", ["RTLD_LOCAL", "RTLD_GLOBAL"])
def test_another_openmp_runtime_may_be_loaded(mode):
    runtime = ctypes.util.find_library("omp")
    if runtime is None:
        pytest.skip("LLVM's OpenMP runtime is not installed")
    script = f"""
import ctypes, os
assert ctypes.CDLL("{runtime}", os.{mode}).omp_get_max_threads() > 0
import suptomo
scan = suptomo.simulate(views=20, size=256)
one, two = (suptomo.reconstruct(scan, epsilon=3, threads=count).image for count in (1, 2))
assert (one == two).all()
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)


def test_warnings_point_at_the_caller(scan):
    with pytest.warns(suptomo.SuptomoWarning, match="larger max_iterations") as caught:
        result = suptomo.reconstruct(scan, epsilon=1e-3, max_iterations=2)
    assert [each.filename for each in caught] == [__file__]
    assert [each.code for each in result.warnings] == ["iteration-limit"]
    assert repr(result).startswith("Result(image=40 x 40 from ")
    assert "status='iteration-limit', iterations=2" in repr(result)


def test_progress_is_drawn_only_when_it_is_wanted(scan, capsys, monkeypatch):
    monkeypatch.setattr("suptomo._call.QUIET_SECONDS", 0)
    suptomo.reconstruct(scan)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    suptomo.reconstruct(scan)
    drawn = capsys.readouterr().err
    assert drawn.startswith("\r[") and drawn.endswith(" \r")
