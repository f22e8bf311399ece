"""Compare methods on a clean image, over a range of noise densities."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import as_image
from .._core.errors import ImpulseError
from .._core.progress import share
from .._core.types import Progress
from .._noise import DENSITY, KIND, add_noise_up_to, two_values
from .trials import NOISY_INPUT, Entry, Trial, checked_entries, run_trials

DEFAULT_METHODS = {
    "salt_pepper": ("auto", "median", "amf", "mdbutmf", "fusion"),
    "random_valued": ("auto", "median", "center_weighted_median", "dwm"),
    "hot_pixels": ("auto", "median", "switching_median"),
    "flip": ("auto", "median", "kfill", "components", "dude", "block_prior"),
    "tracks": ("auto", "median", "switching_median"),
    "bad_lines": ("auto", "median", "switching_median"),
}
DEFAULT_DENSITIES = {
    "salt_pepper": (0.1, 0.3, 0.5, 0.7, 0.9),
    "random_valued": (0.1, 0.2, 0.4, 0.6),
    "hot_pixels": (0.001, 0.003, 0.01),
    "flip": (0.01, 0.05, 0.1, 0.15),
    "tracks": (0.001, 0.003, 0.01),
    "bad_lines": (0.003, 0.01, 0.03),
}


class SweepResult(NamedTuple):
    """The rows of every density, and the images of the middle one alone, for a report's crops."""

    rows: list[dict[str, Any]]
    pictured_density: float
    pictured: list[Trial]
    baseline: list[dict[str, Any]]
    """A row for the noisy image at each density."""


class Subject(NamedTuple):
    """A clean image, with the arguments of `sweep` that are its own."""

    name: str
    image: Any
    options: Mapping[str, Any]


def compare(
    image: Any,
    methods: Iterable[Entry] | None = None,
    densities: Iterable[float] | None = None,
    *,
    kind: str | None = None,
    rng: int | np.random.Generator | None = 0,
    data_range: float | None = None,
    channel_axis: int | None = None,
    alpha: bool | None = None,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """Add noise to a clean image at each density, and score each method on the same noise.

    Parameters
    ----------
    image : array
        The clean reference. Read into memory if it is lazy.
    methods : list, optional
        Names, or pairs of a name and its parameters. By default `auto` and its usual rivals.
    densities : list of float, optional
        From 0 to 1. By default a range that is usual for the kind of noise.
    kind : str, optional
        As for `add_noise`. By default flip for a bilevel image, else salt_pepper.
    rng, data_range, channel_axis, alpha, progress
        As for `add_noise`, `evaluate` and `denoise`.

    Returns
    -------
    list of dict
        A row for each density and method: `method`, `density`, every metric of `evaluate` and
        `seconds`. A method that does not suit the image has an `error` in place of the figures.

    Examples
    --------
    >>> ramp = np.tile(np.arange(40, 104, dtype=np.uint8), (64, 1))
    >>> rows = compare(ramp, ["salt_pepper", ("median", {"size": 3})], [0.5])
    >>> rows[0]["psnr"] > rows[1]["psnr"]
    True
    """
    return sweep(
        image,
        methods,
        densities,
        kind=kind,
        rng=rng,
        data_range=data_range,
        channel_axis=channel_axis,
        alpha=alpha,
        progress=progress,
    ).rows


def default_kind(image: Any) -> str:
    return "flip" if two_values(np.asarray(image)) else "salt_pepper"


def sweep(
    image: Any,
    methods: Iterable[Entry] | None,
    densities: Iterable[float] | None,
    *,
    kind: str | None,
    rng: int | np.random.Generator | None,
    white: int | None = None,
    data_range: float | None = None,
    progress: Progress | None = None,
    **channels: Any,
) -> SweepResult:
    """As `compare`. `white` is the largest value of a file whose depth is less than its dtype's."""
    clean = np.asarray(as_image(image))
    kind = KIND.check(default_kind(clean) if kind is None else kind)
    entries = list(checked_entries(DEFAULT_METHODS[kind] if methods is None else methods).values())
    densities = DEFAULT_DENSITIES[kind] if densities is None else densities
    levels = [DENSITY.check(d) for d in (densities if np.iterable(densities) else [densities])]
    if not levels:
        raise ImpulseError("Give at least one noise density.")
    middle = sorted(levels)[(len(levels) - 1) // 2]
    rows: list[dict[str, Any]] = []
    baseline: list[dict[str, Any]] = []
    pictured: list[Trial] = []
    for number, density in enumerate(levels):

        def advance(done: int, total: int, before: int = number) -> None:
            if progress:
                progress(before * total + done, len(levels) * total)

        noisy, truth = add_noise_up_to(
            white, clean, density=density, kind=kind, rng=rng, **channels
        )
        known: dict[str, Any] = {"reference": clean, "true_map": truth, "data_range": data_range}
        trials = run_trials(noisy, entries, progress=advance, **known, **channels)
        rows += [{"method": trial.label, "density": density, **trial.row} for trial in trials]
        baseline.append({"method": NOISY_INPUT, "density": density, **trials[0].baseline})
        pictured = trials if density == middle else pictured
    return SweepResult(rows, middle, pictured, baseline)


def sweep_several(
    subjects: Sequence[Subject],
    methods: Sequence[Entry] | None,
    densities: Sequence[float] | None,
    *,
    kind: str,
    seeds: Sequence[int],
    progress: Progress,
) -> SweepResult:
    """Each image with each seed, which every row names. The first of both is pictured."""
    runs = [(subject, seed) for subject in subjects for seed in seeds]
    sweeps: list[SweepResult] = []
    for number, ((name, image, options), seed) in enumerate(runs):
        step, run = share(progress, number, len(runs)), {"image": name, "seed": seed}
        try:
            one = sweep(image, methods, densities, kind=kind, rng=seed, progress=step, **options)
        except ImpulseError as error:
            raise ImpulseError(f"{name}: {error}") if len(subjects) > 1 else error from None
        rows, baseline = ([row | run for row in each] for each in (one.rows, one.baseline))
        sweeps.append(
            SweepResult(rows, one.pictured_density, [] if sweeps else one.pictured, baseline)
        )
    return sweeps[0]._replace(
        rows=[row for each in sweeps for row in each.rows],
        baseline=[row for each in sweeps for row in each.baseline],
    )
