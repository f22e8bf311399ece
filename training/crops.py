"""An endless supply of clean crops, for the networks that restore pixels."""

import argparse
from pathlib import Path

import numpy as np
from pictures import load_pictures
from simulator.chance import Array, Chance
from simulator.photographs import clean_image

SIDE = 192
"""Of each clean image, in pixels."""


def images_from_command_line(description: str | None, count: int) -> Array:
    """Return a stack of clean images, made with the pictures that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("pictures", type=Path, help="the folder that docs/training.md describes")
    pictures = load_pictures(parser.parse_args().pictures)
    return np.stack([clean_image(seed, pictures, SIDE) for seed in range(count)])


def crop(chance: Chance, images: Array, side: int) -> Array:
    """Return the busier of two crops of one image, in any of its eight orientations."""
    image = images[chance.integers(len(images))]
    corners = chance.integers(SIDE - side + 1, size=(2, 2))
    parts = [image[top : top + side, left : left + side] for top, left in corners]
    busier = max(parts, key=lambda each: each[::4, ::4].var())
    part = np.rot90(busier, chance.integers(4))
    return np.ascontiguousarray(part.T if chance.sometimes(0.5) else part)
