"""Reading layers and the view, and adding layers. Used on the GUI thread."""
