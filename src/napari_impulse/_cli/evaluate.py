"""`napari-impulse evaluate`."""

import json
import math
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import _metrics
from .._io.image import Image
from .._io.read import read_image
from .console import progress_bar, say, say_scores
from .options import ChannelAxis, MaxPixels


def evaluate(
    reference: Annotated[Path, typer.Argument(help="The clean image.")],
    image: Annotated[Path, typer.Argument(help="The image to judge.")],
    *,
    noisy: Annotated[
        Path | None, typer.Option(help="The image before cleaning: adds IEF and three shares.")
    ] = None,
    true_map: Annotated[Path | None, typer.Option(help="Where the noise really was.")] = None,
    noise_map: Annotated[
        Path | None, typer.Option(help="What was flagged: with --true-map, adds detection scores.")
    ] = None,
    data_range: Annotated[
        float | None, typer.Option(help="The peak of PSNR and SSIM, if not the stored range.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with null for what is not finite.")
    ] = False,
    channel_axis: ChannelAxis = None,
    max_pixels: MaxPixels = None,
) -> None:
    """Measure a cleaned image against its clean reference."""
    clean = read_image(reference, max_pixels=max_pixels, stream=True).image
    paths = {"image": image, "noisy": noisy, "true_map": true_map, "noise_map": noise_map}
    arrays = {
        name: _arranged_like(clean, read_image(path, max_pixels=max_pixels, stream=True).image)
        for name, path in paths.items()
        if path
    }
    with progress_bar("Measuring") as progress:
        scores = _metrics.evaluate(
            clean.data,
            data_range=clean.white if data_range is None else data_range,
            progress=progress,
            **arrays,
            **clean.channel_options(channel_axis),
        )
    if as_json:
        say(json.dumps({name: v if math.isfinite(v) else None for name, v in scores.items()}))
        return
    say_scores(scores)


def _arranged_like(reference: Image, other: Image) -> Any:
    """A planar TIFF and its PNG hold the same axes in another order."""
    if other.axes == reference.axes or sorted(other.axes) != sorted({*reference.axes}):
        return other.data
    return other.data[:].transpose([other.axes.index(axis) for axis in reference.axes])
