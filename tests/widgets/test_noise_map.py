import numpy as np


def test_the_overlay_tells_hits_misses_and_false_alarms_apart(user, viewer):
    image, truth = np.full((16, 16), 10, np.uint16), np.zeros((16, 16), np.uint8)
    image[3, 3] = image[9, 9] = 5000
    truth[3, 3] = truth[12, 4] = 1
    viewer.add_image(image)
    dock = user.open("Noise map")
    dock.truth.value = viewer.add_labels(truth)
    user.press(dock.detect)
    names = dict(zip(dock.verdict.features["index"], dock.verdict.features["class"], strict=True))
    found = {
        tuple(at): names[dock.verdict.data[tuple(at)]] for at in np.argwhere(dock.verdict.data)
    }
    assert found == {(3, 3): "hit", (9, 9): "false alarm", (12, 4): "missed"}
