"""The layers that show one outcome: the cleaned image, its map, and aids to checking them."""

from enum import StrEnum
from typing import Any

from napari.layers import Image, Labels

from ..files.lineage import LINEAGE, lineage_of
from ..results.outcome import Outcome
from ..results.spots import Spot
from .making import COVERING, add, cover, discard, image_layer, map_layer, ring_layer
from .roles import CHANNEL_MAP, Role, identity, metadata


class View(StrEnum):
    BEFORE = "Before"
    AFTER = "After"
    CHANGES = "Changes"


def facts_of(outcome: Outcome, role: Role) -> dict[str, Any]:
    source, result = outcome.source, outcome.result
    facts = metadata(
        role,
        method=result.method,
        params=result.params,
        source=source.name,
        source_id=identity(source.layer),
    )
    if source.box:
        facts["box"] = [(side.start, side.stop) for side in source.box]
    if role is Role.CLEANED:
        facts[LINEAGE] = lineage_of(source, result)
    if source.rgb and role is Role.NOISE_MAP:
        facts[CHANNEL_MAP] = result.noise_map
    return facts


class Display:
    """A preview's layers are aids, and cover the source whatever its blending."""

    def __init__(self, viewer: Any, outcome: Outcome, *, preview: bool = False) -> None:
        self.viewer, self.outcome, self.preview = viewer, outcome, preview
        self.image: Any = None
        self.map: Any = None
        self.rings: Any = None
        self._before: Any = None
        self._ringed: list[Spot] = []

    @property
    def removed(self) -> bool:
        """Whether the user has removed both the image and the map."""
        return not (self._holds(self.image) or self._holds(self.map))

    def add_layers(self, *, with_image: bool = True) -> None:
        """Add, or add again, the image and the map. Earlier maps of the source are hidden."""
        outcome, source, viewer = self.outcome, self.outcome.source, self.viewer
        for layer in viewer.layers:
            ours = layer.metadata.get("source_id") == identity(source.layer)
            if ours and isinstance(layer, Labels) and layer is not self.map:
                layer.visible = False
        if with_image and not self._holds(self.image):
            name = f"{source.name} {'preview' if self.preview else 'cleaned'}"
            self.image = self._add_image(outcome.result.image, name, self._facts(Role.CLEANED))
            if not self.preview:
                viewer.layers.selection.active = self.image
                cover(source, self.image)
        if not self._holds(self.map):
            name = f"{source.name} {'preview' if self.preview else 'noise'} map"
            layer = map_layer(source, outcome.overlay, name, self._facts(Role.NOISE_MAP))
            self.map = add(viewer, layer, visible=False)
        elif with_image and viewer.layers.index(self.map) < viewer.layers.index(self.image):
            viewer.layers.move(viewer.layers.index(self.map), len(viewer.layers))

    def update(self, outcome: Outcome) -> None:
        """Show another outcome for the same source in the same layers."""
        self.outcome, self._ringed = outcome, []
        for layer, data, role in (
            (self.image, outcome.result.image, Role.CLEANED),
            (self.map, outcome.overlay, Role.NOISE_MAP),
            (self._before, outcome.source.data, Role.AID),
        ):
            if self._holds(layer):
                layer.data, layer.metadata = data, self._facts(role)
                layer.translate = outcome.source.placement["translate"]
        self.add_layers()

    def show(self, view: View, ringed: list[Spot]) -> None:
        """Before is a layer of its own, so that it has the contrast of the result."""
        if view is View.BEFORE and self._holds(self.image):
            self._place_before()
        for layer, visible in (
            (self._before, view is View.BEFORE),
            (self.image, view is not View.BEFORE),
            (self.map, view is View.CHANGES),
        ):
            if self._holds(layer):
                layer.visible = visible
        self._ring(ringed)

    def leave(self) -> None:
        """Take the aids away, and leave a result showing."""
        if self._holds(self._before) and self._before.visible and self._holds(self.image):
            self.image.visible = True
        discard(self.viewer, self._before, self.rings, *[self.image, self.map] * self.preview)

    def _place_before(self) -> None:
        if not self._holds(self._before):
            self._before = self._add_image(self.outcome.source.data, "before", metadata(Role.AID))
        for name in ("contrast_limits", "gamma", "colormap"):
            setattr(self._before, name, getattr(self.image, name))

    def _ring(self, spots: list[Spot]) -> None:
        source, positions = self.outcome.source, [spot.position for spot in spots]
        if spots and not self._holds(self.rings):
            side = max((source.whole or source).layout.plane_shape)
            layer = ring_layer(positions, side, source.placement, f"{source.name} spots")
            self.rings = add(self.viewer, layer)
        elif spots and spots != self._ringed:
            self.rings.data, self.rings.selected_data = positions, set()
            self.rings.translate = source.placement["translate"]
        if self._holds(self.rings):
            self.rings.visible = bool(spots)
        self._ringed = spots

    def _add_image(self, data: Any, name: str, facts: dict[str, Any]) -> Any:
        """Above every image, but under the user's shapes, points and labels."""
        source, layers = self.outcome.source, self.viewer.layers
        covered = [
            at for at, old in enumerate(layers) if isinstance(old, Image) or old is source.layer
        ]
        look = COVERING if self.preview else {}
        layer = image_layer(source, data, name, facts, self.outcome.limits, **look)
        return add(self.viewer, layer, at=max(covered, default=-1) + 1)

    def _facts(self, role: Role) -> dict[str, Any]:
        return facts_of(self.outcome, Role.AID if self.preview else role)

    def _holds(self, layer: Any) -> bool:
        return layer is not None and layer in self.viewer.layers
