"""The model, without a viewer."""

import dask.array as da
import numpy as np
import pytest
import tifffile
from files import METHOD, cleaned, noisy, noisy_colour, stream_small_images
from images import photo, salted
from numpy.testing import assert_array_equal

import napari_impulse as impulse
from napari_impulse._batch.run import run_batch
from napari_impulse._document.assembly import Part
from napari_impulse._document.calibration import Calibration, calibration_of
from napari_impulse._document.cleaner import Cleaner, Task
from napari_impulse._document.cleaning import examine_all
from napari_impulse._document.corrections import erase, from_map, paint
from napari_impulse._document.document import Channel, Document, Scene, open_document
from napari_impulse._document.repairs import places_at, rows_and_columns
from napari_impulse._document.saving import Save
from napari_impulse._document.settings import CleaningSettings
from napari_impulse._document.summary import headline, merged
from napari_impulse._document.version import Version
from napari_impulse._io.image import Spacing
from napari_impulse._io.read import read_image

STACK = noisy((4, 24, 32), "u2")


def quiet(done, total):
    pass


def version_of(data, **kind):
    channel = Channel(name="a", data=data, **kind)
    return Version(Document("a", [Scene("", [channel])])), channel


def clean(version, channel, box=None, method=METHOD, **more):
    task = Task(channel, box or channel.everything, CleaningSettings(method), **more)
    version.add(Cleaner().clean_all([task], quiet))


def plane(number):
    return np.s_[number : number + 1, 0:24, 0:32]


def save(version, path, calibration=None, **beside):
    document = version.document
    parts = [Part(c, version.cleanings.get(c), calibration) for c in document.channels]
    plan = Save.plan(document, parts, path, **beside)
    plan.run(quiet)
    return plan.warnings


@pytest.mark.parametrize("kind", [np.asarray, da.from_array])
@pytest.mark.parametrize("seed", range(3))
def test_any_steps_give_what_they_give_on_plain_arrays(kind, seed):
    rng, (version, channel) = np.random.default_rng(seed), version_of(kind(STACK))
    by_method = {method: impulse.denoise(STACK, method).image for method in (METHOD, "median")}
    states = [(STACK, np.zeros(STACK.shape, bool))]
    for _ in range(12):
        (ran, given), at = (each.copy() for each in states[-1]), int(rng.integers(4))
        steps, kind_of_step = len(version.past), rng.integers(5)
        if kind_of_step < 3:
            box = (channel.everything, plane(at), np.s_[0:4, 3:9, 5:30])[kind_of_step]
            method = str(rng.choice([*by_method]))
            clean(version, channel, box, method, focus=plane(0))
            ran[box] = by_method[method][box]
        elif kind_of_step == 3:
            rows, columns = rng.integers(24, size=90), rng.integers(32, size=90)
            given[at, rows, columns] |= (
                np.array(version.of(channel).noise_map())[at, rows, columns] > 0
            )
            version.correct("", [erase(version.of(channel), plane(at), places_at(rows, columns))])
        elif version.undo():
            states.pop()
        if len(version.past) > steps:
            states.append((ran, given))
        ran, given = states[-1]
        image, noise_map = (
            np.array(a) for a in (version.of(channel).image(), version.of(channel).noise_map())
        )
        assert_array_equal(image, np.where(given, STACK, ran), strict=True)
        assert not noise_map[given].any()
        assert noise_map[image != STACK].all()


def test_corrections_outlast_cleaning_again_and_are_undone_in_order():
    image = np.full((4, 24, 32), 100, np.uint8)
    image[1, 5, 5], image[1, 10:14, 10:14] = 255, 130
    version, channel = version_of(image)
    clean(version, channel)
    first = version.of(channel).image()
    version.correct("", [erase(version.of(channel), plane(1), places_at([5], [5]))])
    blob = places_at(*np.nonzero(image[1] == 130))
    version.correct("", [paint(version.of(channel), plane(1), blob)])
    clean(version, channel, method="median")
    assert np.argwhere(version.of(channel).image() != 100).tolist() == [[1, 5, 5]]
    for _ in range(3):
        version.undo()
    assert_array_equal(version.of(channel).image(), first)


def test_a_result_that_is_cleaned_further_keeps_both_repairs():
    version, channel = version_of(STACK)
    clean(version, channel)
    clean(version, channel, method="median", on_top_of=version.of(channel))
    assert_array_equal(version.of(channel).image(), impulse.denoise(cleaned(STACK), "median").image)
    for index, repairs in version.of(channel).proposed().items():
        assert_array_equal(STACK[index][rows_and_columns(repairs.places)], repairs.before)


def test_a_colour_pixel_counts_once_and_an_edited_map_is_followed():
    image = noisy_colour()
    version, channel = version_of(image, rgb=True, channel_axis=-1)
    clean(version, channel)
    edited = channel.flattened(version.of(channel).noise_map())
    count = np.count_nonzero(edited)
    assert count < np.count_nonzero(version.of(channel).noise_map())
    assert headline(version.document, version.cleanings).endswith(f": {count} pixels repaired")
    assert version.of(channel).totals.classes == {n: (edited == n).sum() for n in (1, 2)}
    edited[:12] = 0
    version.correct("", from_map(version.of(channel), edited))
    assert_array_equal(version.of(channel).image()[:12], image[:12])
    assert_array_equal(version.of(channel).image()[12:], cleaned(image, channel_axis=-1)[12:])


