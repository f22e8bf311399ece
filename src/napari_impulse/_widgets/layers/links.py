"""How a layer refers to the channel that it shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._document.document import Channel, Document

if TYPE_CHECKING:
    from ..._document.version import Version

LINK = "impulse_link"
"""Its key in a layer's metadata, which is all that napari tells a writer of a layer's past."""


@dataclass(frozen=True, eq=False, repr=False)
class Link:
    document: Document
    channel: Channel
    data: Any
    """The pixels that the layer was given."""
    version: "Version | None" = None
    """None for the original."""

    def __deepcopy__(self, memo: object) -> "Link":
        """napari copies the metadata with a layer, which must not copy the whole document."""
        return self


def largest_level(layer: Any) -> Any:
    """Return a layer's own array, or the first of its pyramid."""
    return layer.data[0] if layer.multiscale else layer.data


def link_in(metadata: Mapping[str, Any]) -> Link | None:
    link = metadata.get(LINK)
    return link if isinstance(link, Link) else None


def link_of(layer: Any) -> Link | None:
    """None also for a layer that was copied or cropped from another, or given other pixels."""
    link = link_in(layer.metadata)
    return link if link and link.data is largest_level(layer) else None
