"""Load, while the user is still reading a dock, what every first click would wait for."""

from importlib import import_module

# napari imports the last two, on the GUI thread, for its first Labels layer.
_MODULES = ("napari_impulse._api.prepare", "pandas", "skimage.color.colorconv")


def warm_up() -> None:
    """Nothing is compiled, since a click on another method would have to wait behind that."""
    from ..._core.jit import load_compiler

    load_compiler()
    for name in _MODULES:
        import_module(name)
