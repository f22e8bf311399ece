"""Detectors: a plane in, a mask of its bad pixels out."""
