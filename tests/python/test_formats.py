"""Files that other programs' libraries write and read."""

import json
import warnings

import h5py
import hdf5plugin
import mrcfile
import nrrd
import numpy as np
import PIL.Image
import pydicom
import pytest
import suptomo
import tifffile

CONE = dict(cone=True, views=12, rays=24, rows=20, size=16, slices=10, photons=0)
FORMATS = "npy,tiff,tiff-folder,nrrd,mrc,hdf5"


def read_tiff(file):
    with tifffile.TiffFile(file) as tiff:
        notes = tiff.imagej_metadata
        pixels, length = tiff.pages[0].tags["XResolution"].value
        values = notes.get("c0", 0) + notes.get("c1", 1) * tiff.asarray()
        return values, length / pixels, notes["unit"]


def read_tiff_folder(folder):
    slices = [read_tiff(file) for file in sorted(folder.iterdir())]
    return np.squeeze([each[0] for each in slices]), *slices[0][1:]


def read_nrrd(file):
    values, header = nrrd.read(str(file), index_order="C")
    if "old min" in header:
        span = header["old max"] - header["old min"]
        values = header["old min"] + values / np.iinfo(values.dtype).max * span
    sides = np.linalg.norm(header["space directions"], axis=1)
    assert np.allclose(sides, sides[0])
    return values, sides[0], header["space units"][0]


def read_mrc(file):
    assert mrcfile.validate(file)
    with mrcfile.open(file) as mrc:
        words = mrc.get_labels()[0].split()
        offset, step = (float(words[3]), float(words[5])) if len(words) > 1 else (0, 1)
        return offset + step * mrc.data.astype(float), mrc.voxel_size.x / 1e8, "cm"


def read_hdf5(file):
    with h5py.File(file) as opened:
        notes = opened["image"].attrs
        values = notes.get("add_offset", 0) + notes.get("scale_factor", 1) * opened["image"][:]
        assert np.allclose(notes["element_size_um"], 1e4 * notes["voxel_size"])
        return values, notes["voxel_size"][-1], notes["length_unit"]


READERS = {
    "image.tif": read_tiff,
    "tiff": read_tiff_folder,
    "image.nrrd": read_nrrd,
    "image.mrc": read_mrc,
    "image.h5": read_hdf5,
}


@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("is_volume", [True, False])
def test_other_readers_find_the_values_and_the_voxels(program, tmp_path, bits, is_volume):
    program(
        "simulate", out=tmp_path, **(CONE if is_volume else dict(size=16, rays=24, spacing=0.8))
    )
    region = ("2:9," if is_volume else "") + "1:14,3:12"
    method = dict(method="fbp", region=region, unit="cm")
    output = dict(write=FORMATS, bits=bits) | (dict(range="0:0.25") if bits == 16 else {})
    program("reconstruct", tmp_path / "sinogram.npy", out=tmp_path / "out", **method, **output)
    suptomo.save(
        suptomo.reconstruct(tmp_path / "sinogram.npy", **method), tmp_path / "own", **output
    )
    image = np.load(tmp_path / "out/image.npy")
    pixel = json.loads((tmp_path / "out/run.json").read_text())["geometry"]["pixel"]
    expected = image.clip(0, 0.25) if bits == 16 else image
    span = 0.25 if bits == 16 else np.ptp(image)
    for name, read in READERS.items():
        for folder in ("out", "own"):
            values, side, unit = read(tmp_path / folder / name)
            assert values.shape == image.shape == ((7, 13, 9) if is_volume else (13, 9))
            assert np.abs(values - expected).max() <= 0.51 * span / (2**bits - 1), name
            assert (side, unit) == (pytest.approx(pixel, rel=1e-5), "cm"), name


def write_dicom(file, frame, number):
    data = pydicom.Dataset()
    data.SOPClassUID = pydicom.uid.SecondaryCaptureImageStorage
    data.InstanceNumber = number
    data.set_pixel_data(frame, "MONOCHROME2", 16)
    if number % 2:
        data.compress(pydicom.uid.RLELossless)
    data.save_as(file, enforce_file_format=True)


@pytest.mark.parametrize("ending", ["png", "dcm", "jpg", "h5"])
def test_frames_of_other_writers(program, tmp_path, ending):
    scan = suptomo.simulate(**CONE)
    flat = 250 if ending == "jpg" else 60_000
    counts = np.rint(flat * np.exp(-0.2 * scan.sinogram))
    counts = counts.astype(np.uint8 if ending == "jpg" else np.uint16)
    source = tmp_path / "scan.h5" if ending == "h5" else tmp_path
    if ending == "h5":
        with h5py.File(source, "w") as file:
            file.create_dataset("data", data=counts, chunks=(1, 20, 24), **hdf5plugin.Zstd())
    for view, frame in enumerate(counts if ending != "h5" else []):
        file = tmp_path / f"view_{view}.{ending}"
        if ending == "dcm":
            write_dicom(file, frame, view + 1)
        else:
            PIL.Image.fromarray(frame).save(file, quality=98)
    options = dict(scan.geometry, flat=flat, method="fbp")
    del options["rays"]
    expected = suptomo.reconstruct(counts, **options).image
    if ending == "jpg":
        with pytest.warns(suptomo.SuptomoWarning, match="lossy"):
            image = suptomo.reconstruct(source, **options).image
        assert np.linalg.norm(image - expected) < 0.05 * np.linalg.norm(expected)
    else:
        # The program knows nothing of the plugins that the package would find.
        program("reconstruct", source, out=tmp_path / "out", **options | dict(angles="0:360"))
        assert np.array_equal(np.load(tmp_path / "out/image.npy"), expected)


def test_zstandard_frames_that_do_not_state_their_size(program, tmp_path):
    # A frame of RFC 8878 with a window of 1 MB, and one last block that repeats a byte.
    views, rays = 40, 64
    block = (views * rays << 3 | 0b011).to_bytes(3, "little")
    frame = bytes.fromhex("28b52ffd0050") + block + bytes([200])
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        data = file.create_dataset(
            "data", (views, rays), "u1", chunks=(views, rays), **hdf5plugin.Zstd()
        )
        data.id.write_direct_chunk((0, 0), frame)
    options = dict(flat=250, method="fbp")
    program("reconstruct", tmp_path / "scan.h5", out=tmp_path / "out", **options)
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("ignore")
        expected = suptomo.reconstruct(np.full((views, rays), 200, "u1"), **options).image
    assert np.array_equal(np.load(tmp_path / "out/image.npy"), expected)
