"""Read a TIFF as images: one for each series that it describes, or each run of like pages."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, RESUNIT, TIFF, TiffFile, TiffPage

from ..._core.types import Array
from ..image import FileProblem, Image
from ..limits import ReadLimits
from ..palette import look_up
from . import tiff_metadata
from .jpeg import SMEARED
from .ome_planes import stacks_in_file
from .tiff_details import (
    COLOUR_MAP,
    DESCRIPTION,
    Tag,
    TiffDetails,
    carried_tags,
    complement,
    dropped_tags,
)
from .tiff_frames import InvertedFrames, frames_of, is_planar_jpeg, is_raw, segment_shape
from .tiff_log import captured, decoding
from .tiff_structure import check_directories, described_pixels
from .unread import CAMERA_RAW

_UNDESCRIBED = ("generic", "uniform")
_DIALECTS = ("imagej", "ome", "shaped")
_JPEG = (COMPRESSION.OJPEG, COMPRESSION.JPEG, COMPRESSION.ALT_JPEG, COMPRESSION.JPEG_LOSSY)
_PLAIN_COLOURS = (*(PHOTOMETRIC(code) for code in range(4)), PHOTOMETRIC.MASK)
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)


@dataclass
class _Run:
    """Pages that make one image."""

    pages: list[Any]
    shape: tuple[int, ...]
    axes: str
    tags: tuple[tuple[Tag, ...], ...]
    series: Any = None
    calibration: dict[str, Any] = field(default_factory=dict)
    kind: str = "generic"
    page_order: tuple[int, ...] = ()

    @property
    def key(self) -> TiffPage:
        page: TiffPage = self.pages[0].keyframe
        return page

    @property
    def size_in_bytes(self) -> int:
        return math.prod(self.shape) * np.dtype(self.key.dtype).itemsize


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    check_directories(path, notes)
    with captured(), _open(path, notes) as tiff:
        first = tiff.pages.first
        _check_not_raw(first)
        limits.check(first.shape, streamed=limits.stream)
        runs = _runs(tiff, notes)
        sizes = [math.prod(run.shape) for run in runs]
        large = limits.streams(sum(run.size_in_bytes for run in runs))
        streamed = [large and run.key.imagedepth == 1 and _palette(run) is None for run in runs]
        limits.check([sum(sizes)], streamed=any(streamed))
        limits.check([sum(n for n, lazy in zip(sizes, streamed, strict=True) if not lazy)])
        for run in runs:
            _check_segments(run, limits, notes)
        return [_image(path, run, lazy, notes) for run, lazy in zip(runs, streamed, strict=True)]


def _check_not_raw(first: TiffPage) -> None:
    """The first page of a camera's raw file is a thumbnail, with the image in a SubIFD."""
    behind = [page.aspage() for page in first.pages or ()]
    if first.is_dng or any(page.photometric == PHOTOMETRIC.CFA for page in behind):
        raise CAMERA_RAW.problem
    if any(page.size > first.size for page in behind):
        raise FileProblem("has its image in a SubIFD behind a thumbnail; save it as a plain TIFF")


def _open(path: Path, notes: list[str]) -> TiffFile:
    with TiffFile(path) as tiff:
        xml = tiff.ome_metadata or ""
    if not tiff_metadata.spans_files(xml):
        # tifffile would look for the pixels under the name that the file had when it was written.
        unlinked = tiff_metadata.unlinked_ome(xml.encode()).decode()
        return TiffFile(path, is_mmstack=False, omexml=unlinked or None)
    notes.append("This is one file of an OME set: its description names the others as they were.")
    return TiffFile(path, is_ome=False, is_mmstack=False)


def _runs(tiff: TiffFile, notes: list[str]) -> list[_Run]:
    first = tiff.pages.first
    if first.is_micromanager:
        notes.append("Not kept: Micro-Manager's own index, summary and display settings.")
    in_a_set = first.is_ome and tiff_metadata.spans_files(first.description)
    if (in_a_set or (first.is_ome and first.is_micromanager)) and (
        runs := _listed_runs(tiff, in_a_set)
    ):
        return runs
    promised = 0 if in_a_set else described_pixels(first)
    described = bool(tiff.series) and tiff.series[0].kind not in _UNDESCRIBED
    runs = _series_runs(tiff, notes) if described else _page_runs(tiff)
    if promised > sum(math.prod(run.shape) for run in runs):
        raise FileProblem("is truncated: it lacks pixels that its description lists")
    if promised and not described:
        notes.append("Its description does not fit its pages, so their axes are not known.")
    return runs


def _listed_runs(tiff: TiffFile, in_a_set: bool) -> list[_Run]:
    """The planes that an OME-XML places in this file. Each page keeps its place and its tags."""
    xml, runs = tiff.pages.first.description, []
    calibrations = tiff_metadata.ome_calibrations(xml)
    for stack in stacks_in_file(xml, tiff.filename, len(tiff.pages)):
        pages = [tiff.pages[number].aspage() for number in stack.pages]
        if len({page.hash for page in pages}) > 1:
            return []
        order = tuple(np.argsort(stack.pages).tolist())
        tags = tuple(carried_tags(pages[plane]) for plane in order)
        if not in_a_set:
            tags = (_redescribed(tags[0], tiff_metadata.unlinked_ome), *tags[1:])
        calibration = calibrations[stack.image]
        for name in ("channel_names", "channel_colours"):
            calibration[name] = tuple(
                v for c, v in enumerate(calibration[name]) if c in stack.channels
            )
        shape, axes = stack.shape + pages[0].shape, stack.axes + pages[0].axes
        runs.append(_Run(pages, shape, axes, tags, None, calibration, "ome", order))
    return runs


