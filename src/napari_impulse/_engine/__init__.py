"""Run any method: surveys, tiles, threads, dask, and writing the result."""
