"""Lazy images give lazy results that equal those in memory."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import dask
import dask.array as da
import numpy as np
import pytest
import zarr
from files import METHOD, noisy, stream_small_images
from images import drawing, flipped

import napari_impulse as impulse
from napari_impulse._api.prepare import prepare
from napari_impulse._engine.job import Job
from napari_impulse._engine.recent import Recent
from napari_impulse._engine.streaming import stream
from napari_impulse._engine.threads import thread_count
from napari_impulse._methods.table import METHODS

CALLS = {
    "stack": ((3, 2, 20, 24), METHOD, {}),
    "channels first": ((3, 20, 24), METHOD, {"channel_axis": 0, "alpha": True}),
    "channels between": ((20, 3, 24), METHOD, {"channel_axis": 1}),
    "rgba": ((2, 20, 24, 4), METHOD, {"channel_axis": -1}),
    "colours together": ((20, 24, 3), "salt_pepper", {"channel_axis": -1, "quality": "fast"}),
    "frames together": ((6, 20, 24), "stack_outliers", {}),
    "huge": ((2, 270, 1040), METHOD, {}),
    "huge with alpha": ((270, 40, 2), METHOD, {"channel_axis": -1}),
    "huge frames together": ((5, 270, 40), "stack_outliers", {}),
    "huge and recursive": ((270, 40), "dba", {}),
    "huge and protected": ((270, 40), METHOD, {"protect": np.tri(270, 40, -240, bool)}),
    "empty": ((0, 9, 9), METHOD, {}),
}


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    stream_small_images(monkeypatch)


@pytest.fixture
def cleanings(monkeypatch):
    """The planes written by each piece cleaned, with the threads that it could use."""
    calls, clean = [], Job.clean

    def noting(job, group, *given, **options):
        calls.append((group.writes, thread_count()))
        return clean(job, group, *given, **options)

    monkeypatch.setattr(Job, "clean", noting)
    return calls


class Watched:
    """An array that notes the parts read."""

    def __init__(self, data):
        self.data, self.shape, self.dtype, self.ndim = data, data.shape, data.dtype, data.ndim
        self.reads = np.zeros(data.shape, int)

    def __getitem__(self, key):
        self.reads[key] += 1
        return self.data[key]

    def lazy(self, chunks):
        return da.from_array(self, chunks, name=False, meta=np.empty(0, self.dtype))


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("library", ["dask", "zarr"])
def test_a_lazy_result_equals_the_one_in_memory(name, library):
    shape, method, options = CALLS[name]
    image = noisy(shape, "u2")
    chunks = tuple(size // 2 + 1 for size in shape)
    lazy = da.from_array(image, chunks) if library == "dask" else zarr.array(image, chunks=chunks)
    result, expected = (impulse.denoise(each, method, **options) for each in (lazy, image))
    assert isinstance(result.image, da.Array)
    computed, noise_map = dask.compute(result.image, result.noise_map)
    np.testing.assert_array_equal(computed, expected.image, strict=True)
    np.testing.assert_array_equal(noise_map, expected.noise_map, strict=True)


@pytest.mark.parametrize("name", METHODS)
def test_every_method_runs_on_a_huge_plane_in_a_graph_that_can_be_sent_away(name):
    kind, shape = METHODS[name].images, (270, 40)
    image = noisy((5, *shape) if kind == "stack" else shape)
    image = flipped(drawing(shape), 0.05) if kind in ("bilevel", "scan") else image
    sent = pickle.dumps(impulse.denoise(da.from_array(image, chunks=100), name).image)
    np.testing.assert_array_equal(pickle.loads(sent), impulse.denoise(image, name).image)


@pytest.mark.parametrize("name", CALLS)
def test_streaming_hands_over_every_pixel_once(name, threads):
    shape, method, options = CALLS[name]
    image, params = noisy(shape, "u2"), dict(options)
    job = prepare(image, method, params.pop("channel_axis", None), params).job
    total, maps = np.zeros_like(image), np.zeros(shape, np.uint8)

    def receive(key, cleaned, noise_map):
        total[key] += cleaned
        maps[key] += noise_map

    threads(3)
    stream(job, image, receive, lambda done, steps: None)
    expected = impulse.denoise(image, method, **options)
    np.testing.assert_array_equal(total, expected.image)
    np.testing.assert_array_equal(maps, expected.noise_map)


def test_browsing_reads_one_plane_and_cleans_it_once_for_image_and_map(cleanings):
    image = np.full((20, 64, 64), 100, np.uint16)
    image[:, [31, 32, 5], [5, 40, 32]] = 4000
    source = Watched(image)
    result = impulse.denoise(source.lazy((1, 32, 32)), METHOD)
    assert not source.reads.any()
    assert np.all(result.image[7].compute() == 100)
    np.testing.assert_array_equal(result.noise_map[7], image[7] > 100)
    assert np.flatnonzero(source.reads.any(axis=(1, 2))).tolist() == [7]
    assert len(cleanings) == 1


def test_panning_a_huge_plane_surveys_it_once_and_cleans_only_the_blocks_shown(cleanings):
    source = Watched(noisy((1100, 40)))
    result = impulse.denoise(source.lazy((64, 40)), METHOD)
    for shown in (result.image[:9], result.noise_map[:9], result.image[300:309]):
        shown.compute()
    assert len(cleanings) == 2
    assert np.all(source.reads[700:] == 1)


def test_writing_to_a_computed_plane_does_not_change_the_result():
    result = impulse.denoise(da.from_array(noisy()), METHOD)
    result.image.map_blocks(lambda chunk: chunk.fill(0) or chunk, meta=result.image).compute()
    np.testing.assert_array_equal(result.image, impulse.denoise(noisy(), METHOD).image)


@pytest.mark.parametrize("shape", [(4, 30, 40), (600, 40)])
def test_thread_counts_do_not_multiply(shape, cleanings, threads):
    threads(4)
    impulse.denoise(da.from_array(noisy(shape)), METHOD).image.compute(num_workers=4)
    assert {count for _, count in cleanings} == {1}


def test_the_graph_has_a_few_tasks_for_each_plane():
    source = da.zeros((3000, 32, 32), chunks=(1, 32, 32))
    result = impulse.denoise(source, METHOD)
    assert len(result.image.dask) < 5 * 3000


def test_recent_forgets_the_least_recently_used_and_every_failure():
    recent, made = Recent(limit=2), []
    for key in "abacab":
        recent.get(key, lambda key=key: made.append(key), lambda _: 1)
    assert made == [*"abcb"]
    with pytest.raises(ZeroDivisionError):
        recent.get("d", lambda: 1 / 0, lambda _: 1)
    assert recent.get("d", lambda: 5, lambda _: 1) == 5


def test_recent_computes_once_for_threads_that_ask_together():
    recent, together = Recent(limit=9), threading.Barrier(4)

    def ask(_):
        together.wait()
        return recent.get("key", object, lambda _: 1)

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(ask, range(4)))) == 1


def test_an_xarray_backed_by_dask_stays_lazy():
    """A stand-in, which cannot be loaded whole, spares the tests a dependency."""
    data = noisy((2, 24, 32))
    labelled = type("DataArray", (), {"__module__": "xarray.core", "data": da.from_array(data)})
    image = impulse.denoise(labelled(), METHOD).image
    assert isinstance(image, da.Array)
    np.testing.assert_array_equal(image, impulse.denoise(data, METHOD).image)