def _page_runs(tiff: TiffFile) -> list[_Run]:
    def likeness(page: TiffPage) -> tuple[Any, ...]:
        shown = (page.tags.valueof(name) for name in ("Orientation", "InterColorProfile"))
        colours = None if page.colormap is None else page.colormap.tobytes()
        resolution = tiff_metadata.stored_resolution(page), page.resolutionunit
        return page.hash, page.subfiletype, colours, *resolution, *shown

    runs = []
    for _, like in groupby((page.aspage() for page in tiff.pages), likeness):
        pages = list(like)
        shape, axes = _stacked(len(pages), pages[0])
        runs.append(_Run(pages, shape, axes, tuple(map(carried_tags, pages))))
    return runs


def _stacked(count: int, page: TiffPage) -> tuple[tuple[int, ...], str]:
    return ((count, *page.shape), f"I{page.axes}") if count > 1 else (page.shape, page.axes)


def _series_runs(tiff: TiffFile, notes: list[str]) -> list[_Run]:
    runs = [_series_run(series) for series in tiff.series]
    kind, page_counts = runs[0].kind, [math.prod(run.shape) // run.key.size for run in runs]
    if kind == "imagej":
        runs[0].calibration = tiff_metadata.imagej_calibration(
            runs[0].key, tiff.imagej_metadata or {}
        )
    elif kind == "ome":
        calibrations = tiff_metadata.ome_calibrations(tiff.ome_metadata or "")
        if len(calibrations) != len(runs):
            raise FileProblem("is damaged (its OME description does not match its pages)")
        for run, calibration in zip(runs, calibrations, strict=True):
            run.calibration = calibration
        relocate = partial(tiff_metadata.relocated_ome, page_counts=page_counts)
        runs[0].tags = (_redescribed(runs[0].tags[0], relocate), *runs[0].tags[1:])
    elif kind not in _DIALECTS:
        notes.append(f"The {kind.upper()} metadata is not kept.")
    if (surplus := len(tiff.pages) - sum(page_counts)) > 0:
        notes.append(f"Not kept: {surplus} pages that are not part of a full-size image.")
    return runs


def _series_run(series: Any) -> _Run:
    key, shape, axes = series.keyframe, series.shape, series.axes
    pages = [key] if series.dataoffset else list(series.pages)
    if any(page is None for page in pages):
        raise FileProblem("is truncated: it lacks pages that its description lists")
    if shape[-key.ndim :] != key.shape:
        shape, axes = _stacked(math.prod(shape) // key.size, key)
    elif "S" in key.axes or not {"X", "Y"} <= {*axes}:
        lead = "".join("Q" if axis in "YXS" else axis for axis in axes[: -key.ndim])
        axes = lead + key.axes
    tags = carried_tags(key)
    if series.kind not in _DIALECTS:
        tags = tuple(tag for tag in tags if tag[0] < 2**15 and tag[0] != DESCRIPTION)
    # Micro-Manager notes on each page when and where it was taken.
    later = [carried_tags(page.aspage()) for page in pages[1:] if key.is_micromanager]
    return _Run(pages, shape, axes, (tags, *later), series, kind=series.kind)


def _redescribed(tags: tuple[Tag, ...], change: Callable[[bytes], bytes]) -> tuple[Tag, ...]:
    return tuple((*t[:3], change(t[3]), True) if t[0] == DESCRIPTION else t for t in tags)


def _check_segments(run: _Run, limits: ReadLimits, notes: list[str]) -> None:
    """tifffile would fill what is missing with zeros."""
    key, end = run.key, run.key.parent.filehandle.size
    if key.dtype is None or key.compression not in TIFF.DECOMPRESSORS:
        raise FileProblem("uses a sample format or compression that cannot be decoded")
    if key.samplesperpixel < TIFF.PHOTOMETRIC_SAMPLES.get(key.photometric, math.inf):
        raise FileProblem("is damaged (its colour model is unknown or does not fit its samples)")
    if not is_raw(key):
        limits.check((*segment_shape(key), key.shaped[-1]))
    start = run.series and run.series.dataoffset
    ends = [start + run.size_in_bytes] if start else []
    for page in run.pages:
        if len(page.dataoffsets) < math.prod(key.chunked) or (
            is_raw(key) and sum(page.databytecounts) < key.nbytes
        ):
            raise FileProblem("is truncated or damaged (it holds fewer pixels than it declares)")
        if not all(page.databytecounts):
            notes.append("Strips or tiles that were never written are filled with 0.")
        ends.append(max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))))
    if max(ends) > end:
        raise FileProblem("is truncated: it ends before its pixels do")


