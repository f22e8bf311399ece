"""Draw tracks and bad lines on a plane, as heights in units of the amplitude."""

import numpy as np

from .._core.types import Array

DEAD = -1.0
"""The height of a pixel that gives no signal."""

LINE_DEFECTS = ("hot", "dead", "partly_dead")


def _count(density: float, pixels: int, each: float) -> int:
    """A density too low for even one still gives one."""
    return max(round(density * pixels / each), int(density > 0))


def draw_tracks(plane: Array, density: float, rng: np.random.Generator, length: int) -> None:
    """Straight, one pixel wide, at any angle, and of uneven height. An edge may cut one."""
    shortest = max(2, length // 3)
    count = _count(density, plane.size, (shortest + length) / 2)
    sizes, angles = rng.integers(shortest, length + 1, count), rng.uniform(0, np.pi, count)
    strides = np.array([np.sin(angles), np.cos(angles)])
    strides /= np.abs(strides).max(axis=0)  # One pixel at a time along the steeper axis.
    bounds = np.array(plane.shape)[:, None]
    middles = rng.integers(0, bounds, (2, count))
    track, step = np.nonzero(np.arange(length) < sizes[:, None])
    at = middles[:, track] + np.rint(strides[:, track] * (step - sizes[track] // 2)).astype(int)
    at = at[:, ((at >= 0) & (at < bounds)).all(axis=0)]
    plane[at[0], at[1]] = rng.uniform(0.5, 1.5, at.shape[1])


def draw_lines(
    plane: Array, density: float, rng: np.random.Generator, defect: str, direction: str
) -> None:
    """Rows and columns that reach an edge. No two lie side by side, so each is one pixel wide."""
    views = {"rows": [plane], "columns": [plane.T], "both": [plane, plane.T]}[direction]
    defects = LINE_DEFECTS if defect == "mixed" else (defect,)
    filled = np.mean([0.5 if each == "partly_dead" else 1 for each in defects])
    count = _count(density, plane.size, float(filled * np.mean([v.shape[1] for v in views])))
    for view, wanted in zip(
        views, rng.multinomial(count, [1 / len(views)] * len(views)), strict=True
    ):
        lines = min(wanted, (len(view) + 1) // 2)
        places = np.sort(rng.choice(len(view) - lines + 1, lines, replace=False)) + np.arange(lines)
        for place in places:
            line, drawn = view[place], defects[rng.integers(len(defects))]
            if drawn == "partly_dead":
                line = line[:: rng.choice((1, -1))][
                    : int(np.ceil(rng.uniform(0.25, 0.75) * len(line)))
                ]
            line[:] = rng.uniform(0.5, 1.5) if drawn == "hot" else DEAD
