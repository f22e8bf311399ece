""".npy, Zarr and OME-Zarr."""

import numpy as np
import pytest
import tifffile
import zarr
from files import IDLE, clean, cleaned, noisy, noisy_colour, refusal, stream_small_images

from napari_impulse._io.image import Spacing
from napari_impulse._io.read import read_image


@pytest.fixture(autouse=True, params=["in memory", "streamed"])
def _either_way(request, monkeypatch):
    if request.param == "streamed":
        stream_small_images(monkeypatch)


def write_ome_zarr(path, data, version):
    """A CYX image with a level of half the size, and labels."""
    axes = [{"name": "c", "type": "channel"}]
    axes += [{"name": name, "type": "space", "unit": "nanometer"} for name in "yx"]
    levels = [
        {"path": f"s{n}", "coordinateTransformations": [{"type": "scale", "scale": [1, s, s]}]}
        for n, s in enumerate((65, 130))
    ]
    ome = {
        "multiscales": [{"axes": axes, "datasets": levels}],
        "omero": {"channels": [{"label": "DAPI"}, {"label": "GFP"}]},
    }
    group = zarr.create_group(
        path, zarr_format=version, attributes={"ome": ome} if version == 3 else ome
    )
    group.create_array("s0", data=data, chunks=(2, 16, 16))
    group.create_array("s1", data=data[:, ::2, ::2])
    group.create_group("labels").create_array("cells", data=np.eye(3))
    return group


@pytest.mark.parametrize(
    "data",
    [noisy(dtype=">u2"), noisy((2, 20, 24), "f2"), np.asfortranarray(noisy()), noisy((300, 40))],
)
@pytest.mark.parametrize("name", ["a.npy", "a.zarr", "a.tif"])
def test_npy_to_every_array_format(data, name, tmp_path):
    np.save(tmp_path / "in.npy", data)
    output = clean(tmp_path / "in.npy", name).output
    load = {".npy": np.load, ".zarr": zarr.load, ".tif": tifffile.imread}[output.suffix]
    np.testing.assert_array_equal(load(output), cleaned(data))
    assert load(output).dtype.name == data.dtype.name


def test_unnamed_axes_are_guessed_aloud_or_given(tmp_path):
    np.save(tmp_path / "rgb.npy", noisy_colour())
    outcome = clean(tmp_path / "rgb.npy")
    assert "taken for colour" in outcome.notes[0]
    np.testing.assert_array_equal(np.load(outcome.output), cleaned(noisy_colour(), channel_axis=2))
    np.save(tmp_path / "five.npy", noisy_colour(5))
    output = clean(tmp_path / "five.npy", channel_axis=-1).output
    np.testing.assert_array_equal(np.load(output), cleaned(noisy_colour(5), channel_axis=2))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (np.array([[None]]), "Python objects"),
        (np.ones((3, 3), complex), "complex128"),
        (np.arange(5), "two axes"),
        (np.ones((0, 4)), "no pixels"),
    ],
)
def test_an_array_that_is_no_image_is_refused(data, words, tmp_path):
    np.save(tmp_path / "in.npy", data)
    assert words in refusal(tmp_path / "in.npy")


def test_a_truncated_npy_is_refused(tmp_path):
    np.save(source := tmp_path / "in.npy", noisy())
    source.write_bytes(source.read_bytes()[:-1])
    assert "is truncated" in refusal(source)


def test_a_zarr_array_keeps_its_names_and_attributes(tmp_path):
    data, names = noisy_colour(), ("y", "x", "c")
    zarr.create_array(tmp_path / "in.zarr", data=data, dimension_names=names, attributes={"a": 1})
    new = zarr.open(clean(tmp_path / "in.zarr").output)
    assert (new.metadata.dimension_names, new.attrs.asdict()) == (names, {"a": 1})
    np.testing.assert_array_equal(new[:], cleaned(data, channel_axis=-1))


