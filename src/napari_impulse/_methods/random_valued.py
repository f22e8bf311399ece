"""Our method for impulses of any value."""

from .method import Method

METHODS: tuple[Method, ...] = ()
