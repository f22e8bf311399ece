"""The Python call that gives a result again."""

from ..._api.trials import LITERAL
from ..._core.errors import ImpulseError
from ..files.lineage import GIVEN_BACK
from ..results.outcome import BY_HAND
from .display import Display


def python_call(display: Display) -> str:
    """Code for napari's console. Masks and other objects come from the result's metadata."""
    source, result = display.outcome.source, display.outcome.result
    layer = source.layer
    image = f"viewer.layers[{layer.name!r}].data{'[0]' * layer.multiscale}"
    arguments = [
        f"{name}={repr(value) if isinstance(value, LITERAL) else _stored(display, 'params', name)}"
        for name, value in result.params.items()
        if value is not None
    ]
    early, late = ("", source.subscript) if display.outcome.in_context else (source.subscript, "")
    if result.method == BY_HAND:
        calls = [f"cleaned = impulse.restore({', '.join(['image', *arguments])})"]
    else:
        calls = [
            f"result = impulse.denoise({', '.join(['image', repr(result.method), *arguments])})",
            f"cleaned = result.image{late}",
        ]
    if display.outcome.given_back:
        mask = _stored(display, GIVEN_BACK)
        calls += ["import numpy as np", f"cleaned = np.where({mask}, image{late}, cleaned)"]
    return "\n".join(["import napari_impulse as impulse", f"image = {image}{early}", *calls])


def _stored(display: Display, *keys: str) -> str:
    for layer in (display.image, display.map):
        if display.holds(layer):
            return f"viewer.layers[{layer.name!r}].metadata{''.join(f'[{key!r}]' for key in keys)}"
    raise ImpulseError("The result's layers were removed: clean the image again.")
