"""Seeded pages, photographs, dust and scanners. No real scan goes into them."""
