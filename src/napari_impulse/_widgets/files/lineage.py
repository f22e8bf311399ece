"""What a layer remembers of the file and the layers that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._api.results import Result
from ..inputs.source import Source

if TYPE_CHECKING:
    from ..._io.views import View

LINEAGE = "impulse_lineage"
"""Its key in a layer's metadata, which is all that napari tells a writer of a layer's past."""

GIVEN_BACK = "given_back"
"""The key of the mask of pixels that the user has given their original values back."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Lineage:
    path: Path | None
    opened: Any
    """The pixels of the first layer in the line."""
    opened_id: object
    """The same for all layers in the line."""
    view: "View | None" = None
    """Where `opened` lies in the file, if our reader opened it."""
    is_alpha: bool = False
    corner: tuple[int, ...]
    """Where this layer lies in `opened`."""
    under: tuple[tuple[tuple[int, ...], Any], ...] = ()
    """The corners and pixels of what surrounds a layer that is only a part, from the bottom up."""
    before: Any = None
    result: Result | None = None
    """Of the cleaning that made this layer from `before`."""
    channel_axis: int | None = None
    cleanings: int = 0

    def __deepcopy__(self, memo: object) -> "Lineage":
        """napari copies the metadata with a layer, which must not copy all these pixels."""
        return self


def first_of_line(data: Any, path: Path | None, opened_id: object) -> Lineage:
    return Lineage(path=path, opened=data, opened_id=opened_id, corner=(0,) * len(data.shape))


def lineage_in(metadata: Mapping[str, Any], data: Any) -> Lineage | None:
    """None also for a layer that was split or cropped from another, and got its metadata."""
    found = metadata.get(LINEAGE)
    if not isinstance(found, Lineage):
        return None
    own = found.opened if found.result is None else found.result.image
    return found if (own.shape, own.dtype) == (data.shape, data.dtype) else None


def lineage_of(source: Source, result: Result) -> Lineage:
    """That of the layer which shows a result."""
    whole, layer = source.whole or source, source.layer
    path = Path(layer.source.path) if layer.source.path else None
    parent = lineage_in(layer.metadata, whole.data)
    parent = parent or first_of_line(whole.data, path, layer.unique_id)
    starts = dict(enumerate(side.start for side in source.box or ()))
    return replace(
        parent,
        corner=tuple(at + starts.get(axis, 0) for axis, at in enumerate(parent.corner)),
        under=(*parent.under, (parent.corner, whole.data)) if source.box else parent.under,
        before=source.data,
        result=result,
        channel_axis=source.channel_axis,
        cleanings=parent.cleanings + 1,
    )
