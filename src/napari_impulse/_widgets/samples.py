"""The entries of File > Open Sample."""

from typing import Any
from uuid import uuid4

from .._samples import SAMPLES
from .layers.roles import Role, metadata

LayerData = list[tuple[Any, dict[str, Any], str]]


def sample_layers(name: str) -> LayerData:
    """The noisy image, on top of its hidden clean reference."""
    sample, mark = SAMPLES[name], uuid4().hex
    clean, noisy = sample.load()
    rgb = sample.channel_axis is not None
    reference = {"name": f"{name} reference", "visible": False}
    return [
        (clean, reference | {"rgb": rgb, "metadata": metadata(Role.REFERENCE, id=mark)}, "image"),
        (
            noisy,
            {"name": name, "rgb": rgb, "metadata": metadata(Role.NOISY, reference=mark)},
            "image",
        ),
    ]


def photograph() -> LayerData:
    return sample_layers("photograph")


def fluorescence() -> LayerData:
    return sample_layers("fluorescence")


def page() -> LayerData:
    return sample_layers("page")


def dusty_scan() -> LayerData:
    return sample_layers("dusty_scan")


def colour() -> LayerData:
    return sample_layers("colour")
