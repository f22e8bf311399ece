"""The Sweep density dock."""

import re
from importlib import import_module
from typing import Any

from magicgui.widgets import LineEdit, SpinBox

from .._api.comparing import DEFAULT_DENSITIES, Subject, sweep_several
from .._api.trials import Entry
from .._core.errors import ImpulseError
from .._core.types import Progress
from .._core.wording import percent
from .._report.spread import over_runs, seed_words
from .._report.tables import Rows
from .controls.basic import Fold, Note, WidgetGroup, row
from .controls.noise_kind import KindPicker
from .controls.pickers import ImagePicker, LayerTicks
from .controls.plot import SweepPlot
from .frame.drawer import Drawer
from .frame.panel import Panel
from .layers.reading import read_source
from .layers.roles import is_clean
from .results.source import Source
from .sections.exports import Exportable, Exports
from .sections.method_ticks import MethodTicks
from .sections.scope import ScopeSwitch

_PLOT_HEIGHT = 0.62


class Sweep(Panel):
    """Add noise to a clean image at rising densities, and plot how each method copes."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = ImagePicker(self.viewer, prefers=is_clean)
        self.kind, self.densities = KindPicker(self.image), LineEdit()
        self.methods, self.scope = MethodTicks(self), ScopeSwitch(self.viewer, self.image)
        self.sweep = self.action("Sweep", self._sweep, main=True)
        self.plot, self.exports = SweepPlot(self.viewer), Exports(self)
        self.drawer = Drawer(self, self.plot)
        self.results = WidgetGroup(row("Plot", self.plot.metric), self.exports)
        self.others = LayerTicks(self.viewer, lambda layer: False)
        self.seed = SpinBox(value=0, min=0, max=2**31 - 1, step=1)
        self.seeds = SpinBox(value=1, min=1, max=1000, step=1)
        self.runs = Fold(
            "More images and seeds",
            Note("Several runs give a mean and its spread. Also sweep:", quiet=True),
            self.others,
            row("Seeds", self.seeds, "How often to add noise anew to each image."),
            row("First seed", self.seed, "The same seed gives the same noise."),
        )
        self.fill(
            row("Clean image", self.image, "Noise is added to it at each density."),
            row("Noise", self.kind),
            row("Densities", self.densities, "Separated by commas or spaces.", "%"),
            self.runs,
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
        wholes = map(read_source, dict.fromkeys([self.image.value, *self.others.ticked]))
        sources = [whole.part(self.scope.box(whole)) for whole in wholes]
        entries = self.methods.entries()
        kind = self.kind.value
        densities = _shares(self.densities.value)
        seeds = range(self.seed.value, self.seed.value + self.seeds.value)
        self.run(
            "Sweeping…",
            lambda progress: _findings(sources, entries, densities, kind, seeds, progress),
            self._show,
        )

    def _show(self, findings: Exportable) -> None:
        self.exports.findings = findings
        self.methods.unfold(False)
        self.results.visible = True
        self.plot.plot(findings.sweep)
        self.drawer.open(_PLOT_HEIGHT)
        runs = over_runs(findings.rows)[0].runs
        spread = f"Means of {runs} runs, in bands of one standard deviation"
        self.status.say(spread if runs > 1 else "", _gaps(findings.rows))
        self.reveal(self.results)


def _gaps(rows: Rows) -> str:
    """Name the methods that gave no result, and where, unless that was at every density."""
    failures: dict[str, list[str]] = {}
    figures = over_runs(rows)
    for failed in (each for each in figures if each.error):
        failures.setdefault(failed.method, []).append(percent(failed.density))
    plotted = {each.method for each in figures if not each.error}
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
    sources: list[Source],
    entries: list[Entry],
    densities: list[float],
    kind: str,
    seeds: range,
    progress: Progress,
) -> Exportable:
    subjects = [
        Subject(s.name + s.subscript, s.data, {"channel_axis": s.channel_axis}) for s in sources
    ]
    rows, middle, pictured, baseline = sweep_several(
        subjects, entries, densities, kind=kind, seeds=seeds, progress=progress
    )
    if all(row.get("error") for row in rows):
        raise ImpulseError(rows[0]["error"])
    import_module("napari_impulse._report.plots")  # Here, where the wait freezes nothing.
    facts = {
        "images": ", ".join(subject.name for subject in subjects),
        "noise added": f"{kind}, {seed_words(seeds)}",
        "crops": f"{subjects[0].name} at {percent(middle)}, seed {seeds[0]}",
    }
    return Exportable(sources[0].name, rows, trials=pictured, sweep=[*baseline, *rows], facts=facts)
