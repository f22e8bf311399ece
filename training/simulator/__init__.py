"""Seeded scenes, detectors and defects. No real image goes into them."""
