"""Restorers: a plane and a mask in, the repaired plane out."""
