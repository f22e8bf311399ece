name: napari-impulse
display_name: Impulse
