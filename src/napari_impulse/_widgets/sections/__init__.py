"""Parts of docks that have a behaviour of their own, such as the preview and the review."""