def test_the_headline_of_a_lazy_image_never_denies_a_repair():
    stack = np.full((40, 16, 16), 100, np.uint16)
    stack[0, 4, 4] = 4000
    version, channel = version_of(da.from_array(stack, (1, 16, 16)))
    clean(version, channel, method="auto", focus=np.s_[5:6, 0:16, 0:16])
    assert "No impulse noise" not in headline(version.document, version.cleanings)
    examine_all(version.cleanings.values(), quiet)
    assert headline(version.document, version.cleanings) == impulse.denoise(stack).summary


def test_a_remark_on_many_pages_is_said_once():
    scenes = [Scene(f"Page {n}", [Channel(name="", data=STACK)]) for n in range(1, 6)]
    book = Document("book", scenes)
    remarks = {c: [f"It lost {n + 1.5} %."] for n, c in enumerate(book.channels)}
    assert merged(book, remarks) == ["Page 1, Page 2 and 3 more: It lost 1.5 %."]


def unlike_channels():
    """Salt and pepper, a hot pixel, and nothing: together, they would be diagnosed as one."""
    stack = np.stack([photo(48)] * 3).astype(np.uint16)
    stack[0], stack[1, 7, 7] = salted(stack[0], 0.3), 9000
    return stack


@pytest.mark.parametrize("method", ["auto", "salt_pepper", "hot_pixels"])
@pytest.mark.parametrize("opened", ["by us", "lazily", "by another reader", "as colour"])
def test_the_viewer_and_a_batch_give_the_same_pixels(method, opened, tmp_path, monkeypatch):
    stack, path = unlike_channels(), tmp_path / "a.ome.tif"
    if opened == "as colour":
        tifffile.imwrite(path, np.moveaxis(stack, 0, -1), photometric="rgb")
    else:
        tifffile.imwrite(path, stack, photometric="minisblack", metadata={"axes": "CYX"})
    (outcome,) = run_batch([path], tmp_path / "out", method)
    if opened == "lazily":
        stream_small_images(monkeypatch)
    version = Version(open_document(path))
    if opened == "by another reader":
        version, _ = version_of(stack, channel_axis=0)
        version.document.path = path
    for channel in version.document.channels:
        clean(version, channel, method=method, focus=channel.everything)
    assert not save(version, tmp_path / "b.ome.tif")
    assert_array_equal(tifffile.imread(tmp_path / "b.ome.tif"), tifffile.imread(outcome.output))
    assert f" {outcome.pixels_repaired:,} pixel" in headline(version.document, version.cleanings)


STEPS = (Spacing(2, "µm"), Spacing(0.5, "µm"), Spacing(0.5, "µm"))
WRITERS = {
    "plain.tif": lambda path: tifffile.imwrite(path, STACK, photometric="minisblack"),
    "imagej.tif": lambda path: tifffile.imwrite(path, STACK, imagej=True, metadata={"axes": "ZYX"}),
    "a.ome.tif": lambda path: tifffile.imwrite(path, STACK, metadata={"axes": "ZYX"}),
    "a.npy": lambda path: np.save(path, STACK),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("suffix", [".tif", ".ome.zarr", ".mrc", ".h5", ".npy", ".fits"])
def test_a_scale_set_by_hand_is_saved_or_named_as_lost(name, suffix, tmp_path):
    WRITERS[name](tmp_path / name)
    version = Version(open_document(tmp_path / name))
    warnings = save(version, tmp_path / f"out{suffix}", Calibration(STEPS, ("0", "y", "x")))
    again = open_document(tmp_path / f"out{suffix}")
    steps = calibration_of(again.file.image, again.channels[0].view, 3).steps
    in_um = [step.size / 1000 if step.unit == "nm" else step.size for step in steps]
    if suffix in (".npy", ".fits"):
        assert "cannot hold the scale" in warnings[0]
    else:
        assert (in_um, warnings) == (pytest.approx([2, 0.5, 0.5]), [])


def test_another_readers_scale_of_one_pixel_leaves_the_files_own(tmp_path):
    path, unknown = tmp_path / "a.ome.tif", (Spacing(1, "pixel"),) * 3
    tifffile.imwrite(path, STACK, metadata={"axes": "ZYX", "PhysicalSizeX": 3})
    version, _ = version_of(STACK)
    version.document.path = path
    assert not save(version, tmp_path / "b.tif", Calibration(unknown, ("0", "1", "2")))
    assert read_image(tmp_path / "b.tif").image.spacing == {"X": Spacing(3, "µm")}


def test_a_file_can_be_saved_over_itself_twice(tmp_path):
    WRITERS["imagej.tif"](path := tmp_path / "a.tif")
    version = Version(open_document(path))
    clean(version, version.document.channels[0])
    save(version, path)
    assert_array_equal(tifffile.imread(path), cleaned(STACK))
    version.undo()
    assert not save(version, path)
    assert_array_equal(tifffile.imread(path), STACK)
