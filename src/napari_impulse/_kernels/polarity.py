"""Let a filter see any two-valued plane as ink on paper."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._core.errors import ImpulseError
from .._core.types import Array, Mask, Plane
from .._engine.plan import Filter
from .._engine.survey import Survey

_GAP_RADIUS = 2  # Pixels, of the window that decides a pixel without a value.


@dataclass(frozen=True)
class Polarity:
    """Ink is the rarer value, so inverting a page changes nothing that a filter sees."""

    ink: float
    paper: float
    all_finite: bool

    @classmethod
    def of(cls, survey: Survey) -> "Polarity":
        if not (survey.two_valued or survey.constant):
            raise ImpulseError(
                "This method is for bilevel images, but the image has more than two values: "
                "threshold it first, or use auto."
            )
        sample, dark, bright = survey.sample, survey.minimum, survey.maximum
        surplus = np.count_nonzero(sample == bright) - np.count_nonzero(sample == dark)
        if surplus == 0:  # The first pixel with a value decides.
            paper_is_bright = sample.flat[np.argmax(~np.isnan(sample))] == bright
        else:
            paper_is_bright = surplus > 0
        ink, paper = (dark, bright) if paper_is_bright else (bright, dark)
        return cls(ink, paper, survey.all_finite)

    def ink_mask(self, plane: Plane) -> Mask:
        """Return where there is ink. A pixel without a value sides with most around it."""
        mask: Mask = plane == self.ink
        if not self.all_finite:
            from scipy import ndimage

            window = np.ones((2 * _GAP_RADIUS + 1,) * 2)
            surplus = ndimage.correlate(mask.astype(np.int8) - (plane == self.paper), window)
            mask |= np.isnan(plane) & (surplus > 0)
        return mask

    def filter(self, clean: Callable[[Mask], Mask], halo: int) -> Filter:
        """Return the filter for a function from ink to ink, which must not change its argument."""

        def apply(tile: Plane) -> Plane:
            # On the bits, since float arithmetic would round and `np.where` is slow on noise.
            ink, paper = np.array([self.ink, self.paper], tile.dtype).view(f"u{tile.itemsize}")
            bits: Array = clean(self.ink_mask(tile)) * (ink ^ paper)
            bits ^= paper
            return bits.view(tile.dtype)

        return Filter(apply, halo if self.all_finite else halo + _GAP_RADIUS)

    def filter_each_colour(self, keep: Callable[[Mask], Mask], halo: int) -> Filter:
        """Return the filter that runs a remover of marks on the ink, and then on the paper."""
        return self.filter(lambda ink: ~keep(~keep(ink)), 2 * halo)
