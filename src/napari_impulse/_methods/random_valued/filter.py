"""Our method for impulses of any value: replace the pixels that their surroundings contradict."""

import math
from dataclasses import dataclass

import numpy as np

from ..._core.types import Array, Plane
from ..._engine.plan import UNCHANGED, Filter
from ..._engine.survey import Survey
from ..._kernels.interpolation.interpolate import HALO_STEP, interpolate, sample_spacing
from ..despeckle.bilevel import fit_bilevel
from ..despeckle.classifier import DespeckleSettings
from .density import estimate_random_density, outlier_share, proven_density
from .impulses import PlanePrior, scene_range
from .refinement import classify_pixels

# Pixels are judged on this many steps of the range, so that dtype, scale and offset do not matter.
_STEPS = 65535
_TIE_SHIFT = 0.01  # Keeps a value halfway between two steps from being decided by rounding.
_STEP_UNCERTAINTY = 0.4  # No prediction is surer than this share of the image's grey step,
_LEAST_UNCERTAINTY = 6.0  # or than so many of our steps.

# The odds of an impulse stay finite between these.
_LEAST_DENSITY = 1e-9
_MOST_DENSITY = 0.97

_MOST_FLIP_RATE = 0.4  # Nearer a half, a bilevel plane tells nothing.
_HALO_SPACINGS = 1.5  # Steps of the halo, for each pixel between intact ones.
_DRASTIC_DENSITY = 0.01  # A repair of so many pixels must prove itself.
_UNPROVEN = (
    "Many pixels were replaced, but the image does not show them to be random values on a scene. "
    "They may be counts, grain or fine detail."
)


@dataclass(frozen=True)
class _Grid:
    """The plane's range, cut into `_STEPS`."""

    minimum: float
    span: float

    def steps(self, plane: Plane) -> Array:
        """Return the nearest step to each pixel; 0 for one without a value."""
        position = (plane.astype(np.float64) - self.minimum) / self.span * _STEPS
        steps: Array = np.fmax(np.rint(position + _TIE_SHIFT), 0)
        return steps

    def values(self, steps: Array) -> Array:
        return self.minimum + steps.astype(np.float64) / _STEPS * self.span


@dataclass(frozen=True)
class _RandomValueRepair:
    """The method, fitted to one plane."""

    grid: _Grid
    grey_step: int
    """The least distance between two of the image's values, and at most that of 8 bits."""
    prior: PlanePrior

    @classmethod
    def fit(cls, survey: Survey, density: float) -> "_RandomValueRepair":
        grid = _Grid(survey.minimum, survey.span)
        steps = grid.steps(survey.sample[~np.isnan(survey.sample)])
        taken = np.flatnonzero(np.bincount(steps.astype(np.intp)))
        grey_step = int(np.diff(taken).min(initial=_STEPS // 255))
        uncertainty = max(_STEP_UNCERTAINTY * grey_step, _LEAST_UNCERTAINTY) / _STEPS
        prior = PlanePrior(density, uncertainty**2, scene_range(steps / _STEPS, density))
        return cls(grid, grey_step, prior)

    @property
    def threshold(self) -> float:
        """The chance of being an impulse above which a pixel is repaired.

        A repair goes only as far as that chance, so in sparse noise less than even odds pay.
        """
        return min(0.2 + self.prior.density / 2, 0.5)

    def apply(self, tile: Plane) -> Plane:
        steps, present = self.grid.steps(tile), ~np.isnan(tile)
        trust, expected = classify_pixels((steps / _STEPS).astype(np.float32), present, self.prior)
        repaired = np.rint(expected * _STEPS)
        impulses = (1 - trust > self.threshold) & (np.abs(repaired - steps) > self.grey_step / 2)
        # What the grid rounded off is interpolated too, so a flat area is repaired exactly.
        remainder = (tile - self.grid.values(steps)).astype(tile.dtype)
        if np.any(np.abs(remainder) > 0):
            remainder = interpolate(remainder, impulses, "fast")
        return np.where(impulses, self.grid.values(repaired) + remainder, tile).astype(tile.dtype)


def fit(survey: Survey, *, density: float | None) -> Filter:
    if density == 0:
        return UNCHANGED
    if survey.two_valued:
        # Half of the random values are the one that the pixel had.
        flip_rate = None if density is None else min(density / 2, _MOST_FLIP_RATE)
        return fit_bilevel(survey, DespeckleSettings(speck_size=0), flip_rate)[0]
    proven = proven_density(survey)
    density = density or proven or estimate_random_density(survey) or outlier_share(survey)
    if not density:
        return UNCHANGED
    density = min(max(density, _LEAST_DENSITY), _MOST_DENSITY)
    halo = HALO_STEP * math.ceil(_HALO_SPACINGS * sample_spacing(density))
    remarks = (_UNPROVEN,) if density >= _DRASTIC_DENSITY and not proven else ()
    return Filter(_RandomValueRepair.fit(survey, density).apply, halo, remarks)
