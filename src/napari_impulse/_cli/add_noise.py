"""`napari-impulse add-noise`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from .. import _noise
from .._core.wording import pixels
from .._io.formats.table import format_to_write
from .._io.image import Image
from .._io.problems import naming
from .._io.read import read_image
from .._io.write import map_of, write_image
from .console import note, say
from .options import ChannelAxis, MaxPixels, Overwrite, with_options
from .outputs import prepare_outputs


def _add_noise(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A clean image.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The noisy image to write.")],
    *,
    params: dict[str, Any],
    seed: Annotated[
        int | None, typer.Option(min=0, help="The same seed gives the same noise.")
    ] = None,
    true_map: Annotated[
        Path | None, typer.Option(help="Also write the map of the pixels that were hit.")
    ] = None,
    overwrite: Overwrite = False,
    channel_axis: ChannelAxis = None,
    max_pixels: MaxPixels = None,
) -> None:
    """Add impulse noise to a clean image, to test a method on."""
    file = read_image(source, max_pixels=max_pixels)
    outputs = [output, true_map] if true_map else [output]
    for path in outputs:
        with naming(path):
            format_to_write(path)
    prepare_outputs(outputs, overwrite)
    rng = np.random.default_rng(seed)
    given = {"density": _noise.DENSITY.default} | params
    images, maps = zip(
        *(_noisy(image, rng, image.channel_options(channel_axis) | given) for image in file.images),
        strict=True,
    )
    notes = write_image(output, replace(file, images=images))
    if true_map:
        write_image(true_map, map_of(file, maps))
    say(f"{source} -> {output}: {pixels(sum(int(np.count_nonzero(m)) for m in maps))} hit")
    note(source, notes)


def _noisy(image: Image, rng: np.random.Generator, params: dict[str, Any]) -> tuple[Image, Any]:
    noisy, truth = _noise.add_noise_up_to(image.white, image.data, rng=rng, **params)
    return replace(image, data=noisy), truth


add_noise = with_options(
    _add_noise,
    [_noise.DENSITY, _noise.KIND, *(p for parameters in _noise.KINDS.values() for p in parameters)],
    "Noise",
)
