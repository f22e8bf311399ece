"""Report the progress of a part as that of the whole."""

from .types import Progress

_STEPS = 1000


def share(progress: Progress, number: int, count: int) -> Progress:
    """For one of `count` equal parts."""
    return lambda done, total: progress(
        number * _STEPS + done * _STEPS // max(total, 1), count * _STEPS
    )
