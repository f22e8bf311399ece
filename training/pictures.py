"""The real pictures that are trained on. docs/training.md has their authors and licences."""

from pathlib import Path

import numpy as np
import skimage
from PIL import Image

# Each picture has a weight: how often it is drawn.
_WITH_SCIKIT_IMAGE = {
    "astronaut.png": 3,
    "brick.png": 0.5,
    "coffee.png": 2,
    "coins.png": 0.5,
    "grass.png": 0.5,
    "gravel.png": 0.5,
    "ihc.png": 0.5,
    "rocket.jpg": 1,
    "text.png": 0.3,
}
_UNPACKED = {
    "images/china.jpg": 2,
    "images/flower.jpg": 0.7,
    "data/ascent.npz": 2,
    "aitzgorri_by_Aitzol_Berasategi.jpg": 0.7,
    "friends_by_Aitzol_Berasategi.jpg": 3,
    "life_by_Aitzol_Berasategi.jpg": 1.5,
    "picosdeeuropa_by_Aitzol_Berasategi.jpg": 1.5,
    "sunset_by_Aitzol_Berasategi.jpg": 0.7,
    "Picture_0B_by_freespace.jpg": 1,
    "Picture_1A_by_freespace.jpg": 1.5,
    "seeding_by_Clements_Engelhardt.jpg": 1,
    "Wine_by_Jakkub_Mede.jpg": 3,
    "500px/cvo9xd_keong_macan_srgb8.png": 0.7,
    "500px/tmshre_riaphotographs_srgb8.png": 0.7,
    "500px/u76c0g_bliznaca_srgb8.png": 1,
    "jxl/hdr_room.png": 2,
    "jxl/flower/flower.png": 2.5,
}
_LONGEST_SIDE = 2400
"""Pixels. Larger pictures are reduced, which saves memory."""


def _read(path: Path) -> Image.Image:
    picture = Image.fromarray(np.load(path)["data"]) if path.suffix == ".npz" else Image.open(path)
    picture = picture.convert("RGB")
    picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE), Image.Resampling.LANCZOS)
    return picture


def load_pictures(folder: Path) -> list[tuple[Image.Image, float]]:
    """Return each picture with its weight. `folder` holds the unpacked packages."""
    installed = Path(skimage.__file__).parent / "data"
    pictures = []
    for root, names in ((installed, _WITH_SCIKIT_IMAGE), (folder, _UNPACKED)):
        for name, weight in names.items():
            found = sorted(root.rglob(name))
            if not found:
                raise SystemExit(f"{name} is not under {root}. See docs/training.md.")
            pictures.append((_read(found[0]), weight))
    return pictures
