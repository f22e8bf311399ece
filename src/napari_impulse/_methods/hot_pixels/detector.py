"""Find and repair the defects of one plane.

`Detector.__init__` measures the plane on a sample. `Detector.examine` then takes each tile through
these steps:

1. Set aside bad lines and dead pixels.
2. Screen for pixels that stand out, and ask the network for the odds of each.
3. Join touching marks into events, and give each event its odds.
4. Accept the events with good odds that are taller than what the plane showed to be signal.
5. Interpolate them, with their halos.
"""

import numpy as np

from ..._core.types import Array, Plane, Window
from ..._engine.edits import Repairs
from ..._engine.survey import Survey
from .blots import LARGEST_LEARNED, blots
from .candidates import Candidates
from .classifier import log_odds
from .events import SHORTEST_TRACK, Events, union
from .features import Describer
from .limits import UserLimits
from .lines import find_lines
from .peaks import peak_widths
from .population import EVIDENT_ODDS, Population
from .repair import Interpolator
from .residuals import BLOCK
from .scene import Scene
from .screen import screen
from .sensor import Sensor
from .settings import DetectorSettings
from .statistics import measure_statistics
from .surroundings import halos, highest_unmarked
from .ties import TIE_BREAK
from .tile import ScaledTile

HALO = 4 * BLOCK
"""The context that a tile needs, in pixels."""

_JOINING_ODDS = -1.0
"""The log odds with which a pixel joins an event."""
_FAINT_ODDS = -4.5
"""The log odds of a faint pixel that thorough cleaning takes. The network's odds weigh what a
repair gains, and that is little, so such a pixel may well be a defect."""

_COSTLY_SHARE = 0.003
"""Of a plane's signal. Training caps the cost of a wrong mark, so the odds of an event whose top
holds more, and spreads along both axes as light does, are lowered in proportion,"""
_MOST_DISCOUNT = 12
"""but by no more than this factor, so that a certain defect goes however little else there is."""
_SPREAD_SIGMAS = 5 * TIE_BREAK

_DENSE_SHARE = 0.02
"""Of a plane's pixels, which pass the screen if it is thick with hits or stars."""
_DENSE_FLOOR = 1.5
"""In floors. The pixels of such a plane that stand out less are many, and hold little light."""


