"""Array handling, plane statistics, tiling and threads."""
