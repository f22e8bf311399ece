"""The basics: dtypes, axes, parameters, errors, stored files and compiling."""
