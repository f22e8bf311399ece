"""Import, while the user is still reading a dock, what every first click would wait for."""

from importlib import import_module

_MODULES = (
    "napari_impulse._api.prepare",
    "scipy.linalg",  # numba imports it before it loads a kernel.
    "pandas",  # napari imports it, on the GUI thread, for its first Labels layer.
)


def warm_up() -> None:
    """Nothing is compiled, since a click on another method would have to wait behind that."""
    for name in _MODULES:
        import_module(name)
