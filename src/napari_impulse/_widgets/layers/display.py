"""The layers that show one outcome: the cleaned image, its map, and aids to checking them."""

from enum import StrEnum
from typing import Any

from napari.layers import Labels
from psygnal import Signal

from ..._core.arrays import is_lazy
from ..files.lineage import GIVEN_BACK, LINEAGE, lineage_of
from ..results.giving_back import given_back_mask
from ..results.outcome import Outcome
from ..results.spots import Spot
from .making import add, discard, image_layer, map_layer, ring_layer, thinned
from .roles import CHANNEL_MAP, Role, identity, metadata
from .stacking import place_for, show_alone, uncover
from .view import pixels_behind, shown_box

_MOST_PIXELS_AT_ONCE = 2**22
"""So many are cleaned in about a second, for which the window would be frozen."""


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
    if outcome.given_back:
        facts[GIVEN_BACK] = given_back_mask(outcome)
    if source.rgb and role is Role.NOISE_MAP:
        facts[CHANNEL_MAP] = result.noise_map
    return facts


def _with_levels(layer: Any, data: Any) -> Any:
    if not layer.multiscale:
        return data
    smaller = list(layer.data)[1:]
    return [data, *(smaller if is_lazy(data) else thinned(data, smaller))]


class Display:
    """A preview's layers are aids."""

    changed = Signal()
    """Its outcome is another, or has been withheld or released."""
    updated = Signal()
    """Its layers hold other pixels."""
    touched = Signal()
    """It was kept, let go or renamed."""
    claimed = Signal()
    """A dock has begun to review it, so any other must stop."""

    def __init__(self, viewer: Any, outcome: Outcome, *, preview: bool = False) -> None:
        self.viewer, self.outcome, self.preview = viewer, outcome, preview
        self.image: Any = None
        self.map: Any = None
        self.rings: Any = None
        self.kept = False
        """Whether it stays when its source is cleaned again."""
        self._before: Any = None
        self._ringed: list[Spot] = []
        self._withheld: list[Any] = []

    @property
    def name(self) -> str:
        return str((self.image if self.holds(self.image) else self.map).name)

    @property
    def removed(self) -> bool:
        """Whether the user has removed both the image and the map."""
        return not (self.holds(self.image) or self.holds(self.map))

    @property
    def too_slow(self) -> bool:
        """Whether napari, to draw the present view, would clean many planes on the GUI thread."""
        source = self.outcome.source
        if not source.lazy or self.removed:
            return False
        return pixels_behind(source, shown_box(self.viewer, source)) > _MOST_PIXELS_AT_ONCE

    def holds(self, layer: Any) -> bool:
        return layer is not None and layer in self.viewer.layers

    def keep(self, kept: bool = True) -> None:
        self.kept = kept
        self.touched.emit()

    def add_layers(self, *, with_image: bool = True) -> None:
        """Add, or add again, the image and the map, both hidden."""
        outcome, source, viewer = self.outcome, self.outcome.source, self.viewer
        if with_image and not self.holds(self.image):
            name = f"{source.name} {'preview' if self.preview else 'cleaned'}"
            self.image = self._add_image(outcome.result.image, name, self._facts(Role.CLEANED))
            self.image.events.name.connect(self._worked_on)
        if not self.holds(self.map):
            name = f"{source.name} {'preview' if self.preview else 'noise'} map"
            layer = map_layer(source, outcome.overlay, name, self._facts(Role.NOISE_MAP))
            self.map = add(viewer, layer, visible=False)
            self.map.events.paint.connect(self._worked_on)
            self.map.events.name.connect(self._worked_on)
        elif with_image and viewer.layers.index(self.map) < viewer.layers.index(self.image):
            viewer.layers.move(viewer.layers.index(self.map), len(viewer.layers))

    def update(self, outcome: Outcome) -> None:
        """Show another outcome for the same source in the same layers."""
        self.outcome, self._ringed = outcome, []
        for layer, data, facts in (
            (self.image, outcome.result.image, self._facts(Role.CLEANED)),
            (self.map, outcome.overlay, self._facts(Role.NOISE_MAP)),
            (self._before, outcome.source.data, self._facts(Role.AID)),
        ):
            if self.holds(layer):
                layer.data = _with_levels(layer, data)
                layer.metadata, layer.translate = facts, outcome.source.placement["translate"]
        self.add_layers()
        self.updated.emit()
        self.changed.emit()

    def learn(self, outcome: Outcome) -> None:
        """Take an outcome that knows more of the same pixels."""
        self.outcome = outcome
        self.changed.emit()

    def show(self, view: View) -> None:
        """Before is a layer of its own, so that it has the contrast of the result."""
        if view is View.BEFORE and self.holds(self.image):
            self._place_before()
        picture = self._before if view is View.BEFORE else self.image
        wanted = [
            layer
            for layer in (picture, self.map)[: 1 + (view is View.CHANGES)]
            if self.holds(layer)
        ]
        own = identity(self.outcome.source.layer)
        for layer in self.viewer.layers:
            its_map = isinstance(layer, Labels) and layer.metadata.get("source_id") == own
            if layer not in wanted and (its_map or layer in (self._before, self.image)):
                layer.visible = False
        if view is not View.BEFORE and self.too_slow:
            self._withheld = wanted
            uncover(self.viewer, self.outcome.source.layer, but=self.image)
        else:
            self._withheld = []
            self._reveal(wanted)

    def withhold(self) -> bool:
        """Hide what would be too slow to draw, and say whether anything was hidden."""
        showing = [layer for layer in (self.image, self.map) if self.holds(layer) and layer.visible]
        if not (showing and self.too_slow):
            return False
        for layer in showing:
            layer.visible = False
        self._withheld = showing
        return True

    def release(self) -> None:
        """Once napari has taken the new view: show what was withheld, or else the source."""
        if self._withheld and self.too_slow:
            uncover(self.viewer, self.outcome.source.layer, but=self.image)
        elif self._withheld:
            withheld, self._withheld = self._withheld, []
            self._reveal([layer for layer in withheld if self.holds(layer)])
        if self.outcome.source.lazy:
            self.changed.emit()

    def ring(self, spots: list[Spot]) -> None:
        source, positions = self.outcome.source, [spot.position for spot in spots]
        if spots and not self.holds(self.rings):
            side = max((source.whole or source).layout.plane_shape)
            layer = ring_layer(positions, side, source.placement, f"{source.name} spots")
            self.rings = add(self.viewer, layer)
        elif spots and spots != self._ringed:
            self.rings.data, self.rings.selected_data = positions, set()
            self.rings.translate = source.placement["translate"]
        if self.holds(self.rings):
            self.rings.visible = bool(spots)
        self._ringed = spots

    def leave(self) -> None:
        """Take the aids away, and leave a result showing."""
        if self.preview:
            self.remove()
            return
        if self.holds(self._before) and self._before.visible:
            self.show(View.AFTER)
        discard(self.viewer, self._before, self.rings)

    def remove(self) -> None:
        if any(map(self.holds, layers := (self._before, self.rings, self.image, self.map))):
            discard(self.viewer, *layers)
            uncover(self.viewer, self.outcome.source.layer)

    def _reveal(self, layers: list[Any]) -> None:
        for layer in layers:
            if layer is self.map:
                layer.visible = True
            else:
                show_alone(self.viewer, self.outcome.source.layer, layer)

    def _worked_on(self, event: Any) -> None:
        """The user's work on a result is never thrown away unasked."""
        self.keep()

    def _place_before(self) -> None:
        if not self.holds(self._before):
            self._before = self._add_image(
                self.outcome.source.data, "before", self._facts(Role.AID)
            )
        for name in ("contrast_limits", "gamma", "colormap", "blending", "opacity"):
            setattr(self._before, name, getattr(self.image, name))

    def _add_image(self, data: Any, name: str, facts: dict[str, Any]) -> Any:
        source = self.outcome.source
        layer = image_layer(source, data, name, facts, self.outcome.limits)
        return add(
            self.viewer, layer, visible=False, at=place_for(self.viewer, source.layer, layer)
        )

    def _facts(self, role: Role) -> dict[str, Any]:
        return facts_of(self.outcome, Role.AID if self.preview else role)
