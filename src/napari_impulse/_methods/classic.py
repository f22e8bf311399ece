"""The grey filters that the papers compare themselves with."""

from .method import Method

METHODS: tuple[Method, ...] = ()
