"""A camera's fixed defects, as users keep them."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from ..._core.archive import load_archive, save_archive
from ..._core.arrays import as_image
from ..._core.errors import ImpulseError
from ..._core.types import Array, Mask

_KIND = "defect map"
_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class DefectMap:
    """The pixels of a camera that are bad in every frame.

    Pass it as the `defect_map` of ``stack_outliers``, or as the mask of `restore`.

    Parameters
    ----------
    mask : array
        Of one frame's shape, and non-zero where a pixel is bad. A read-only boolean copy is kept.

    Examples
    --------
    >>> DefectMap([[0, 1, 0], [0, 0, 0]])
    <DefectMap: 1 of 2 x 3 pixels>
    """

    mask: Mask

    def __post_init__(self) -> None:
        given = np.asarray(as_image(self.mask, _KIND))
        if given.ndim != 2:
            raise ImpulseError(f"A {_KIND} has two axes, but this one has shape {given.shape}.")
        mask = given != 0
        mask.flags.writeable = False
        object.__setattr__(self, "mask", mask)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.mask, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        rows, columns = self.mask.shape
        return f"<DefectMap: {np.count_nonzero(self.mask):,} of {rows} x {columns} pixels>"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the map to an .npz file, under exactly this name."""
        save_archive(path, _KIND, _VERSION, {"mask": self.mask})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "DefectMap":
        """Read a map that `save` wrote.

        Raises
        ------
        ImpulseError
            If the file cannot be read, is damaged, or holds something else.
        """
        mask = load_archive(path, _KIND, _VERSION, ["mask"])["mask"]
        if not isinstance(mask, np.ndarray) or mask.dtype != bool or mask.ndim != 2:
            raise ImpulseError(f"{path}: is damaged: its mask is not a 2-D array of booleans.")
        return cls(mask)
