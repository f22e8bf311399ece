"""Train the network that `despeckle` starts from: python training/make_despeckle_weights.py"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import ndimage, special
from training_pages import training_pages

from napari_impulse._core.archive import save_archive
from napari_impulse._methods.despeckle.flips import RADIUS, UNITS, WEIGHTS_KIND, WEIGHTS_PATH

RATES = (0.002, 0.01, 0.04, 0.12, 0.25, 0.37)
"""Shares of flipped pixels. Each gets a network of its own."""
SIDE = 2 * RADIUS + 1
CENTRE = SIDE**2 // 2
EXAMPLES = 2_000_000
FLAT_SHARE = 0.3
"""Of the windows far from any edge, which teach little, only so many are used."""
STEPS = 20_000
BATCH = 512
LEARNING_RATE = 0.02
"""At the first step. It falls evenly to 0."""

Weights = NDArray[np.float32]


def clean_windows(rng: np.random.Generator) -> NDArray[np.bool_]:
    """Return windows in random order, one a row, with flat ones thinned out."""
    pages = np.array(list(training_pages()))
    near_edge = ndimage.maximum_filter(pages, (1, 5, 5)) != ndimage.minimum_filter(pages, (1, 5, 5))
    wanted = near_edge | (rng.random(pages.shape, np.float32) < FLAT_SHARE)
    places = rng.choice(np.argwhere(wanted[:, RADIUS:-RADIUS, RADIUS:-RADIUS]), EXAMPLES)
    windows = sliding_window_view(pages, (SIDE, SIDE), axis=(1, 2))
    return windows[tuple(places.T)].reshape(EXAMPLES, -1)


def gradients(
    noisy: NDArray[np.bool_], centres: NDArray[np.bool_], hidden: Weights, output: Weights
) -> tuple[Weights, Weights]:
    """Return the gradients of the mean cross-entropy, for `hidden` and for `output`.

    The network must not see the centre pixel, whose place holds the constant input of the biases.
    """
    inputs = noisy - np.float32(0.5)
    inputs[:, CENTRE] = 1
    activity = np.maximum(inputs @ hidden, 0)
    log_odds = (activity @ output[:-1] + output[-1]).clip(-20, 20)
    error = (special.expit(log_odds) - centres) / len(centres)
    backward = (activity > 0) * error[:, None] * output[:-1]
    return inputs.T @ backward, np.append(error @ activity, error.sum())


def train(
    windows: NDArray[np.bool_], rate: float, rng: np.random.Generator
) -> tuple[Weights, Weights]:
    """Return the weights for one flip rate, trained by Adam with fresh flips in every batch."""
    hidden = rng.normal(0, 0.15, (SIDE**2, UNITS)).astype(np.float32)
    output = rng.normal(0, 0.3, UNITS + 1).astype(np.float32)
    states = [(array, np.zeros_like(array), np.zeros_like(array)) for array in (hidden, output)]
    for step in range(STEPS):
        clean = windows[rng.integers(len(windows) - BATCH) :][:BATCH]
        noisy = clean ^ (rng.random(clean.shape, np.float32) < rate)
        slopes = gradients(noisy, clean[:, CENTRE], hidden, output)
        for (weights, mean, square), slope in zip(states, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            weights -= LEARNING_RATE * (1 - step / STEPS) * mean / (np.sqrt(square) + 1e-8)
    # With output weights of one size, every unit adapts to a page at the same pace.
    return hidden * np.abs(output[:-1]), np.append(np.sign(output[:-1]), output[-1])


def main() -> None:
    rng = np.random.default_rng(0)
    windows = clean_windows(rng)
    hidden, output = zip(*(train(windows, rate, rng) for rate in RATES), strict=True)
    arrays = {"hidden": np.array(hidden, np.float16), "output": np.array(output, np.float16)}
    save_archive(WEIGHTS_PATH, WEIGHTS_KIND, 1, {"rates": RATES, **arrays})


if __name__ == "__main__":
    main()