def _palette(run: _Run) -> Array | None:
    """The colours of an indexed image. In ImageJ and OME, a table only displays measurements."""
    key = run.key
    if key.photometric != PHOTOMETRIC.PALETTE or key.colormap is None or key.samplesperpixel > 1:
        return None
    if run.kind == "ome" or key.parent.pages.first.is_imagej:
        return None
    colours: Array = key.colormap.T[: 2**key.bitspersample]
    if colours.max() < 256:
        colours = colours.astype(np.uint8)
    elif np.all(colours % 257 == 0) or np.all(colours % 256 == 0):
        colours = (colours >> 8).astype(np.uint8)
    return colours


def _pixels(path: Path, run: _Run, streamed: bool) -> Any:
    if streamed or is_planar_jpeg(run.key):
        start = run.series and run.series.dataoffset
        frames = frames_of(path.absolute(), run.pages, run.shape, start)
        return frames if streamed else frames[:]
    with decoding():  # Which listens on this thread only.
        if run.series:
            return run.series.asarray(maxworkers=1).reshape(run.shape)
        return np.stack([page.asarray(maxworkers=1) for page in run.pages]).reshape(run.shape)


def _image(path: Path, run: _Run, streamed: bool, notes: list[str]) -> Image:
    key, data, palette = run.key, _pixels(path, run, streamed), _palette(run)
    details = _details(run)
    narrow = data.dtype.kind == "u" and isinstance(key.bitspersample, int)
    narrow = narrow and key.bitspersample < 8 * data.dtype.itemsize
    white = 2**key.bitspersample - 1 if narrow and palette is None else None
    axes = run.axes
    if details.inverted and streamed:
        data = InvertedFrames(data.path, data.shape, data.dtype, data.interleaved, data, white)
    elif details.inverted:
        data = complement(data, white)
    elif palette is not None:
        data = look_up(data, palette)
        axes = axes.ljust(data.ndim, "S")
        tags = tuple(tuple(tag for tag in page if tag[0] != COLOUR_MAP) for page in run.tags)
        details = replace(details, tags=tags, index_bits=key.bitspersample)
    if key.compression in _JPEG:
        notes.append(SMEARED)
    if lost := dropped_tags(key):
        notes.append(f"Not kept: {', '.join(lost)}.")
    orientation = key.tags.valueof("Orientation")
    return Image(
        data,
        axes,
        alpha=bool(key.extrasamples) and key.extrasamples[-1] in _ALPHAS,
        white=white,
        palette=palette,
        dpi=None if run.calibration.get("spacing") else tiff_metadata.dpi_of(key),
        orientation=int(orientation) if orientation in range(1, 9) else 1,
        icc_profile=key.iccprofile,
        ome=key.parent.pages.first.is_ome,
        native=details,
        native_only=_native_only(run, details),
        **run.calibration,
    )


def _details(run: _Run) -> TiffDetails:
    key, tiff = run.key, run.key.parent
    decoded_to_rgb = key.photometric == PHOTOMETRIC.YCBCR and key.compression in _JPEG
    decoded_to_rgb = decoded_to_rgb and not is_planar_jpeg(key)
    has_complement = key.dtype is not None and key.dtype.kind != "f" and key.samplesperpixel == 1
    return TiffDetails(
        photometric=PHOTOMETRIC.RGB if decoded_to_rgb else key.photometric,
        # In ImageJ, min-is-white is one more way to display measurements.
        inverted=key.photometric == PHOTOMETRIC.MINISWHITE
        and has_complement
        and run.kind != "imagej",
        interleaved=key.shaped[-1] > 1,
        planar=key.shaped[0] > 1,
        extra_samples=tuple(key.extrasamples) or None,
        compression=key.compression,
        predictor=key.predictor != 1,
        tile=segment_shape(key) if key.is_tiled else None,
        resolution=tiff_metadata.stored_resolution(key),
        resolution_unit=key.resolutionunit if key.resolutionunit in tuple(RESUNIT) else None,
        byte_order=tiff.byteorder,
        big=tiff.is_bigtiff,
        one_page=run.kind in _DIALECTS and bool(run.series and run.series.is_truncated),
        tags=run.tags,
        page_order=run.page_order,
        metadata={"axes": run.axes} if run.series and run.kind not in _DIALECTS else None,
    )


def _native_only(run: _Run, details: TiffDetails) -> tuple[str, ...]:
    key = run.key
    shown_otherwise = (
        key.photometric == PHOTOMETRIC.MINISWHITE and not details.inverted,
        key.photometric == PHOTOMETRIC.PALETTE and details.index_bits is None,
    )
    present = {
        "ImageJ metadata": run.kind == "imagej",
        "OME metadata": run.kind == "ome",
        "description": run.kind == "generic" and key.description,
        "display colours": any(shown_otherwise),
        "colour space": details.photometric not in _PLAIN_COLOURS,
        "premultiplication of alpha": EXTRASAMPLE.ASSOCALPHA in key.extrasamples,
        "georeferencing": key.is_geotiff,
    }
    return tuple(name for name, there in present.items() if there)
