"""Add impulse noise to a clean image, and record where it fell."""

from typing import Any

import numpy as np

from .._core.arrays import as_image, finite_range
from .._core.classes import REPLACED, TOO_BRIGHT, TOO_DARK
from .._core.errors import ImpulseError
from .._core.layout import Layout
from .._core.parameter import Parameter
from .._core.types import Array, Mask
from .streaks import DEAD, LINE_DEFECTS, draw_lines, draw_tracks

_LEVEL_HELP = "By default the {} of the range that the image seems to be stored in."

DENSITY = Parameter(
    name="density", kind="float", default=0.1, minimum=0, maximum=1, help="The share of pixels hit."
)
_SALT_SHARE = Parameter(
    name="salt_share",
    kind="float",
    default=0.5,
    minimum=0,
    maximum=1,
    help="The share of the hits that are bright.",
)
_LEVELS = tuple(
    Parameter(
        name=name,
        kind="float",
        default=None,
        unit="image units",
        help=f"The {extreme} value of the noise. {_LEVEL_HELP.format(end)}",
        advanced=True,
    )
    for name, extreme, end in (("low", "darkest", "bottom"), ("high", "brightest", "top"))
)
_AMPLITUDE = Parameter(
    name="amplitude",
    kind="float",
    default=None,
    minimum=0,
    unit="image units",
    help="Spikes, tracks and hot lines add 0.5 to 1.5 times this. By default, the span of the "
    "image's values.",
)
_CLUSTER_SIZE = Parameter(
    name="cluster_size",
    kind="int",
    default=1,
    minimum=1,
    maximum=25,
    unit="pixels",
    help="Spikes come in touching groups of one pixel up to this many.",
)
_FIXED = Parameter(
    name="fixed",
    kind="bool",
    default=False,
    help="Hit the same pixels in every plane of a stack, as a camera's defects do.",
)
_LENGTH = Parameter(
    name="length",
    kind="int",
    default=24,
    minimum=2,
    maximum=1000,
    unit="pixels",
    help="Tracks are from a third of this up to this long.",
)
_LINES = (
    Parameter(
        name="defect",
        kind="choice",
        default="mixed",
        choices=("mixed", *LINE_DEFECTS),
        help="A hot line is raised evenly. A dead one is at the bottom of the range, and a partly "
        "dead one is so from some point to an edge.",
    ),
    Parameter(
        name="direction",
        kind="choice",
        default="both",
        choices=("both", "rows", "columns"),
        help="Whether the bad lines are rows, columns or both.",
    ),
)

KINDS: dict[str, tuple[Parameter, ...]] = {
    "salt_pepper": (_SALT_SHARE, *_LEVELS),
    "random_valued": _LEVELS,
    "hot_pixels": (_AMPLITUDE, _CLUSTER_SIZE, _FIXED),
    "flip": (),
    "tracks": (_AMPLITUDE, _LENGTH),
    "bad_lines": (*_LINES, _AMPLITUDE, _FIXED),
}
"""Each kind of noise, with its parameters."""

KIND = Parameter(
    name="kind", kind="choice", default="salt_pepper", choices=tuple(KINDS), help="The noise model."
)


