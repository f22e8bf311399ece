"""Our methods for camera and detector defects."""

from .method import Method

METHODS: tuple[Method, ...] = ()
