"""Make up words in many scripts, and set them on a line."""

from dataclasses import dataclass

import numpy as np

from ..chance import Array, Chance
from .glyphs import LOOPED_LETTERS, PRINTERS, SQUARE_LETTERS, Glyph, glyph, loosened, shaped_word
from .scripts import SHAPED_SCRIPTS, span

FINE = 2
"""Pages are drawn this many times as large as they are scanned."""

_SIZE_RATIO = 1.12
"""Of one size of type to the next. With few sizes, glyphs are reused."""

# Fonts and scripts have weights: how often each is drawn. Wide fonts cover more than ASCII.
_WIDE_FONTS = {"STIXGeneral": 6, "STIXGeneralItalic": 2, "STIXGeneralBol": 1, "DejaVuSerif": 2}
_WIDE_FONTS |= {"STIXGeneralBolIta": 0.5, "DejaVuSerif-Italic": 0.5, "DejaVuSerif-Bold": 0.5}
_WIDE_FONTS |= {"DejaVuSans": 2, "DejaVuSans-Bold": 0.5, "DejaVuSansMono": 2}
_ASCII_FONTS = {"cmr10": 3, "cmss10": 1, "cmtt10": 1.5, "cmti10": 1, "cmb10": 0.5}
_CURSIVE_FONTS = {"DancingScript-Regular.otf": 2, "Kristi.ttf": 1, "Breip.ttf": 1}

_LATIN = "eeeeetttaaaoooiiiiinnnsssrrhhllddccuummfpgwybvkxjjqz"
_ALPHABETS = {
    "latin": _LATIN,
    "accented": _LATIN + "éèêäöüïñçåøąężščřőíìıạẹịọ",
    "greek": span(0x3AC, 0x3CE) + "ἀἐἰὁὑῶῖᾳ",
    "cyrillic": span(0x430, 0x44F) + "ёйії",
    "fraktur": span(0x1D586, 0x1D59F) + "\U0001d58e\U0001d58a" * 3,
    "square": SQUARE_LETTERS,
    "hand": LOOPED_LETTERS,
    "cursive": _LATIN + "iiiéíáüä",
}
_SCRIPTS = {"latin": 10, "accented": 3, "greek": 0.7, "cyrillic": 0.7, "fraktur": 1.5}
_SCRIPTS |= {"arabic": 3, "hebrew": 2, "devanagari": 1, "thai": 1, "square": 1.5}
_SCRIPTS |= {"hand": 2, "cursive": 3}
_ENDINGS = [
    *",,,,......:;!?-'",
    " :",
    " ;",
    " .",
    " ,",
    "...",
    " . . .",
    ".)",
    '."',
    " -",
    "*",
    "*",
]


@dataclass(frozen=True)
class Face:
    """A typeface or a hand, at one size."""

    chance: Chance
    script: str
    font: str
    em: int
    spacing: float
    """Added between letters, in ems."""
    wobble: float
    """The sigma of the baseline, in ems."""
    pointing: float = 1.0
    """The share of its vowel signs that the text has."""
    stray: float = 0.0
    """How far dots and signs may lie from their places, in ems."""

    @classmethod
    def pick(cls, chance: Chance, em: float, script: str = "") -> "Face":
        script = script or chance.pick(_SCRIPTS)
        size = round(_SIZE_RATIO ** round(np.log(em) / np.log(_SIZE_RATIO)))
        if script in SHAPED_SCRIPTS:
            font = str(chance.choice(SHAPED_SCRIPTS[script].fonts))
            pointing = chance.pick({0: 1.5 if script == "arabic" else 0.1, 0.3: 0.5, 1: 1})
            return cls(chance, script, font, size, 0, 0, pointing, chance.pick({0: 3, 0.2: 2}))
        if script == "cursive":
            font = chance.pick(_CURSIVE_FONTS)
            stray = chance.uniform(0.1, 0.55)
            return cls(chance, script, font, round(1.3 * size), 0, 0.015, stray=stray)
        fonts = {
            "latin": _WIDE_FONTS | _ASCII_FONTS | (PRINTERS if em > 16 * FINE else {}),
            "fraktur": {"STIXGeneralBol": 1},
            "greek": {"DejaVuSerif": 1, "DejaVuSans": 1},
        }.get(script, _WIDE_FONTS)
        spacing = chance.pick({0.0: 6, -0.03: 1, 0.05: 2, 0.2: 0.4})
        return cls(chance, script, chance.pick(fonts), size, spacing, chance.pick({0: 3, 0.02: 1}))

    def word(self, ending: float = 0.22) -> str:
        chance = self.chance
        if shaped := SHAPED_SCRIPTS.get(self.script):
            text = shaped.word(chance, self.pointing)
            if chance.sometimes(0.05):
                text = "".join(chance.choice([*shaped.digits], chance.integers(1, 5)))
            if chance.sometimes(ending):
                text += chance.choice(["", " "]) + chance.choice([*shaped.stops])
            return text
        alphabet = _ALPHABETS[self.script]
        text = "".join(
            alphabet[i] for i in chance.integers(len(alphabet), size=chance.integers(1, 9))
        )
        form = chance.random()
        if form < 0.12:
            text = text.title()
        elif form < 0.15:
            text = text.upper()
        elif form < 0.2:
            text = self.number()
        if chance.sometimes(ending):
            text += _ENDINGS[chance.integers(len(_ENDINGS))]
        return text

    def number(self) -> str:
        chance = self.chance
        value = chance.scale(0.02, 3000)
        decimals = chance.integers(4)
        text = f"{value:.{decimals}f}"
        if chance.sometimes(0.3):
            text = text.removeprefix("0") or "0"
        if self.font in _ASCII_FONTS:
            return text
        return text.replace(".", chance.pick({".": 8, "·": 1.5, " · ": 0.5, ":": 0.5, ". ": 0.5}))

    def _glyphs(self, text: str) -> list[Glyph]:
        # Not all of the Noto fonts have a full stop.
        if self.script in SHAPED_SCRIPTS and not text.isascii():
            return [shaped_word(self.font, self.em, text)]
        font = "DejaVuSerif" if self.script in SHAPED_SCRIPTS else self.font
        return [glyph(font, self.em, character) for character in text]

    def write(self, canvas: Array, y: float, x: float, text: str) -> float:
        """Write from a point on the baseline, and return the column at which the pen ends."""
        glyphs = self._glyphs(text)
        if self.stray:
            glyphs = [
                p for each in glyphs for p in loosened(self.chance, each, self.em, self.stray)
            ]
        for ink, down, across, advance in glyphs:
            shift = self.wobble * self.em * self.chance.normal() if self.wobble else 0
            top, left = int(y + down + shift), int(x + across)
            ink = ink[max(-top, 0) :, max(-left, 0) :]
            top, left = max(top, 0), max(left, 0)
            place = canvas[top : top + ink.shape[0], left : left + ink.shape[1]]
            np.maximum(place, ink[: place.shape[0], : place.shape[1]], out=place)
            x += advance + self.spacing * self.em
        return x