class Detector:
    """Fitted to a plane's survey, and then used on its tiles."""

    def __init__(
        self, survey: Survey, settings: DetectorSettings, mosaic: bool | None = None
    ) -> None:
        self.settings, self._shape = settings, survey.shape
        self._least_change = TIE_BREAK * survey.span / 2 if survey.two_valued else 0.0
        sensor = self._sensor = Sensor(survey, settings, mosaic)

        # Measure its noise, its peaks and its lines. Beside padding, all data would look bright.
        sample = sensor.sample
        dead, padding = sensor.dead_pixels(sample), sensor.padding(sample)
        scaled = sensor.scaled(sample, dead)
        unpadded = sensor.scaled(sample, dead, padding) if padding.size else scaled
        self._statistics = measure_statistics(unpadded)
        self._floor = self._statistics.floor
        self._signal = float(np.abs(scaled.plane).sum())  # A scaled plane's median is 0.
        noise = self._statistics.noise * sensor.scale.unit
        self._interpolator = Interpolator(noise, sensor.pitch, sensor.gap, settings.max_cluster)
        self._lines = find_lines(sensor, self._shape, self._floor)

        # See what its marks are as a population.
        self._is_dense = False
        places = self._screen(scaled)
        if places.size > _DENSE_SHARE * sample.size:
            self._is_dense = True
            places = self._screen(scaled)
        pixels = self._classify(scaled, places)
        events = self._events(scaled, pixels)
        scene = Scene(unpadded)
        population = Population(sample, scaled, scene, self._floor, self._signal, pixels, events)
        self._verdict = population.verdict(settings)
        self.remarks = self._verdict.hints
        self._limits = UserLimits.of(settings, scaled, events.above(EVIDENT_ODDS).places)

        marks = union(self._marks(scaled, pixels, events), dead)
        self.sample_repairs = self._repairs(scaled, sample, marks)
        self._sample_is_all = sample.shape == survey.shape and not self._lines
        self._sample_width = sample.shape[1]
        sensor.forget_sample()

    def examine(self, tile: Array, window: Window) -> Repairs:
        """Return the repairs for one tile, which need not be as the survey saw it."""
        plane = self._sensor.data(tile)
        dead = self._sensor.dead_pixels(plane)
        lines = {line: line.places(plane, window) for line in self._lines}
        bad_lines = [places for line, places in lines.items() if line.bad and self.settings.tracks]

        scaled = self._sensor.scaled(plane, dead, *lines.values())
        places = self._screen(scaled)
        pixels = self._classify(scaled, places)
        marks = self._marks(scaled, pixels, self._events(scaled, pixels))
        return self._repairs(scaled, plane, union(marks, dead, *bad_lines))

    def _screen(self, scaled: ScaledTile) -> Array:
        floor = _DENSE_FLOOR * self._floor if self._is_dense else self._floor
        return screen(scaled.residuals, scaled.noise.clipped, floor)

    def _classify(self, scaled: ScaledTile, places: Array) -> Candidates:
        """Return those of the screened pixels that may be defects, with the network's odds."""
        heights = scaled.residuals.excess(places)
        sigmas = np.abs(heights) / scaled.noise_at(places, self._floor)
        odds = log_odds(Describer(scaled, self._statistics), places, sigmas, self._is_dense)
        return Candidates(places, heights, odds).above(_FAINT_ODDS)

    def _events(self, scaled: ScaledTile, pixels: Candidates) -> Candidates:
        """Return the pixels that form events of an allowed size, each with its event's odds."""
        places, heights, odds = pixels.above(_JOINING_ODDS)
        if not places.size:
            return Candidates(places, heights, odds)
        events, sizes = Events(places, scaled.width), np.abs(heights)
        # An event's tall pixels count most, since a mistake there costs most.
        odds = events.total(odds * sizes) / events.total(sizes)
        # One whose top touches an unmarked pixel as tall is part of something larger.
        tops, outdone = sizes == events.largest(sizes), np.zeros(places.size, bool)
        outdone[tops] = TIE_BREAK * highest_unmarked(scaled, places, places[tops]) > sizes[tops]
        odds -= events.largest(tops * self._discounts(scaled, places, heights))
        fits = events.fit(sizes, self.settings.max_cluster, self.settings.tracks)
        return Candidates(places, heights, odds).chosen(fits & (events.total(outdone) == 0))

    def _discounts(self, scaled: ScaledTile, places: Array, heights: Array) -> Array:
        """Return by how much to lower the log odds of the events that have these tops."""
        factors = np.abs(heights) / (_COSTLY_SHARE * self._signal + self._floor)
        costly, residuals = np.flatnonzero(factors > 1), scaled.residuals
        discounts = np.zeros(places.size)
        if costly.size:
            places, heights = places[costly], heights[costly]
            widths = peak_widths(residuals.padded, residuals.padded_places(places), heights)
            noise = scaled.noise_at(places, self._floor)
            spreads = widths.min(0) * heights > _SPREAD_SIGMAS * noise
            discounts[costly] = spreads * np.log(factors[costly].clip(max=_MOST_DISCOUNT))
        return discounts

    def _marks(self, scaled: ScaledTile, pixels: Candidates, events: Candidates) -> Array:
        """Return the places to repair, at the level of cleaning that was asked for."""
        settings = self.settings
        least_odds, signal_height, takes_faint, _ = self._verdict
        cores = events.above(least_odds).taller_than(signal_height, scaled.width).places
        marks = [cores]
        if cores.size:
            marks.append(halos(scaled, cores, self._floor))
        if takes_faint:
            faint = pixels.faint(scaled, self._floor)
            marks.append(faint.taller_than(signal_height, scaled.width).places)
        if settings.max_cluster > LARGEST_LEARNED:
            marks.append(blots(scaled, self._floor, settings.max_cluster))
        if settings.has_limit:
            marks.append(self._limits.lone_pixels(scaled))
        return np.concatenate(marks)

    def _repairs(self, scaled: ScaledTile, plane: Plane, places: Array) -> Repairs:
        """Return those repairs of these pixels that the user's polarity and limits allow."""
        rows, columns, old, new = found = self._interpolated(plane, places)
        allowed = self._limits.allow(scaled, rows * plane.shape[1] + columns, old - new)
        return found if allowed.all() else Repairs(*(part[allowed] for part in found))

    def _interpolated(self, plane: Plane, places: Array) -> Repairs:
        if not places.size:
            return Repairs(places, places, plane.take(places), plane.take(places))
        old, new = self._interpolator.fill(plane, places)
        changed = np.abs(new / 2 - old / 2) > self._least_change / 2
        if self._sensor.drawn_range and not self.settings.has_limit:
            least, greatest = self._sensor.drawn_range
            changed &= (old < least) | (old > greatest)
        rows, columns = np.divmod(places[changed], plane.shape[1])
        return Repairs(rows, columns, old[changed], new[changed])

    def explain(self, plane: Array, row: int, column: int) -> str:
        """Return how far a pixel of the whole plane gets through the steps, for developers."""
        place, cleaning = row * plane.shape[1] + column, self.settings.cleaning
        rows, columns, _, _ = self.examine(plane, np.s_[0 : len(plane), 0 : plane.shape[1]])
        if np.any((rows == row) & (columns == column)):
            return "It is repaired."
        scaled = self._sensor.scaled(self._sensor.data(plane))
        places = self._screen(scaled)
        if place not in places:
            return "It does not stand out of the noise enough to pass the screen."
        pixels = self._classify(scaled, places)
        if place not in pixels.above(_JOINING_ODDS).places:
            return "The network takes it for signal or noise."
        events = self._events(scaled, pixels)
        if place not in events.places:
            return "Its event is too large, or touches an unmarked pixel as tall."
        accepted = events.above(self._verdict.least_odds)
        if place not in accepted.places:
            odds = events.odds[events.places == place][0]
            return f"Its event's log odds, {odds:.1f}, are too low for {cleaning} cleaning."
        if place not in accepted.taller_than(self._verdict.signal_height, scaled.width).places:
            return "It is no taller than what the plane showed to be signal."
        return "It is within a drawing's tones, a line that is content, or the user's limits."

    def repairs(self, tile: Array, window: Window) -> Repairs:
        """Return the repairs for one tile of the plane that was surveyed."""
        if not self._sample_is_all:
            return self.examine(tile, window)
        if tile.shape == self._shape:
            return self.sample_repairs
        rows, columns, old, new = self.sample_repairs
        rows, columns = rows - window[0].start, columns - window[1].start
        held = (rows >= 0) & (rows < tile.shape[0]) & (columns >= 0) & (columns < tile.shape[1])
        return Repairs(rows[held], columns[held], old[held], new[held])

    def estimates(self, tile: Array, places: Array) -> Repairs:
        """Return what repairing exactly these pixels would give."""
        return self._interpolated(self._sensor.data(tile), places)

    def measure(self, tile: Array, places: Array) -> tuple[Array, Array]:
        """Return how far these pixels lie above their repairs, and the noise beside them."""
        return self._interpolator.measure(self._sensor.data(tile), places)

    @property
    def sample_marks(self) -> Array:
        """The flat places of `sample_repairs`."""
        marks: Array = self.sample_repairs.rows * self._sample_width + self.sample_repairs.columns
        return marks

    @property
    def line_share(self) -> float:
        """The share of the plane's pixels that lie on bad lines."""
        pixels = sum(len(line.certain) * line.width for line in self._lines if line.bad)
        return pixels / (self._shape[0] * self._shape[1])

    @property
    def shapes(self) -> set[str]:
        """Which of "rows", "columns", "tracks" and "pixels" are among the defects seen."""
        found = {"rows" if line.axis else "columns" for line in self._lines if line.bad}
        long = Events(self.sample_marks, self._sample_width).lengths() >= SHORTEST_TRACK
        if long.any() and not found:  # The sample's pieces of a line would pass for tracks.
            found.add("tracks")
        if not long.all():
            found.add("pixels")
        return found
