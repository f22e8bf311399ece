"""The size of a layer's pixels, and the spacing of a file that shows it so."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .._io.formats.units import in_unit, is_known, is_length
from .._io.image import Image, Spacing

if TYPE_CHECKING:
    from .._io.views import FileView

UNCALIBRATED = Spacing(1, "pixel")

_LETTERS = {"t": "T", "time": "T", "z": "Z", "c": "C", "channel": "C"}
_TIMES = ("ns", "µs", "ms", "s", "min", "h", "d")


@dataclass(frozen=True)
class Calibration:
    """A step and a label for each axis of a layer."""

    steps: tuple[Spacing, ...]
    labels: tuple[str, ...]

    def letters(self) -> str:
        """Name the axes by label, else by unit. The last that is left is taken for Z."""
        letters = ""
        for label, step in zip(self.labels[:-2], self.steps, strict=False):
            letter = _LETTERS.get(label.lower(), "T" if step.unit in _TIMES else "Q")
            letters += "Q" if letter in letters else letter
        return (letters if "Z" in letters else "Z".join(letters.rsplit("Q", 1))) + "YX"


def calibration_of(image: Image, view: "FileView", count: int) -> Calibration:
    """Return how a layer of `count` axes shows a view of a file's image."""
    axes = view.axes[:count]
    letters = ["TZ"[min(at, 1)] if a is None else image.axes[a] for at, a in enumerate(axes)]
    added = {"T": Spacing(1, "s"), "Z": image.spacing.get("X", UNCALIBRATED)}
    spacing = {axis: step for axis, step in added.items() if axis not in image.axes}
    steps = [(spacing | {**image.spacing}).get(letter, UNCALIBRATED) for letter in letters]
    steps = [step if is_known(step.unit) else replace(step, unit="pixel") for step in steps]
    if image.dpi and not image.spacing and "Y" in letters:  # A fax has fewer rows to the inch.
        steps[letters.index("Y")] = Spacing(round(image.dpi[0] / image.dpi[1], 3), "pixel")
    labels = (c.lower() if c in "TZYX" else str(at - count) for at, c in enumerate(letters))
    return Calibration(_in_one_unit(steps), tuple(labels))


def _in_one_unit(steps: Sequence[Spacing]) -> tuple[Spacing, ...]:
    """That of the last length, so that the picture has its true proportions."""
    unit = next((step.unit for step in reversed(steps) if is_length(step.unit)), "m")
    return tuple(Spacing(size, unit) if (size := in_unit(step, unit)) else step for step in steps)


def differences(
    image: Image, view: "FileView", wanted: Calibration, *, complete: bool
) -> dict[int, Spacing]:
    """Return the wanted steps that the image does not have, by the layer's axis.

    Unless the calibration is `complete`, a step of one pixel only means that it is not known.
    """
    held = calibration_of(image, view, len(wanted.steps)).steps
    return {
        at: step
        for at, (step, old) in enumerate(zip(wanted.steps, held, strict=False))
        if view.axes[at] is not None and (complete or step != UNCALIBRATED) and not _same(step, old)
    }


def is_lost(
    old: Image, new: Image, view: "FileView", wanted: Calibration, *, complete: bool
) -> bool:
    """Return whether a layer will open with another scale once `old` is saved as `new`."""
    if differences(new, view, wanted, complete=complete):
        return True
    # Steps that are not known may stay the file's own, but must not become another channel's.
    before = calibration_of(old, view, len(wanted.steps))
    changed = differences(new, view, before, complete=True)
    unmet = differences(new, view, wanted, complete=True)
    return any(axis in changed for axis in unmet)


def _same(step: Spacing, other: Spacing) -> bool:
    size = other.size if other.unit == step.unit else None
    if is_length(step.unit):
        size = in_unit(other, step.unit)
    return size is not None and math.isclose(step.size, size, rel_tol=1e-6)


def calibrated(image: Image, view: "FileView", wanted: Calibration, *, complete: bool) -> Image:
    """Return the image with the wanted steps, as far as it has axes for them."""
    if not (changed := differences(image, view, wanted, complete=complete)):
        return image
    axes, spacing = list(image.axes), dict(image.spacing)
    for at, step in changed.items():
        axis = view.axes[at]
        assert axis is not None
        if axes[axis] not in "TZCYXS" and wanted.letters()[at] not in axes:
            axes[axis] = wanted.letters()[at]
        if step == UNCALIBRATED:
            spacing.pop(axes[axis], None)
        elif axes[axis] in "TZYX" and (axes[axis] == "T") == (step.unit in _TIMES):
            spacing[axes[axis]] = replace(step, size=abs(step.size))
    return replace(image, axes="".join(axes), spacing=spacing)
