"""What a dock says about an outcome, besides its summary."""

from ..._core.wording import percent, pixels
from ..inputs.source import subscript
from .outcome import Outcome


def extent(outcome: Outcome) -> str:
    """How much was changed. Of a lazy result, only the part examined is known."""
    lazy, sentences = outcome.source.lazy, []
    if lazy:
        sentences.append(
            f"{pixels(outcome.audit.repaired)} in {subscript(outcome.spots.searched)}."
        )
    if share := outcome.audit.signal_removed:
        sentences.append(f"The changes{' there' * lazy} amount to {percent(share)} of the signal.")
    if outcome.given_back:
        sentences.append(f"{pixels(len(outcome.given_back.pixels))} given back.")
    return " ".join(sentences)
