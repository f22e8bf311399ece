import numpy as np
import pytest
from images import drawing, photo, salted

import napari_impulse as impulse
from napari_impulse._api.comparing import DEFAULT_METHODS
from napari_impulse._api.trials import run_trials
from napari_impulse._noise import KINDS


def test_rows_hold_each_methods_metrics_on_the_same_noise():
    steps = []
    rows = impulse.compare(
        photo(),
        ["fusion", ("median", {"size": 5})],
        [0.2, 0.6],
        rng=3,
        progress=lambda done, total: steps.append(done / total),
    )
    assert [(row["method"], row["density"]) for row in rows] == [
        (method, density) for density in (0.2, 0.6) for method in ("fusion", "median(size=5)")
    ]
    noisy, truth = impulse.add_noise(photo(), 0.6, rng=3)
    result = impulse.denoise(noisy, "median", size=5)
    maps = {"true_map": truth, "noise_map": result.noise_map}
    assert impulse.evaluate(photo(), result.image, noisy=noisy, **maps).items() < rows[-1].items()
    assert rows[-1]["seconds"] > 0
    assert steps == sorted(steps)
    assert steps[-1] == 1


def test_a_method_that_does_not_suit_the_image_gets_an_error_row():
    unsuited, suited = impulse.compare(drawing((64, 64)), ["fusion", "components"], [0.05])
    assert "despeckle" in unsuited["error"]
    assert suited["ief"] > 2


@pytest.mark.parametrize(
    ("methods", "densities", "message"),
    [(["medain"], [0.1], "did you mean"), ([], [0.1], "one method"), (["median"], [50], "0 to 1")],
)
def test_bad_arguments_are_named(methods, densities, message):
    with pytest.raises(impulse.ImpulseError, match=message):
        impulse.compare(photo(), methods, densities)


def test_without_a_reference_the_held_out_ranking_matches_the_true_one():
    noisy = salted(photo(), 0.4)
    trials = run_trials(noisy, ["median", "salt_pepper", "mdbutmf"], hold_out=True)
    assert [trial.scores["held_out_rank"] for trial in trials] == [3, 1, 2]
    ours = trials[1]
    sizes = np.abs(ours.result.image - noisy.astype(float))
    assert ours.scores["changed"] == np.count_nonzero(sizes)
    assert ours.scores["largest_change"] == sizes.max()
    assert ours.scores["noise_left"] < 0.5 < trials[0].scores["noise_left"]


def test_held_out_spikes_are_like_the_images_own():
    rng = np.random.default_rng(0)
    frame = rng.normal(1000, 5, (128, 128)) + np.linspace(0, 3000, 128)
    frame -= (rng.random(frame.shape) < 0.003) * rng.uniform(150, 300, frame.shape)
    ours, blind = run_trials(frame, ["auto", "switching_median"], hold_out=True)
    assert blind.scores["changed"] == 0
    assert ours.scores["held_out_error"] < blind.scores["held_out_error"] / 4


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_noise_has_its_usual_densities_and_methods(kind):
    rows = impulse.compare(
        drawing((32, 32)) if kind == "flip" else photo(32), ["median"], kind=kind
    )
    assert len([row["psnr"] for row in rows]) >= 3
    assert set(DEFAULT_METHODS[kind]) <= set(impulse.methods())
