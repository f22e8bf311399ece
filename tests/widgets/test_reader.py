import h5py
import numpy as np
import pytest

from napari_impulse import ImpulseError
from napari_impulse._widgets import reader


def test_notes_and_refusals_name_the_viewers_control_for_a_dataset(tmp_path, monkeypatch):
    told = []
    monkeypatch.setattr(reader, "show_info", told.append)
    for name, other in (("evident.h5", "dark"), ("unclear.h5", "right")):
        with h5py.File(tmp_path / name, "w") as file:
            file["left"] = file[other] = np.ones((32, 32), np.uint16)
    reader.read_layers(tmp_path / "evident.h5")
    with pytest.raises(ImpulseError) as refusal:
        reader.read_layers(tmp_path / "unclear.h5")
    for message in (*told, str(refusal.value)):
        assert "Advanced > Dataset in Batch names" in message
        assert "--" not in message
    assert len(told) == 1
