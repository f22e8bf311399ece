"""The reader and writer of each file format. `table` says which is which."""
