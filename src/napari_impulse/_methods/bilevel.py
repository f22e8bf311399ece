"""Methods for two-valued images."""

from .method import Method

METHODS: tuple[Method, ...] = ()
