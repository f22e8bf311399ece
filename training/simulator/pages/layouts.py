"""Fill a block of a page with print. Each function draws ink of up to 255 on a blank canvas."""

import numpy as np
from PIL import Image, ImageDraw

from ..chance import Array, Chance
from .type import FINE, Face


def prose(canvas: Array, chance: Chance, em: float) -> None:
    face = Face.pick(chance, em)
    height, width = canvas.shape
    leading = em * chance.scale(1.05, 2)
    space = em * chance.scale(0.22, 0.7)
    ragged = chance.pick({0.1: 3, 0.9: 1})
    ending = chance.scale(0.08, 0.5)
    for y in np.arange(em, height - em / 3, leading):
        x = 0.0
        end = width * (chance.random() if chance.sometimes(ragged) else 1) - 2 * em
        while x < end:
            x = face.write(canvas, y, x, face.word(ending)) + space
        if chance.sometimes(0.4):
            face.write(canvas, y, x - space * chance.choice([1, 1, 0.5]), ".")


def contents(canvas: Array, chance: Chance, em: float) -> None:
    """Draw a table of contents, with dotted leaders."""
    face = Face.pick(chance, em, "latin")
    height, width = canvas.shape
    dot = Face.pick(chance, em * chance.uniform(0.6, 1), "latin") if chance.sometimes(0.4) else face
    step = min(em * chance.scale(0.25, 3), 105 * FINE)
    aligned = chance.sometimes(0.6)
    mark = chance.pick({".": 12, "-": 1, "..": 1.5})
    gaps = chance.pick({0: 4, 0.08: 1})
    for y in np.arange(em, height - em / 3, em * chance.scale(1.1, 4)):
        x = em * chance.integers(3)
        for _ in range(chance.integers(1, 4)):
            x = face.write(canvas, y, x, face.word(0.1) + " ")
        if chance.sometimes(0.8):
            for at in np.arange(step * np.ceil(x / step) if aligned else x, width - 2 * em, step):
                if not chance.sometimes(gaps):
                    dot.write(canvas, y, at, mark)
        face.write(canvas, y, width - 1.7 * em, str(int(chance.scale(1, 999))))


def table(canvas: Array, chance: Chance, em: float) -> None:
    face = Face.pick(chance, em, "latin")
    height, width = canvas.shape
    column = em * chance.uniform(4, 8)
    row = em * chance.scale(1.1, 2.5)
    rule = max(1, round(em * chance.scale(0.02, 0.1)))
    filled = chance.uniform(0.3, 1)
    blank = chance.pick({"": 4, "-": 1, "...": 1, "..": 0.5, "*": 0.5})
    for y in np.arange(em, height - em / 3, row):
        for x in np.arange(em / 2, width - 2 * em, column):
            note = chance.pick({"": 10, "*": 1, ".": 0.5})
            face.write(canvas, y, x, face.number() + note if chance.sometimes(filled) else blank)
    if chance.sometimes(0.6):
        canvas[:, np.arange(width) % column < rule] = 255
    if chance.sometimes(0.4):
        canvas[(np.arange(height) - 1.3 * em) % (row * chance.integers(1, 5)) < rule] = 255


def form(canvas: Array, chance: Chance, em: float) -> None:
    """Draw a receipt or a form: names, colons that may stand in a column, and entries on rules."""
    face = Face.pick(chance, em, "latin")
    height, width = canvas.shape
    entry_em = em * chance.uniform(1, 1.5)
    entries = Face.pick(chance, entry_em, chance.pick({"latin": 1, "cursive": 1}))
    column = em * chance.uniform(0, 9)
    ruled = chance.sometimes(0.4)
    gap = em * chance.scale(0.3, 2.5)
    rule = max(1, round(em * chance.scale(0.02, 0.08)))
    for y in np.arange(em, height - em / 3, em * chance.scale(1.2, 3)):
        x = face.write(canvas, y, em / 2, face.word(0).upper())
        x = face.write(canvas, y, max(x, column), ":") + gap
        if ruled:
            canvas[int(y + em / 5) :][:rule, int(x) : int(width - em)] = 255
        for _ in range(chance.integers(3)):
            text = entries.number() if chance.sometimes(0.6) else entries.word()
            x = entries.write(canvas, y, x, text) + em * chance.scale(0.5, 4)


def formulae(canvas: Array, chance: Chance, em: float) -> None:
    face, small = (
        Face(chance, "latin", "STIXGeneralItalic", Face.pick(chance, size).em, 0.03, 0)
        for size in (em, 0.7 * em)
    )
    signs = [" = ", " + ", " · ", "·", " ÷ ", ", ... , ", " : ", "′", "(", ")", " ∴ ", "ẋ", " ."]  # noqa: RUF001
    for y in np.arange(1.5 * em, len(canvas) - em, em * chance.uniform(1.6, 4)):
        x = canvas.shape[1] * chance.uniform(0, 0.4)
        for _ in range(chance.integers(2, 9)):
            x = face.write(canvas, y, x, face.word(0)[:2])
            if chance.sometimes(0.5):
                baseline = y + em * chance.choice([0.2, -0.4])  # A subscript or a superscript.
                x = small.write(canvas, baseline, x, chance.choice([*"ij12n*-"]))
            x = face.write(canvas, y, x, chance.choice(signs))


