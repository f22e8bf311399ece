"""The Defect map dock."""

from pathlib import Path
from typing import Any

import numpy as np
from magicgui.widgets import SpinBox

from .._api.defects import find_defects
from .._core.classes import CLASS_COLOURS, TOO_BRIGHT
from .._core.errors import ImpulseError
from .._core.types import Progress
from .._core.wording import pixels
from .._document.settings import CleaningSettings
from .._methods.stack_outliers.defect_map import DefectMap
from .controls.basic import Note, heading, line, row
from .controls.dialogs import ask_what_to_open, ask_where_to_save
from .controls.pickers import ImagePicker, LayerPicker
from .frame.panel import Panel
from .layers.making import add, discard, labels_layer, ring_layer
from .layers.reading import full_resolution, plane_placement, read_source
from .layers.roles import Role, is_defect_map, is_map, is_stack, metadata
from .results.source import Source
from .sections.review import Review

_KIND = "defect map"
_MOST_RINGS = 300
_AUTOMATIC = -1
_ADVICE = (
    "Finds the pixels that are bad in every frame of a stack. Dark frames, flat fields or a "
    "moving scene serve best."
)


class Defects(Panel):
    """Find a camera's fixed defects, keep them in a file, and repair them in other images."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = ImagePicker(self.viewer)
        self.axis = SpinBox(value=_AUTOMATIC, min=_AUTOMATIC, max=31, step=1)
        self.axis.native.setSpecialValueText("automatic")
        self.map = LayerPicker(
            self.viewer, _is_plane_map, prefers=is_defect_map, placeholder="No map yet"
        )
        self.find = self.action("Find defects", self._find, main=True)
        self.open = self.action("Open…", self._open)
        self.store = self.action("Save…", self._save)
        self.repair = self.action("Repair these pixels", self._repair, main=True)
        self.review = Review(self)
        self._rings: Any = None
        self._file: tuple[Path, DefectMap] | None = None
        self.fill(
            row("Image", self.image),
            heading("Make a map"),
            Note(_ADVICE, quiet=True),
            row(
                "Frame axis",
                self.axis,
                "The axis along which the frames follow each other. By default the longest.",
            ),
            self.find,
            heading("Use a map"),
            row("Map", self.map, "A 2-D Labels layer. You can paint and erase in it."),
            line(self.open, self.store),
            self.repair,
            self.status,
            self.review,
        )
        self.closing.connect(self._drop_rings)

    def _find(self) -> None:
        source, axis = read_source(self.image.value), self.axis.value
        if not is_stack(source.layer):
            raise ImpulseError(f"{source.name} is one frame: finding defects needs a stack.")
        axis = _longest_axis(source) if axis == _AUTOMATIC else axis

        def work(progress: Progress) -> DefectMap:
            return find_defects(
                source.data, axis=axis, channel_axis=source.channel_axis, progress=progress
            )

        facts = {"method": "find_defects", "params": {"axis": axis}, "source": source.name}
        self.run(
            "Looking for defects…",
            work,
            lambda found: self._show(found, f"{source.name} defects", source, facts),
        )

    def _open(self) -> None:
        if (path := ask_what_to_open(self, _KIND, ".npz")) is None:
            return
        source = None if self.image.value is None else read_source(self.image.value)

        def opened(defects: DefectMap) -> None:
            self._file = path, defects
            self._show(defects, path.stem, source, {"source": str(path)})

        self.run("Opening…", lambda progress: DefectMap.load(path), opened)

    def _show(
        self, defects: DefectMap, name: str, source: Source | None, facts: dict[str, Any]
    ) -> None:
        fits = source and source.layout.plane_shape == defects.mask.shape
        placement = plane_placement(source) if source and fits else {}
        layer = labels_layer(
            defects.mask.astype(np.uint8),
            placement,
            name,
            metadata(Role.DEFECT_MAP, **facts),
            {1: "defect"},
            {1: CLASS_COLOURS[TOO_BRIGHT]},
        )
        self.review.leave()
        self._drop_rings()
        add(self.viewer, layer, select=True)
        count = int(np.count_nonzero(defects.mask))
        if 0 < count <= _MOST_RINGS:
            positions, side = np.argwhere(defects.mask), max(defects.mask.shape)
            rings = ring_layer(positions, side, placement, f"{name} spots")
            self._rings = add(self.viewer, rings)
        self.status.say(f"The map has {pixels(count)}.")

    def _drop_rings(self) -> None:
        discard(self.viewer, self._rings)

    def _chosen(self) -> DefectMap:
        if self.map.value is None:
            raise ImpulseError("Find defects in a stack, or open a saved map, first.")
        return DefectMap(full_resolution(self.map.value))

    def _save(self) -> None:
        defects = self._chosen()
        if path := ask_where_to_save(self, self.map.value.name, _KIND, ".npz"):

            def write(path: Path) -> None:
                defects.save(path)
                self._file = path, defects

            self.save(path, write, "For Batch, choose it under Stack outliers in Denoise.")

    def _repair(self) -> None:
        """A map that is as it was saved goes by its file, which the command line can name too."""
        defects = self._chosen()
        given: str | DefectMap = defects
        if self._file and self._file[0].is_file() and np.array_equal(self._file[1], defects):
            given = str(self._file[0])
        self.review.clean(
            self.image.value, CleaningSettings("stack_outliers", {"defect_map": given})
        )
        self._drop_rings()
        self.map.value.visible = False


def _longest_axis(source: Source) -> int:
    """Never that of the channels, whose planes do not show the same scene."""
    layout = source.layout
    axes = [axis for axis in layout.index_axes if axis != layout.channel_axis]
    return max(axes, key=lambda axis: layout.shape[axis], default=0)


def _is_plane_map(layer: Any) -> bool:
    return is_map(layer) and layer.ndim == 2
