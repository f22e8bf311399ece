"""The Sweep density dock."""

import re
from importlib import import_module
from typing import Any

from magicgui.widgets import LineEdit

from .._api.comparing import DEFAULT_DENSITIES, sweep
from .._api.trials import Entry
from .._core.errors import ImpulseError
from .._core.types import Progress
from .._core.wording import percent
from .._report.tables import Rows
from .controls.basic import Group, row
from .controls.noise_kind import KindPicker
from .controls.pickers import LayerPicker
from .controls.plot import SweepPlot
from .frame.panel import Panel
from .inputs.source import Source
from .layers.reading import read_source
from .layers.roles import is_clean
from .sections.exports import Exports, Findings
from .sections.method_ticks import MethodTicks
from .sections.scope import Scope

_SEED = 0


class Sweep(Panel):
    """Add noise to a clean image at rising densities, and plot how each method copes."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = LayerPicker(self.viewer, prefers=is_clean)
        self.kind, self.densities = KindPicker(self.image), LineEdit()
        self.methods, self.scope = MethodTicks(self.viewer), Scope(self.viewer, self.image)
        self.sweep = self.action("Sweep", self._sweep, main=True)
        self.plot, self.exports = SweepPlot(self.viewer), Exports(self)
        self.results = Group(self.plot, self.exports)
        self.fill(
            row("Clean image", self.image, "Noise is added to it at each density."),
            row("Noise", self.kind),
            row("Densities", self.densities, "Separated by commas or spaces.", "%"),
            self.methods,
            self.scope,
            self.sweep,
            self.status,
            self.results,
        )
        self.results.visible = False
        self.scope.refresh()
        self.kind.changed.connect(self._suggest)
        self._suggest()

    def _suggest(self) -> None:
        usual = DEFAULT_DENSITIES[self.kind.value]
        self.densities.value = ", ".join(f"{100 * density:g}" for density in usual)
        self.methods.suggest(self.kind.value)

    def _sweep(self) -> None:
        whole, entries = read_source(self.image.value), self.methods.entries()
        source, kind = whole.part(self.scope.box(whole)), self.kind.value
        densities = _shares(self.densities.value)
        self.run(
            "Sweeping…",
            lambda progress: _findings(source, entries, densities, kind, progress),
            self._show,
        )

    def _show(self, findings: Findings) -> None:
        self.exports.findings = findings
        self.methods.unfold(False)
        self.results.visible = True
        self.plot.plot(findings.rows)
        self.status.say("", _gaps(findings.rows))
        self.reveal(self.results)


def _gaps(rows: Rows) -> str:
    """Name the methods that gave no result, and where, unless that was at every density."""
    failures: dict[str, list[str]] = {}
    for failed in (each for each in rows if each.get("error")):
        failures.setdefault(failed["method"], []).append(percent(failed["density"]))
    plotted = {each["method"] for each in rows if not each.get("error")}
    names = [
        f"{method} at {' and '.join(densities)}" if method in plotted else method
        for method, densities in failures.items()
    ]
    return f"Not suited to this image: {', '.join(names)}." if names else ""


def _shares(text: str) -> list[float]:
    try:
        percentages = sorted({float(word) for word in re.split(r"[\s,;%]+", text) if word})
    except ValueError:
        percentages = []
    if not percentages or not all(0 <= value <= 100 for value in percentages):
        raise ImpulseError("Give the densities as percentages from 0 to 100, such as 10, 30, 50.")
    return [value / 100 for value in percentages]


def _findings(
    source: Source, entries: list[Entry], densities: list[float], kind: str, progress: Progress
) -> Findings:
    options: dict[str, Any] = {"rng": _SEED, "channel_axis": source.channel_axis}
    rows, middle, pictured = sweep(
        source.data, entries, densities, kind=kind, progress=progress, **options
    )
    if all(row.get("error") for row in rows):
        raise ImpulseError(rows[0]["error"])
    import_module("napari_impulse._report.plots")  # Here, where the wait freezes nothing.
    facts = {"part": source.subscript or "all", "noise": kind, "seed": _SEED}
    facts["density of the crops"] = percent(middle)
    return Findings(source.name, rows, trials=pictured, sweep=rows, facts=facts)
