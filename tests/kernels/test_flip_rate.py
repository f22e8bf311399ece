import numpy as np
import pytest
from images import drawing, flipped, photo
from PIL import Image
from scipy import stats

from napari_impulse._engine.survey import survey_plane
from napari_impulse._kernels.flip_rate import estimate_flip_rate, fit_binomial, flip_rates

PAGE = drawing((700, 700))


def rate_of(page):
    return estimate_flip_rate(survey_plane(page))


@pytest.mark.parametrize("rate", [0.0003, 0.003, 0.03, 0.1, 0.3, 0.45])
def test_the_estimate_is_close_at_any_rate(rate):
    noisy = flipped(PAGE, rate, seed=1)
    assert abs(rate_of(noisy) - rate) < min(0.2 * rate, 0.015)
    assert rate_of(~noisy) == rate_of(noisy)


def test_clean_pages_and_halftones_have_no_flips():
    dither = np.array(Image.fromarray(photo(256)).convert("1")) != 0
    chequer = np.indices((90, 90)).sum(axis=0) % 2 == 0
    for page in (PAGE, dither, chequer):
        assert rate_of(page) < 2e-4


@pytest.mark.parametrize("on_paper", [True, False])
def test_noise_of_one_colour_is_told_apart(on_paper):
    noisy = np.where(on_paper == PAGE, flipped(PAGE, 0.05, seed=1), PAGE)
    rates = flip_rates(survey_plane(noisy))
    expected = (0.05, 0) if on_paper else (0, 0.05)
    assert (rates.paper, rates.ink) == pytest.approx(expected, abs=0.005)


def test_missing_pixels_do_not_count_as_clean():
    noisy = flipped(PAGE, 0.05, seed=1).astype(np.float32)
    noisy[:500] = np.nan
    assert rate_of(noisy) == pytest.approx(0.05, abs=0.005)


def test_the_fit_agrees_with_the_papers_algorithm_1():
    histogram = np.random.default_rng(0).poisson(9000 * stats.binom.pmf(range(17), 16, 0.12) + 40)
    rates = np.arange(1, 5001) / 10000
    shapes = stats.binom.pmf(np.arange(17), 16, rates[:, None])
    blocks = histogram.sum()
    for _ in range(20):
        best = np.argmin(((histogram - blocks * shapes) ** 2).sum(axis=1))
        blocks = histogram @ shapes[best] / (shapes[best] @ shapes[best])
    assert fit_binomial(histogram) == pytest.approx((blocks, rates[best]), rel=0.005)
