"""The napari widgets: one dock to a module, built from `parts`, `layers` and `work`."""
