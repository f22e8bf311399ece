import numpy as np
import pytest
import tifffile

from napari_impulse._document.assembly import Part, assemble
from napari_impulse._document.calibration import UNCALIBRATED, Calibration
from napari_impulse._document.document import Channel, Document, Scene
from napari_impulse._io.formats.table import TIFF
from napari_impulse._io.image import Spacing

OWN, EDITED = Spacing(0.5, "µm"), Spacing(2, "µm")


@pytest.mark.parametrize(
    ("steps", "saved", "warned_of"),
    [
        ((UNCALIBRATED, UNCALIBRATED), OWN, []),
        ((OWN, UNCALIBRATED), OWN, []),
        ((EDITED, EDITED), EDITED, []),
        ((EDITED, OWN), EDITED, ["green"]),
        ((EDITED, UNCALIBRATED), EDITED, ["green"]),
        ((UNCALIBRATED, EDITED), EDITED, ["red"]),
    ],
)
def test_channels_of_another_reader_share_a_new_scale_only_with_a_warning(
    tmp_path, steps, saved, warned_of
):
    """Such a reader may leave out the scale that the file has, here above all that of Z."""
    path, stack = tmp_path / "cells.tif", np.random.default_rng(0).integers(99, size=(3, 2, 8, 9))
    stack = stack.astype(np.uint16)
    metadata = {"axes": "ZCYX", "unit": "um", "spacing": 3}
    tifffile.imwrite(path, stack, imagej=True, resolution=(2, 2), metadata=metadata)
    channels = [Channel(name=name, data=stack[:, at]) for at, name in enumerate(["red", "green"])]
    parts = [
        Part(channel, calibration=Calibration((UNCALIBRATED, step, step), ("0", "1", "2")))
        for channel, step in zip(channels, steps, strict=True)
    ]
    assembly = assemble(Document("cells", [Scene("", channels)], path), parts, TIFF)
    assert assembly.file.image.spacing == {"Z": Spacing(3, "µm"), "Y": saved, "X": saved}
    assert [each.partition(" will open")[0] for each in assembly.warnings] == warned_of
