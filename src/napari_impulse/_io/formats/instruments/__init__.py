"""Instruments' own formats, which are read but not written."""
