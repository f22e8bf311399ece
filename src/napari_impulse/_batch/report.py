"""Sum up what was found in a file's images and channels, and done to them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .._api.audit import Audit, signal_removed_in
from .._api.prepare import Prepared
from .._io.settings_file import SavedSettings
from .._methods.auto.estimate import NoiseEstimate, describe_noise


@dataclass(frozen=True)
class CleanedPart:
    """An image of a file, or one of its channels."""

    name: str
    is_channel: bool
    call: Prepared
    audit: Audit

    @property
    def pixels(self) -> int:
        layout = self.call.job.layout
        return math.prod(layout.shape[:-1] if layout.is_colour else layout.shape)


@dataclass
class FileReport:
    """What the journal and the summary hold of a file. `Outcome` explains the fields."""

    method: str = ""
    noise: str = ""
    pixels: int = 0
    repaired: int = 0
    notes: list[str] = field(default_factory=list)
    signal_removed: float | None = None
    cautions: list[str] = field(default_factory=list)
    settings: str = ""
    hints: list[str] = field(default_factory=list)
    pixels_repaired: int = 0
    channels: str = ""

    @classmethod
    def of(cls, parts: Sequence[CleanedPart], values: int, notes: Iterable[str]) -> "FileReport":
        ran = (SavedSettings.of(part.call.method, part.call.params).as_json() for part in parts)
        return cls(
            method=", ".join(dict.fromkeys(part.call.method for part in parts)),
            noise=_noise_found(parts),
            pixels=values,
            repaired=sum(part.audit.repaired for part in parts),
            notes=list(dict.fromkeys(notes)),
            signal_removed=signal_removed_in([part.audit for part in parts]),
            cautions=_said_once([(part.name, part.audit.cautions) for part in parts]),
            settings="\n".join(dict.fromkeys(ran)),
            hints=_said_once([(part.name, part.audit.hints) for part in parts]),
            pixels_repaired=sum(part.audit.pixels_repaired for part in parts),
            channels="; ".join(f"{p.name}: {p.call.method}" for p in parts if p.is_channel),
        )


def _noise_found(parts: Sequence[CleanedPart]) -> str:
    """Each kind once, however many pages have it, with its share of all the file's pixels."""
    size = sum(part.pixels for part in parts)
    noises: dict[str, NoiseEstimate] = {}
    repaired: Counter[str] = Counter()
    for part in parts:
        method, noise = part.call.method, part.call.noise
        if noise and (method not in noises or noise.kind != "none"):
            noises[method] = noise
        repaired[method] += part.audit.pixels_repaired
    methods = [method for method in noises if repaired[method]] or [*noises][:1]
    return "; ".join(describe_noise(noises[m], m, repaired[m], size) for m in methods)


def _said_once(remarks: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """In a file of several images or channels, each sentence names those that it is about."""
    about = defaultdict(list)
    for name, sentences in remarks:
        for sentence in sentences:
            about[sentence].append(name)
    if len(remarks) == 1:
        return list(about)
    return [f"{', '.join(names)}: {sentence}" for sentence, names in about.items()]
