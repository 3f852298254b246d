"""Scanners' and beamlines' files, with what their writers really put in them."""

import h5py
import mrcfile
import numpy as np
import pytest
import suptomo
import tifffile
from exact_scans import GRID, PHOTONS, counts, error, integrals, reconstruct, vectors

TURN = np.arange(60) * 6.0
FIRST_LOOK = dict(GRID, method="fbp")


def write_frames(folder, frames, name="part_{:04}.tif", skipped=()):
    for view, frame in enumerate(frames):
        if view not in skipped:
            tifffile.imwrite(folder / name.format(view + 1), frame)


def write_keys(file, section, keys):
    file.write_text(f"[{section}]\n" + "".join(f"{key}={value}\n" for key, value in keys.items()))


def write_nikon(folder, frames, name="part.xtekct", skipped=(), **more):
    write_frames(folder, frames, skipped=skipped)
    keys = dict(Name="part", SrcToObject=60, SrcToDetector=120, WhiteLevel=PHOTONS, AngularStep=6)
    keys.update(
        zip(("Projections", "DetectorPixelsY", "DetectorPixelsX"), frames.shape, strict=True)
    )
    write_keys(
        folder / name, "XTekCT", keys | dict(DetectorPixelSizeX=2, DetectorPixelSizeY=2) | more
    )


def write_bruker(folder, frames, name="part_.log", **more):
    write_frames(folder, frames)
    keys = {
        "Filename Prefix": "part_",
        "Object to Source (mm)": 60,
        "Camera to Source (mm)": 120,
        "Image Pixel Size (um)": 1000,
        "Reference Intensity": PHOTONS,
        "Rotation Step (deg)": 4,
        "Rotation Direction": "CC",
    }
    keys.update(
        zip(("Number of Files", "Number of Rows", "Number of Columns"), frames.shape, strict=True)
    )
    write_keys(folder / name, "Acquisition", keys | more)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("side", [1, -1])
def test_the_data_decide_a_short_bruker_scans_sense_and_source_row(tmp_path, sense, side):
    frames = counts(vectors(sense * 4.0 * np.arange(56), shifts=(0.7, 6.5 * side)), 48)
    more = {"Optical Axis (line)": 30, "Image Rotation": 0.1}
    for name in ("part_.log", "part__rectmp.log"):
        write_bruker(tmp_path, frames, name, **more)
    result, codes = reconstruct(tmp_path, **FIRST_LOOK)
    geometry = result.record["geometry"]
    assert not codes
    assert geometry["angles"][1] == 4 * sense
    assert geometry["center_row"] == 23.5 + 6.5 * side
    assert abs(geometry["tilt"]) < 0.5
    assert error(result.image) < 0.2


def test_one_of_several_connected_bruker_scans_says_so(tmp_path):
    write_bruker(tmp_path, counts(vectors(4.0 * np.arange(90))), **{"Number of connected scans": 3})
    with pytest.warns(suptomo.SuptomoWarning, match="one of 3 connected scans"):
        suptomo.reconstruct(tmp_path, **FIRST_LOOK)


def test_nikon_with_its_unit_a_reconstructions_file_and_a_missing_view(tmp_path):
    for name in ("part.xtekct", "part_recon.xtekct"):
        write_nikon(tmp_path, counts(vectors(-TURN)), name, skipped=[9], Units="um")
    result, codes = reconstruct(tmp_path, **FIRST_LOOK)
    assert codes == {"file"}
    assert result.record["voxels"]["unit"] == "um"
    assert result.record["geometry"]["angles"] == list(-np.delete(TURN, 9))


@pytest.mark.parametrize("lean", [20, -20])
def test_nikons_object_tilt_is_a_lean_of_either_sign(tmp_path, lean):
    write_nikon(tmp_path, counts(vectors(-TURN, lean=lean)), ObjectTilt=20)
    result, _ = reconstruct(tmp_path, **GRID)
    assert result.record["geometry"]["lean"] == lean
    assert error(result.image) < 0.2


@pytest.mark.parametrize(("step", "listed"), [(6, 5), (5, 6)])
def test_the_data_decide_between_nikons_step_and_its_table(tmp_path, step, listed):
    write_nikon(tmp_path, counts(vectors(-TURN)), AngularStep=step)
    lines = (f"{view + 1}: {listed * view}\n" for view in range(60))
    (tmp_path / "part.ang").write_text("Proj Angle(deg)\n" + "".join(lines))
    assert reconstruct(tmp_path, **FIRST_LOOK)[0].record["geometry"]["angles"] == list(-TURN)


