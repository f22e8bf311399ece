"""Clean one or more layers in one job."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._core.errors import ImpulseError
from ..._core.progress import share
from ..._core.types import Progress
from ..inputs.settings import Settings
from ..inputs.source import Box, Source
from .found_values import with_found_values
from .outcome import Outcome, clean_all

Task = tuple[Source, Settings, Box]


@dataclass
class Cleaned:
    outcomes: list[Outcome] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)


def clean_each(tasks: Sequence[Task], progress: Progress) -> Cleaned:
    """A layer that the method does not suit stops no other."""
    cleaned = Cleaned()
    for number, (source, settings, focus) in enumerate(tasks):
        try:
            outcome = clean_all(source, settings, focus, share(progress, number, len(tasks)))
            cleaned.outcomes.append(with_found_values(outcome))
        except ImpulseError as error:
            if number == len(tasks) - 1 and not cleaned.outcomes:
                raise
            cleaned.refusals.append(f"{source.name} was not cleaned: {error}")
    return cleaned