def labels(canvas: Array, chance: Chance, em: float) -> None:
    """Draw a few words on their own: page numbers, headings, and the names of a map's towns."""
    face = Face.pick(chance, em, "latin")
    towns = chance.sometimes(0.3)
    for _ in range(1 + int(chance.scale(0.002, 0.03) * canvas.size / em**2)):
        y, x = chance.random(2) * canvas.shape
        texts = [
            str(chance.integers(1, 30)),
            face.word(),
            chance.choice(["i", "ii", "1.", "- 4 -"]),
        ]
        face.write(canvas, y, x, texts[1 if towns else chance.integers(3)])
        if towns:
            face.write(canvas, y + em * chance.uniform(-0.8, 0.5), x - em / 2, ".")


def music(canvas: Array, chance: Chance, em: float) -> None:
    image, gap = Image.fromarray(canvas), em / 2
    pen = ImageDraw.Draw(image)
    thin = max(1, round(gap * chance.uniform(0.07, 0.16)))
    radius = gap * chance.uniform(0.11, 0.22)
    staccato = chance.uniform(0.1, 0.8)
    tops = np.arange(3 * gap, len(canvas) - 5 * gap, gap * chance.uniform(10, 16))
    for top in tops:
        for y in top + gap * np.arange(5):
            pen.line([0, y, image.width, y], 255, thin)
        for x in np.cumsum(gap * chance.uniform(2.5, 6, int(image.width / gap / 3) + 1)):
            pitch = chance.integers(-3, 12)
            y, side = top + pitch * gap / 2, 1 if pitch < 4 else -1
            head = [x - 0.62 * gap, y - gap / 2, x + 0.62 * gap, y + gap / 2]
            fill = 255 if chance.sometimes(0.8) else 0
            pen.ellipse(head, fill, outline=255, width=2 * thin)
            stem, tip = x - 0.58 * gap * side, y + 3.5 * gap * side
            pen.line([stem, y, stem, tip], 255, thin)
            if chance.sometimes(0.3):
                beam = [stem, tip, stem + 3 * gap, tip + gap * chance.normal(0, 0.5)]
                pen.line(beam, 255, int(gap / 2))
            if chance.sometimes(0.15):
                pen.arc([x, y - 2.5 * gap, x + 6 * gap, y + gap], 200, 340, 255, thin)
            if chance.sometimes(staccato):
                beyond = y - side * gap * chance.uniform(1, 1.7)
                pen.circle((x, beyond if chance.sometimes(0.85) else tip + side * gap), radius, 255)
            if chance.sometimes(0.2):  # A dotted note. Its dot lies between two lines.
                dot_y = y - gap / 2 if pitch % 2 == 0 else y
                pen.circle((x + 1.3 * gap, dot_y), radius, 255)
    canvas[...] = image
    face = Face.pick(chance, em, "latin")
    for top in tops[:: chance.integers(1, 3)]:
        for x in np.arange(0, image.width, 4 * em):
            face.write(canvas, top + 8 * gap, x, chance.choice([face.word()[-4:], "-", "", "3"]))


def drawing(canvas: Array, chance: Chance, em: float) -> None:
    """Draw solid, dashed and dotted lines and curves, with labels."""
    image = Image.fromarray(canvas)
    pen = ImageDraw.Draw(image)
    for _ in range(chance.integers(2, 14)):
        width = max(FINE, round(em * chance.scale(0.03, 0.16)))
        step = max(em / 12, 2.0)
        bend = chance.pick({0: 2, 0.02: 1, 0.06: 1, 0.4: 0.5})
        heading = chance.choice([0, np.pi / 2, chance.uniform(0, 7)]) + np.pi * chance.integers(2)
        turns = heading + np.cumsum(chance.normal(0, bend, chance.integers(40, 300)))
        path = np.cumsum(step * np.column_stack([np.cos(turns), np.sin(turns)]), 0)
        path += chance.random(2) * image.size
        style = chance.pick({"solid": 5, "dashed": 1, "dotted": 1})
        period = chance.integers(4, 12)
        if style == "solid":
            pen.line(path.ravel().tolist(), 255, width)
            continue
        for start in range(0, len(path) - period, period):
            if style == "dotted":
                pen.circle(path[start].tolist(), 0.6 * width, 255)
            else:
                pen.line(path[start : start + period // 2 + 1].ravel().tolist(), 255, width)
    canvas[...] = image
    if chance.sometimes(0.8):
        labels(canvas, chance, em)


def blank(canvas: Array, chance: Chance, em: float) -> None:
    if chance.sometimes(0.3):
        labels(canvas, chance, 3 * em if em < 50 else em)


LAYOUTS = {
    prose: 13,
    contents: 2,
    table: 2,
    form: 2,
    formulae: 1,
    labels: 1,
    music: 1.3,
    drawing: 2,
    blank: 1,
}
"""Each with how often it is drawn."""
