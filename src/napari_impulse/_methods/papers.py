"""The papers' filters for grey images."""

from .method import Method

METHODS: tuple[Method, ...] = ()
