"""TIFF, with its ImageJ and OME dialects."""

from .tiff_reader import read
from .tiff_writer import write

__all__ = ["read", "write"]
