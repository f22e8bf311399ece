"""What the formats that Pillow decodes have in common."""

from typing import Any

import numpy as np
import PIL.Image
from PIL import ExifTags

from ..._core.types import Array
from ..image import Image
from ..palette import look_up

METRES_PER_INCH = 0.0254


def pixels_of(opened: PIL.Image.Image) -> tuple[Array, Array | None]:
    """The colours of an opened image, and its palette if it has one."""
    data = np.array(opened)
    if opened.mode == "1":
        return data.view(np.uint8) != 0, None  # Pillow stores True as the byte 255.
    if opened.mode != "P":
        return data, None
    opened.apply_transparency()
    mode = "RGBA" if opened.has_transparency_data else "RGB"
    palette = np.array(opened.getpalette(mode), np.uint8).reshape(-1, len(mode))
    return look_up(data, palette), palette


def details_of(opened: PIL.Image.Image) -> dict[str, Any]:
    """The fields of `Image` that Pillow finds in the same way in every format."""
    dpi = tuple(map(float, opened.info.get("dpi", (0, 0))))
    orientation = opened.getexif().get(ExifTags.Base.Orientation)
    return {
        "dpi": dpi if all(value > 0 for value in dpi) else None,
        "orientation": orientation if orientation in range(1, 9) else 1,
        "icc_profile": opened.info.get("icc_profile"),
    }


def to_pillow(image: Image) -> PIL.Image.Image:
    """For an image whose data are indices if it has a palette."""
    converted = PIL.Image.fromarray(image.data)
    if image.palette is not None:
        converted.putpalette(image.palette.tobytes(), "RGBA"[: image.palette.shape[1]])
    return converted
