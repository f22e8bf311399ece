"""Make up words in the scripts whose letters join or stack, and carry small signs."""

from dataclasses import dataclass

from ..chance import Chance


def span(first: int, last: int) -> str:
    """Return the characters from one code point to another, both included."""
    return "".join(map(chr, range(first, last + 1)))


@dataclass(frozen=True)
class Script:
    fonts: tuple[str, ...]
    """Of the Noto family."""
    letters: str
    signs: tuple[tuple[str, float], ...]
    """Sets of signs in the order in which they follow a letter, each with its share of letters."""
    digits: str
    stops: str

    def word(self, chance: Chance, pointing: float) -> str:
        """Return a word. `pointing` is 1 for a text that has all its signs, and 0 for none."""
        text = ""
        for _ in range(chance.integers(1, 7)):
            text += self.letters[chance.integers(len(self.letters))]
            for signs, share in self.signs:
                if chance.sometimes(share * pointing):
                    text += signs[chance.integers(len(signs))]
        return text


SHAPED_SCRIPTS = {
    "hebrew": Script(
        ("SerifHebrew-Regular", "SerifHebrew-Bold", "SansHebrew-Regular", "RashiHebrew-Regular"),
        span(0x5D0, 0x5EA) + "\u05d9\u05d5" * 3,
        (("\u05bc", 0.2), (span(0x5B0, 0x5B9) + "\u05b0\u05b4", 0.8), (span(0x591, 0x5AA), 0.12)),
        span(0x5D0, 0x5D9),
        "\u05c3\u05be\u05f3",
    ),
    "arabic": Script(
        ("NaskhArabic-Regular", "NaskhArabic-Bold", "SansArabic-Bold", "NastaliqUrdu-Regular"),
        span(0x627, 0x63A) + span(0x641, 0x64A) + "\u067e\u0686\u0698\u06af\u0628\u0646\u06cc",
        (("\u0651", 0.1), (span(0x64B, 0x652) + "\u0670", 0.7)),
        span(0x6F0, 0x6F9) + "\u06f0" * 3,
        "..:\u060c\u061b",
    ),
    "devanagari": Script(
        ("SerifDevanagari-Regular", "SerifDevanagari-Bold", "SansDevanagari-Regular"),
        span(0x915, 0x939),
        (("\u093c", 0.06), (span(0x93E, 0x943) + "\u0947\u094b", 0.6), (span(0x901, 0x903), 0.25)),
        span(0x966, 0x96F),
        "\u0964\u0965,.",
    ),
    "thai": Script(
        ("SerifThai-Regular", "SerifThai-Bold", "LoopedThai-Regular"),
        span(0xE01, 0xE2E),
        (("\u0e31" + span(0xE34, 0xE3A), 0.4), (span(0xE48, 0xE4D) + "\u0e48" * 3, 0.3)),
        span(0xE50, 0xE59),
        "\u0e2f\u0e46\u0e30",
    ),
}