@pytest.mark.parametrize("version", [2, 3])
def test_ome_zarr_keeps_its_metadata_and_its_pyramid_is_rebuilt(version, tmp_path):
    source, data = tmp_path / "in.ome.zarr", noisy((2, 25, 32), "u2")
    old = write_ome_zarr(source, data, version)
    new = zarr.open(clean(source).output)
    assert (new.attrs.asdict(), new.metadata.zarr_format) == (old.attrs.asdict(), version)
    np.testing.assert_array_equal(new["s0"][:], cleaned(data))
    halved = cleaned(data)[:, :24].reshape(2, 12, 2, 16, 2).mean(axis=(2, 4))
    np.testing.assert_array_equal(new["s1"][:, :12], np.rint(halved))
    np.testing.assert_array_equal(new["labels/cells"][:], np.eye(3))

    outcome = clean(source, "a.tif")
    image = read_image(outcome.output).image
    assert (image.axes, image.channel_names) == ("CYX", ("DAPI", "GFP"))
    assert image.spacing == {"X": Spacing(65, "nm"), "Y": Spacing(65, "nm")}
    assert outcome.notes == ["Not kept in TIFF: OME metadata, pyramid levels, labels."]
    assert "pixel size" in clean(source, "a.npy").notes[0]


def test_colour_goes_first_in_ome_zarr(tmp_path):
    tifffile.imwrite(tmp_path / "in.tif", noisy_colour())
    new = zarr.open(clean(tmp_path / "in.tif", "a.ome.zarr").output)
    np.testing.assert_array_equal(new["0"][:], cleaned(noisy((3, 24, 32))))


def test_zarr_that_cannot_be_used_is_named_with_the_cause(tmp_path):
    zarr.create_group(tmp_path / "group.zarr").create_array("raw", data=noisy())
    assert "name a folder in it (raw)" in refusal(tmp_path / "group.zarr")
    zarr.create_array(tmp_path / "vast.zarr", shape=(10**7, 10**7), chunks=(9, 9), dtype="u1")
    assert "over the limit" in refusal(tmp_path / "vast.zarr")
    zarr.create_array(tmp_path / "cut.zarr", data=noisy())
    (tmp_path / "cut.zarr/c/0/0").write_bytes(b"cut")
    assert refusal(tmp_path / "cut.zarr").startswith(f"{tmp_path / 'cut.zarr'}: is truncated")


def test_each_colour_of_a_named_channel_is_described_in_ome_zarr(tmp_path):
    source = tmp_path / "in.ome.tif"
    tifffile.imwrite(source, noisy_colour(), metadata={"Channel": {"Name": ["H&E"]}})
    image = read_image(clean(source, "a.ome.zarr").output).image
    assert image.channel_names == ("H&E red", "H&E green", "H&E blue")
    assert image.channel_colours == ("FF0000", "00FF00", "0000FF")


@pytest.mark.parametrize("count", [1, 2])
def test_the_layout_of_bioformats2raw_is_read_and_kept(count, tmp_path):
    source, stacks = tmp_path / "in.zarr", [noisy((2, 24, 32 + 2 * n)) for n in range(count)]
    zarr.create_group(source, zarr_format=2, attributes={"bioformats2raw.layout": 3})
    (source / "OME").mkdir()
    (source / "OME/METADATA.ome.xml").write_text("<OME/>")
    for number, data in enumerate(stacks):
        write_ome_zarr(source / str(number), data, 2)
    same, tiff = clean(source).output, clean(source, "a.ome.tif").output
    assert (same / "OME/METADATA.ome.xml").read_text() == "<OME/>"
    assert "labels" in zarr.open(same)["0"]
    for path in (same, tiff, clean(tiff, "back.ome.zarr", params=IDLE).output):
        for image, data in zip(read_image(path).images, stacks, strict=True):
            np.testing.assert_array_equal(image.data, cleaned(data))
            assert image.channel_names == ("DAPI", "GFP")


@pytest.mark.parametrize("shape", [(24, 32, 1), (1, 24, 32, 1), (24, 1), (24, 1, 1), (1, 24, 32)])
@pytest.mark.parametrize("name", ["a.tif", "a.ome.tif", "a.zarr"])
def test_axes_of_one_survive(shape, name, tmp_path):
    np.save(tmp_path / "in.npy", data := noisy((24, np.prod(shape) // 24)).reshape(shape))
    output = clean(tmp_path / "in.npy", name).output
    expected = cleaned(data.reshape(24, -1)) if 32 in shape else cleaned(data)
    np.testing.assert_array_equal(read_image(output).image.data.ravel(), expected.ravel())