def add_noise(
    image: Any,
    density: float,
    kind: str = "salt_pepper",
    *,
    rng: int | np.random.Generator | None = None,
    channel_axis: int | None = None,
    alpha: bool | None = None,
    **params: Any,
) -> tuple[Array, Array]:
    """Return a noisy copy of an image, and the true noise map.

    Parameters
    ----------
    image : array
        Read into memory if it is lazy. NaN, infinity and alpha are never hit.
    density : float
        The chance that a pixel is hit, from 0 to 1. Channels are hit on their own. Tracks and
        lines come whole: about as many as cover this share, and at least one to a plane.
    kind : {"salt_pepper", "random_valued", "hot_pixels", "flip", "tracks", "bad_lines"}
        Set to `low` or `high`; set to a uniform value between them; raised by a spike; in a
        bilevel image, set to the other value; raised along a straight track, as by a cosmic ray;
        or part of a hot, dead or partly dead row or column.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same noise.
    channel_axis, alpha
        As for `denoise`.
    **params
        `salt_share`, `low` and `high` for salt_pepper; `low` and `high` for random_valued;
        `amplitude`, `cluster_size` and `fixed` for hot_pixels; `amplitude` and `length` for
        tracks; `defect` ("hot", "dead", "partly_dead" or "mixed"), `direction` ("rows", "columns"
        or "both"), `amplitude` and `fixed` for bad_lines.

    Returns
    -------
    noisy : ndarray
    truth : ndarray of uint8
        1 where a pixel was hit and is brighter, 2 where darker, 3 where it kept its value.

    Examples
    --------
    >>> noisy, truth = add_noise(np.full((4, 6), 9, np.uint8), 1, salt_share=1, rng=0)
    >>> int(noisy.min()), int(truth.sum())
    (255, 24)
    """
    clean = np.asarray(as_image(image))
    layout = Layout.of(clean.shape, channel_axis, alpha)
    density, kind = DENSITY.check(density), KIND.check(kind)
    if unknown := set(params) - {parameter.name for parameter in KINDS[kind]}:
        raise ImpulseError(f"{kind} noise has no parameter {min(unknown)!r}.")
    options = {p.name: p.check(params.get(p.name, p.default)) for p in KINDS[kind]}
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise ImpulseError(f"rng must be a seed from 0 up or a Generator, not {rng!r}.") from error

    noisy, truth = clean.copy(), np.zeros(clean.shape, np.uint8)
    colours = tuple(
        slice(layout.channels if axis == layout.channel_axis else None)
        for axis in range(clean.ndim)
    )
    before, after = clean[colours], noisy[colours]
    if not np.isfinite(before).any():
        return noisy, truth
    if _AMPLITUDE in KINDS[kind]:
        hit, values = _defects(kind, before, layout, density, generator, **options)
    else:
        hit = (generator.random(before.shape, np.float32) < density) & np.isfinite(before)
        values = _replacements(kind, before, hit, generator, options)
    after[hit] = _stored(values, clean.dtype)
    new, old = after[hit], before[hit]
    truth[colours][hit] = np.select([new > old, new < old], [TOO_BRIGHT, TOO_DARK], REPLACED)
    return noisy, truth


def add_noise_up_to(white: int | None, image: Any, **params: Any) -> tuple[Array, Array]:
    """As `add_noise`, but within the depth that a file declares, if it does."""
    kind = KIND.check(params.get("kind", KIND.default))
    if white and any(parameter.name == "high" for parameter in KINDS[kind]):
        params = {"high": white} | params
    noisy, truth = add_noise(image, **params)
    return noisy.clip(max=white) if white else noisy, truth


def nominal_range(image: Array) -> tuple[float, float]:
    """The range an image seems to be stored in: 0 to 4095 for 12 bits in uint16, 0 to 1 for
    floats within it, and otherwise its own extremes."""
    minimum, maximum, _ = finite_range(image)
    if image.dtype.kind == "b" or minimum > maximum:
        return 0.0, 1.0
    if image.dtype.kind in "iu" and minimum >= 0:
        bits = max(8, int(maximum).bit_length())
        return 0.0, float(min(2 ** (bits + bits % 2) - 1, np.iinfo(image.dtype).max))
    if minimum >= 0 and 0.1 < maximum <= 1:
        return 0.0, 1.0
    if minimum == maximum:
        return min(0.0, 2 * minimum), max(0.0, 2 * minimum) if minimum else 1.0
    return minimum, maximum


def two_values(image: Array) -> tuple[float, float] | None:
    minimum, maximum, _ = finite_range(image)
    if minimum < maximum and not np.any((image > minimum) & (image < maximum)):
        return minimum, maximum
    return None


