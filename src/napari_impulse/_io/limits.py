"""How many pixels a file may declare, and when it is read on demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._core.parameter import Parameter
from .image import FileProblem, Image

MAX_LOADED_PIXELS = 10**9
MAX_STREAMED_PIXELS = 10**12
STREAMED_FROM_BYTES = 64 * 2**20

MAX_PIXELS = Parameter(
    name="max_pixels",
    kind="int",
    default=None,
    minimum=1,
    help=f"Refuse a file that declares more pixels. By default {MAX_STREAMED_PIXELS:,} where it "
    f"is streamed, and {MAX_LOADED_PIXELS:,} where it must be held in memory.",
)


@dataclass(frozen=True)
class ReadLimits:
    """Pixels are counted over all planes and channels."""

    max_pixels: int | None = None
    stream: bool = False
    whatever_the_size: bool = False

    def __post_init__(self) -> None:
        MAX_PIXELS.check(self.max_pixels)

    def streams(self, size_in_bytes: int) -> bool:
        return self.stream and (self.whatever_the_size or size_in_bytes >= STREAMED_FROM_BYTES)

    def check(self, shape: Sequence[int], *, streamed: bool = False) -> None:
        limit = self.max_pixels or (MAX_STREAMED_PIXELS if streamed else MAX_LOADED_PIXELS)
        if (pixels := math.prod(map(int, shape))) > limit:
            where = "" if streamed or self.max_pixels else " to be held in memory"
            raise FileProblem(
                f"declares {pixels:,} pixels{where}, over the limit of {limit:,}; "
                "--max-pixels raises it"
            )


def within_limits(images: Sequence[Image], limits: ReadLimits) -> list[Image]:
    """Check a file's images while they are still unread, then load them unless they stream."""
    streamed = limits.streams(sum(image.size * image.data.dtype.itemsize for image in images))
    limits.check([sum(image.size for image in images)], streamed=streamed)
    return [
        i if streamed or not i.size else replace(i, data=i.data[()], smaller_levels=())
        for i in images
    ]
