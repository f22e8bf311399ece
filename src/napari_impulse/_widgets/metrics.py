"""The Metrics dock."""

from dataclasses import dataclass
from typing import Any

from magicgui.widgets import LineEdit

from .._core.errors import ImpulseError
from .._core.types import Progress
from .._document.boxes import cut
from .._metrics import evaluate
from .controls.basic import Fold, Note, row
from .controls.parameters import typed_number
from .controls.pickers import LayerPicker, LayerTicks
from .controls.table import ResultTable
from .frame.drawer import Drawer
from .frame.panel import Panel
from .layers.reading import full_resolution, read_map, read_matching, read_source
from .layers.roles import Role, is_map, is_reference, is_result, related, role_of
from .results.source import Source
from .sections.exports import Exportable, Exports

_PEAK_HINT = "The peak of PSNR and SSIM. By default the range the reference seems to be stored in."


@dataclass(frozen=True, eq=False)
class _Measurement:
    name: str
    arrays: dict[str, Any]
    """The arguments of `evaluate`."""


class Metrics(Panel):
    """Measure layers against a clean reference."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.reference = LayerPicker(self.viewer, prefers=is_reference)
        self.layers = LayerTicks(self.viewer, is_result)
        self.noisy = LayerPicker.optional(self.viewer)
        self.truth = LayerPicker.optional(self.viewer, is_map)
        self.peak = LineEdit()
        self.peak.native.setPlaceholderText("automatic")
        self.measure = self.action("Measure", self._measure, main=True)
        self.table, self.exports = ResultTable(), Exports(self, with_report=False)
        self.drawer = Drawer(self, self.table)
        self.fill(
            row("Reference", self.reference, "The clean image."),
            Note("Layers to measure"),
            self.layers,
            row("Noisy image", self.noisy, "Adds IEF, and the shares restored and modified."),
            row("True map", self.truth, "Adds misses and false alarms, for results with a map."),
            Fold("Advanced", row("Data range", self.peak, _PEAK_HINT, "image units")),
            self.measure,
            self.status,
            self.exports,
        )
        self.exports.visible = False
        self.truth.follow(self.noisy, "true_map")
        self.layers.ticked_changed.connect(self._suggest)
        self._suggested_for: Any = None
        self._suggest()

    def _suggest(self) -> None:
        """Pick the noisy image and the reference that the newest ticked result came from."""
        layers = self.viewer.layers
        noisy = related(next(iter(self.layers.ticked), None), "source_id", layers)
        if noisy is None or noisy is self._suggested_for:
            return
        self._suggested_for = noisy
        self.noisy.offer(noisy)
        self.reference.offer(related(noisy, "reference", layers))

    def _measure(self) -> None:
        reference = read_source(self.reference.value)
        if not (ticked := self.layers.ticked):
            raise ImpulseError("Tick at least one layer to measure.")
        if self.noisy.value is reference.layer:
            raise ImpulseError(
                "The reference must be the clean image, not the noisy one. "
                "Without a clean image, use Compare methods."
            )
        measurements = [self._gather(layer, reference) for layer in ticked]
        text = self.peak.value.strip()
        options: dict[str, Any] = {"channel_axis": reference.channel_axis}
        options["data_range"] = typed_number(text) if text else None

        def work(progress: Progress) -> list[dict[str, Any]]:
            rows: list[dict[str, Any]] = []

            def advance(done: int, total: int) -> None:
                progress(len(rows) * total + done, len(measurements) * total)

            for each in measurements:
                rows.append(
                    {"layer": each.name, **evaluate(**each.arrays, **options, progress=advance)}
                )
            return rows

        self.run("Measuring…", work, lambda rows: self._show(reference.name, rows))

    def _gather(self, layer: Any, reference: Source) -> _Measurement:
        """A result of one plane is measured against that plane."""
        arrays = {"reference": reference.data}
        if self.noisy.value is not None:
            arrays["noisy"] = read_matching(self.noisy.value, reference)
        found = self._map_of(layer) if self.truth.value is not None else None
        if found is not None:
            arrays["true_map"] = read_map(self.truth.value, reference)
        sides = reference.everything
        if is_result(layer) and len(box := layer.metadata.get("box", ())) == len(reference.shape):
            sides = tuple(slice(*side) for side in box)
        if tuple(full_resolution(layer).shape) != tuple(reference.data.shape):  # It is that part.
            arrays = {name: cut(array, sides) for name, array in arrays.items()}
            reference = reference.part(sides)
            sides = reference.everything
        arrays["image"] = read_matching(layer, reference)
        if found is not None:
            arrays["noise_map"] = read_map(found, reference)
        arrays = {name: cut(array, sides) for name, array in arrays.items()}
        return _Measurement(layer.name, arrays)

    def _map_of(self, layer: Any) -> Any:
        """A result and its noise map hold the very same parameters."""
        maps = (other for other in self.viewer.layers if role_of(other) == Role.NOISE_MAP)
        params = layer.metadata.get("params")
        return next((other for other in maps if other.metadata["params"] is params), None)

    def _show(self, name: str, rows: list[dict[str, Any]]) -> None:
        self.exports.findings = Exportable(f"{name} metrics", rows)
        self.exports.visible = True
        self.table.list(rows)
        self.drawer.open()
        self.status.say(f"Measured against {name}")