PARALLEL = integrals(vectors(TURN / 2, source=0), 28, 32, parallel=True).astype("f4")


def test_a_missing_file_keeps_the_other_views_angles(tmp_path):
    write_frames(tmp_path, PARALLEL, skipped=[20, 21])
    with pytest.warns(suptomo.SuptomoWarning, match="number 21 is missing"):
        scan = suptomo.read_scan(tmp_path, angles="0:180")
    assert np.allclose(scan.geometry["angles"], np.delete(TURN / 2, [20, 21]))


def test_long_numbers_in_names_keep_their_order(tmp_path):
    for view, frame in enumerate(PARALLEL):
        tifffile.imwrite(tmp_path / f"at_{20240101120000000000 + 7 * view}.tif", frame)
    assert np.array_equal(suptomo.read_scan(tmp_path, slice="all").sinogram, PARALLEL)


def test_imagejs_signed_integers(tmp_path):
    values = np.round(1000 * PARALLEL[:, 14]) - 5
    notes = dict(cf=0, c0=-32768.0, c1=1.0)
    tifffile.imwrite(tmp_path / "a.tif", (values + 32768).astype("u2"), imagej=True, metadata=notes)
    assert np.array_equal(suptomo.read_scan(tmp_path / "a.tif").sinogram, values)


def test_imods_aligned_stack_finds_its_angles(tmp_path):
    mrcfile.write(tmp_path / "cell_ali.mrc", PARALLEL)
    np.savetxt(tmp_path / "cell.tlt", TURN / 2 - 90)
    assert np.allclose(
        suptomo.read_scan(tmp_path / "cell_ali.mrc").geometry["angles"], TURN / 2 - 90
    )


def test_matrix_markets_unsigned_integers(tmp_path):
    text = "%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 2\n1 1 2\n2 2 4\n"
    (tmp_path / "a.mtx").write_text(text)
    result = suptomo.solve(tmp_path / "a.mtx", [2, 8], epsilon=1e-4)
    assert np.allclose(result.image, [1, 2], atol=1e-3)


def beamline_frames():
    gains = np.random.default_rng(1).uniform(0.8, 1, (1, 28, 32))
    return PHOTONS * gains * np.exp(-PARALLEL), PHOTONS * gains


@pytest.mark.parametrize("as_turns", [False, True])
@pytest.mark.parametrize("axes", [(1,), (2,), (1, 2)])
def test_nxtomos_flips_and_pixel_size(tmp_path, axes, as_turns):
    data, flat = beamline_frames()
    with h5py.File(tmp_path / "scan.nx", "w") as file:
        detector = file.create_group("entry/instrument/detector")
        detector["data"] = np.flip(np.concatenate([flat, data]), axes)
        detector["image_key"] = [1] + [0] * 60
        file["entry/sample/rotation_angle"] = np.append(0, TURN / 2)
        file["entry/sample/rotation_angle"].attrs["units"] = "degree"
        for axis, flag, turn in ((2, "x_flipped", "ry"), (1, "y_flipped", "rx")):
            name, value = (f"transformations/{turn}", 180.0) if as_turns else (flag, True)
            detector[name] = value if axis in axes else type(value)(0)
        detector["x_pixel_size"] = 2e-6
        detector["x_pixel_size"].attrs["units"] = "m"
    result, _ = reconstruct(tmp_path / "scan.nx", slice="all", method="fbp")
    assert error(0.002 * result.image) < 0.2
    assert result.record["voxels"]["unit"] == "mm"
    assert (
        error(reconstruct(tmp_path / "scan.nx", slice="all", method="fbp", spacing=1)[0].image)
        < 0.2
    )


def test_nxtomophase(tmp_path):
    data, flat = beamline_frames()
    with h5py.File(tmp_path / "scan.nxs", "w") as file:
        file["entry/instrument/sample/data"] = data[:, None] + 100
        file["entry/instrument/bright_field/data"] = flat + 100
        file["entry/instrument/dark_field/data"] = 0 * flat + 100
        file["entry/sample/rotation_angle"] = TURN / 2 + 5
    scan = suptomo.read_scan(tmp_path / "scan.nxs", slice="all")
    assert np.allclose(scan.sinogram, PARALLEL, atol=1e-5)
    assert scan.geometry["angles"][0] == 5
