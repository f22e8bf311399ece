"""Recipes that join a detector, a restorer and a scan order."""
