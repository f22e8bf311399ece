"""Report the progress of a part as that of the whole."""

from .types import Progress

_STEPS = 1000
"""For each part: finer than a progress bar shows."""


def no_progress(done: int, total: int) -> None:
    """Ignore a report, where nobody is watching."""


def share(progress: Progress, number: int, count: int) -> Progress:
    """Return the callback for part `number`, from 0, of `count` equal parts."""

    def report(done: int, total: int) -> object:
        steps_of_part = done * _STEPS // max(total, 1)
        return progress(number * _STEPS + steps_of_part, count * _STEPS)

    return report
