"""Set words in matplotlib's fonts, or in scripts that are drawn here."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from training_pages import FONT_FOLDER

from ..chance import Array, Chance

FINE = 2
"""Pages are drawn this many times as large as they are scanned."""

_WIDE_FONTS = {"STIXGeneral": 6, "STIXGeneralItalic": 2, "STIXGeneralBol": 1, "DejaVuSerif": 2}
_WIDE_FONTS |= {"STIXGeneralBolIta": 0.5, "DejaVuSerif-Italic": 0.5, "DejaVuSerif-Bold": 0.5}
_WIDE_FONTS |= {"DejaVuSans": 2, "DejaVuSans-Bold": 0.5, "DejaVuSansMono": 2}
_ASCII_FONTS = {"cmr10": 3, "cmss10": 1, "cmtt10": 1.5, "cmti10": 1, "cmb10": 0.5}


def _span(first: int, last: int) -> str:
    return "".join(map(chr, range(first, last + 1)))


_LATIN = "eeeeetttaaaoooiiiiinnnsssrrhhllddccuummfpgwybvkxjjqz"
_ALPHABETS = {
    "latin": _LATIN,
    "accented": _LATIN + "éèêäöüïñçåøąężščřőíìıạẹịọ",
    "greek": _span(0x3AC, 0x3CE) + "ἀἐἰὁὑῶῖᾳ",
    "cyrillic": _span(0x430, 0x44F) + "ёйії",
    "fraktur": _span(0x1D586, 0x1D59F) + "\U0001d58e\U0001d58a" * 3,
    "arabic": "".join(map(chr, range(0xFE92, 0xFEE9, 2))) + "ﺒﺘﺜﻨﻴﭙﻔﻘ" * 2 + "ًَُِّْ",
    "hebrew": _span(0x5D0, 0x5EA) + "ִֵֶַָֹּ" * 2,
    "square": _span(0x4E00, 0x4E7F),
    "hand": _span(0xE000, 0xE03F),
}
_SCRIPTS = {"latin": 10, "accented": 3, "greek": 0.7, "cyrillic": 0.7, "fraktur": 1.5}
_SCRIPTS |= {"arabic": 2, "hebrew": 0.6, "square": 1.5, "hand": 2.6}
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

Glyph = tuple[Array, int, int, float]
"""Its ink, the offsets of that from the pen, down and across, and the pen's advance."""


@cache
def _font(name: str, em: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONT_FOLDER / f"{name}.ttf", em, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(60_000)
def _glyph(name: str, em: int, character: str) -> Glyph:
    if character in _ALPHABETS["square"] or character in _ALPHABETS["hand"]:
        return _drawn_glyph(Chance(ord(character), len(name)), em, character >= "\ue000", len(name))
    font = _font(name, em)
    left, top, right, bottom = map(int, font.getbbox(character, anchor="ls"))
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), character, 255, font, "ls")
    return np.asarray(image), top, left, font.getlength(character)


def _drawn_glyph(chance: Chance, em: int, cursive: bool, style: int) -> Glyph:
    """Loops with their dots above or below, or the bars and ticks of a Chinese character."""
    image = Image.new("L", (2 * em, 2 * em))
    pen, width = (
        ImageDraw.Draw(image),
        max(2, round(em * (0.04 + 0.012 * (style % 5) * (1 + cursive)))),
    )

    def stroke(x: Array, y: Array, thick: int = width) -> None:
        pen.line((em * np.column_stack([x + 0.4, y + 1.3])).ravel().tolist(), 255, thick, "curve")

    advance = chance.uniform(0.3, 0.6) if cursive else 1.05
    if cursive:
        turn = np.linspace(0, 2 * np.pi, 14)
        y = (np.cos(turn) - 1) * chance.choice([0.1, 0.2, 0.2, 0.4, -0.2])
        stroke(advance * turn / turn[-1] + chance.uniform(-0.15, 0.2) * np.sin(turn) - y / 4, y)
    for _ in range(0 if cursive else chance.integers(1, 9)):
        ends, level = np.sort(chance.uniform(0, 0.45, 2) + np.array([0, 0.45])), chance.random()
        across = 0.9 * level + np.array([0, chance.choice([0, 0, 0.3, -0.3])])
        x, y = (ends, across.clip(0, 0.9))[:: chance.choice([1, -1])]
        stroke(x, y - 0.8, max(1, width // chance.integers(1, 3)))
    x, y = (
        chance.uniform(0, advance),
        chance.choice([-0.5, -0.7, 0.25]) + chance.uniform(-0.3, 0.15),
    )
    for index in range(chance.choice([0, 0, 1, 1, 2, 3])):
        if not cursive:
            x, y = chance.uniform(0, 0.9), chance.uniform(-0.8, 0.1)
        tick = np.array([0, chance.uniform(0.05, 0.13)])
        stroke(x + 0.15 * index * cursive + tick, y + tick * chance.uniform(-1, 1), width + 1)
    left, top, right, bottom = image.getbbox() or (0, 0, 1, 1)
    ink = np.asarray(image)[top:bottom, left:right]
    return ink, top - round(1.3 * em), left - round(0.4 * em), advance * em


@dataclass(frozen=True)
class Face:
    chance: Chance
    script: str
    font: str
    em: int
    spacing: float
    wobble: float

    @classmethod
    def pick(cls, chance: Chance, em: float, script: str = "") -> "Face":
        script = script or chance.pick(_SCRIPTS)
        fonts = {
            "latin": _WIDE_FONTS | _ASCII_FONTS,
            "fraktur": {"STIXGeneralBol": 1},
            "arabic": {"DejaVuSans": 3, "DejaVuSans-Bold": 1, "DejaVuSansMono": 1},
            "hebrew": {"DejaVuSans": 1},
        }.get(script, _WIDE_FONTS if script != "greek" else {"DejaVuSerif": 1, "DejaVuSans": 1})
        spacing = chance.pick({0.0: 6, -0.03: 1, 0.05: 2, 0.2: 0.4}) * (script != "arabic")
        wobble = chance.pick({0.0: 3, 0.02: 1})
        rung = round(1.12 ** round(np.log(em) / np.log(1.12)))  # Few sizes, so glyphs are reused.
        return cls(chance, script, chance.pick(fonts), rung, spacing, wobble)

    def word(self, ending: float = 0.22) -> str:
        chance, alphabet = self.chance, _ALPHABETS[self.script]
        text = "".join(
            alphabet[i] for i in chance.integers(len(alphabet), size=chance.integers(1, 9))
        )
        if (form := chance.random()) < 0.2:
            text = text.title() if form < 0.12 else text.upper() if form < 0.15 else self.number()
        return text + (_ENDINGS[chance.integers(len(_ENDINGS))] if chance.sometimes(ending) else "")

    def number(self) -> str:
        chance = self.chance
        text = f"{chance.scale(0.02, 3000):.{chance.integers(4)}f}"
        return text.removeprefix("0") or "0" if chance.sometimes(0.3) else text

    def write(self, canvas: Array, y: float, x: float, text: str) -> float:
        """From a point on the baseline. Returns where the pen ends."""
        for character in text:
            ink, down, across, advance = _glyph(self.font, self.em, character)
            shift = self.wobble and self.wobble * self.em * self.chance.normal()
            top, left = int(y + down + shift), int(x + across)
            ink, top, left = ink[max(-top, 0) :, max(-left, 0) :], max(top, 0), max(left, 0)
            place = canvas[top : top + ink.shape[0], left : left + ink.shape[1]]
            np.maximum(place, ink[: place.shape[0], : place.shape[1]], out=place)
            x += advance + self.spacing * self.em
        return x
