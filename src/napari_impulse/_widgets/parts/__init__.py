"""The controls that docks are built from."""