def _replacements(
    kind: str, image: Array, hit: Mask, rng: np.random.Generator, options: dict[str, Any]
) -> Array:
    count, (low, high) = int(hit.sum()), nominal_range(image)
    if kind == "flip":
        if not (pair := two_values(image)) and not np.isin(image, (low, high)).all():
            raise ImpulseError("Flip noise needs a bilevel image: use salt_pepper for a grey one.")
        low, high = pair or (low, high)
        return np.where(image[hit] == low, high, low)
    if two_values(image) == (0, 1):
        low, high = 0, 1
    low = low if options["low"] is None else options["low"]
    high = high if options["high"] is None else options["high"]
    smallest, largest = _limits(image.dtype)
    if not smallest <= low < high <= largest:
        raise ImpulseError(
            f"low ({low:g}) must be less than high ({high:g}), and {image.dtype} must hold both."
        )
    if kind == "salt_pepper":
        return np.where(rng.random(count) < options["salt_share"], high, low)
    margin = 0 if image.dtype.kind == "f" else 0.5  # Gives the end values their full share.
    return rng.uniform(low - margin, high + margin, count).clip(low, high)


def _defects(
    kind: str,
    image: Array,
    layout: Layout,
    density: float,
    rng: np.random.Generator,
    amplitude: float | None,
    fixed: bool = False,
    **form: Any,
) -> tuple[Mask, Array]:
    if amplitude is None:
        minimum, maximum, _ = finite_range(image)
        amplitude = (maximum - minimum) or abs(maximum) or 1.0
    varying = (*layout.plane_axes, layout.channel_axis)
    shape = [n if axis in varying or not fixed else 1 for axis, n in enumerate(image.shape)]
    heights = np.zeros(shape, np.float32)
    if kind == "hot_pixels":
        hit = _clusters(shape, layout.plane_axes, density, form["cluster_size"], rng)
        heights[hit] = rng.uniform(0.5, 1.5, int(hit.sum()))
    else:
        draw = draw_tracks if kind == "tracks" else draw_lines
        planes = Layout(heights.shape, layout.channel_axis)
        for index in planes.indices():
            draw(heights[planes.key(index)], density, rng, **form)
    hit = (heights != 0) & np.isfinite(image)
    heights = np.broadcast_to(heights, image.shape)[hit].astype(np.float64)
    added = amplitude * heights
    raised = image[hit] + (added if image.dtype.kind == "f" else np.ceil(added))
    return hit, np.where(heights == DEAD, nominal_range(image)[0], raised)


def _clusters(
    shape: list[int], axes: tuple[int, int], density: float, most: int, rng: np.random.Generator
) -> Mask:
    """Random walks of 1 to `most` pixels, begun often enough to cover `density` of the image."""
    uncovered = (1 - density) ** (2 / (1 + most))
    hit: Mask = rng.random(shape, np.float32) < 1 - uncovered
    if most == 1:
        return hit
    at = np.array(np.nonzero(hit))
    walkers = np.arange(at.shape[1])
    sizes = rng.integers(1, most + 1, walkers.size)
    for step in range(1, most):  # Only down or right, so that a walk never meets itself.
        at[rng.choice(axes, walkers.size), walkers] += 1
        alive = (sizes > step) & (at < np.array(shape)[:, None]).all(axis=0)
        hit[tuple(at[:, alive])] = True
    return hit


def _limits(dtype: np.dtype[Any]) -> tuple[float, float]:
    if dtype.kind == "b":
        return 0, 1
    if dtype.kind == "f":
        return float(np.finfo(dtype).min), float(np.finfo(dtype).max)
    return np.iinfo(dtype).min, np.iinfo(dtype).max


def _stored(values: Array, dtype: np.dtype[Any]) -> Array:
    smallest, largest = _limits(dtype)
    if float(largest) > largest:  # As a float, the largest 64-bit integer rounds up.
        largest = float(np.nextafter(float(largest), 0))
    values = np.clip(np.asarray(values, np.float64), float(smallest), float(largest))
    return (values if dtype.kind == "f" else np.rint(values)).astype(dtype)
