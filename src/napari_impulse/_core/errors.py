"""The exceptions that callers can expect."""


class ImpulseError(ValueError):
    """An image, file or parameter cannot be used. The message names the cause."""


class Cancelled(Exception):
    """Raise this in a ``progress`` callback to stop the call that reports to it."""
