"""What a dock says about a document: one headline, one caution, one hint, and the details."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..._core.wording import counted, percent
from ..._document.document import Channel, Document, Scene
from ..._document.summary import (
    Cleanings,
    cautions_of,
    doubted_scenes,
    headline,
    hints_of,
    listed,
    merged,
    signal_removed,
)
from .wording import on_screen

_LAZY = "The rest is cleaned as you look at it, and when it is saved. Audit counts it all."


@dataclass(frozen=True)
class StatusText:
    headline: str
    caution: str
    hint: str
    details: str

    @property
    def flagged(self) -> str:
        """The headline of a dock that only detects."""
        return self.headline.replace("repaired", "flagged")


def report_on(
    document: Document, cleanings: Cleanings, scene: Scene, refusals: Mapping[Channel, str]
) -> StatusText:
    """Hints and details are of the scene on show; cautions are of the whole file."""
    own = {channel: cleanings[channel] for channel in scene.channels if channel in cleanings}
    ordered = own | {c: cleanings[c] for c in document.channels if c in cleanings}
    cautions = merged(document, {c: cautions_of(cleaning) for c, cleaning in ordered.items()})
    if refusals:
        names = listed([channel.name for channel in refusals])
        cautions.insert(0, f"Not cleaned: {names}. {next(iter(refusals.values()))}")
    # Where signal may have gone, more cleaning is poor advice.
    doubted = scene in doubted_scenes(document, own)
    hints = [] if doubted else merged(document, {c: hints_of(each) for c, each in own.items()})
    if not all(cleaning.complete for cleaning in own.values()):
        hints.append(_LAZY)
    runs = [run for cleaning in own.values() for run in cleaning.runs]
    details = [*dict.fromkeys(run.noise.reason for run in runs if run.noise)]
    if share := signal_removed(own.values()):
        details.append(f"The changes amount to {percent(share)} of the signal.")
    if given := sum(len(places) for each in own.values() for places in each.given_back.values()):
        details.append(f"{counted(given, 'value')} given back.")
    details += [*(f"Caution: {each}" for each in cautions[1:]), *hints[1:]]
    caution = cautions[0] if cautions else ""
    if len(cautions) > 1:
        caution += f" See More for {counted(len(cautions) - 1, 'other caution')}."
    sentences = caution, hints[0] if hints else "", " ".join(filter(None, details))
    return StatusText(headline(document, cleanings), *map(on_screen, sentences))
