"""How often each block of pixels occurs on clean pages."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from ...._core.archive import load_archive, save_archive
from ...._core.errors import ImpulseError
from ...._core.parameter import Parameter
from ...._core.types import Array

BLOCK_SIZE = Parameter(
    name="block_size",
    kind="int",
    default=4,
    unit="pixels",
    minimum=2,
    maximum=5,
    help="The side of a block. Larger blocks need more training pages and more time.",
)
DEFAULT_PRIOR_PATH = Path(__file__).with_name("default_prior.npz")

_KIND = "block prior"
_VERSION = 1


@dataclass(frozen=True, eq=False)
class Prior:
    """What the ``block_prior`` method knows of clean pages. `train_prior` makes one.

    Attributes
    ----------
    block_size : int
        The side of a block, in pixels.
    patterns : ndarray of int
        The blocks seen, in ascending order. Bit ``row * block_size + column`` is set for ink.
    counts : ndarray of int
        How often each was seen.
    """

    block_size: int
    patterns: Array = field(repr=False)
    counts: Array = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write an .npz file that this and all later releases can `load`."""
        arrays = {"block_size": self.block_size, "patterns": self.patterns, "counts": self.counts}
        save_archive(path, _KIND, _VERSION, arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Prior":
        """Read a file that `save` wrote.

        Raises
        ------
        ImpulseError
            If the file is missing, damaged, not a prior, or from a later release.
        """
        stored = load_archive(path, _KIND, _VERSION, ("block_size", "patterns", "counts"))
        if not _is_prior(**stored):
            raise ImpulseError(f"{path}: is damaged, or is not a {_KIND} file.")
        return cls(int(stored["block_size"]), stored["patterns"], stored["counts"])


def _is_prior(block_size: Array, patterns: Array, counts: Array) -> bool:
    arrays = (block_size, patterns, counts)
    if not all(isinstance(array, np.ndarray) and array.dtype.kind in "iu" for array in arrays):
        return False
    try:
        size = BLOCK_SIZE.check(block_size[()])
    except ImpulseError:
        return False
    return bool(
        patterns.ndim == 1
        and patterns.shape == counts.shape
        and patterns.size > 0
        and np.all(patterns[1:] > patterns[:-1])
        and 0 <= int(patterns[0]) <= int(patterns[-1]) < 2 ** (size * size)
        and np.all(counts > 0)
    )
