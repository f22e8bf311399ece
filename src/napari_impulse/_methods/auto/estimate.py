"""What `auto` found in an image."""

from dataclasses import dataclass

from ..._core.wording import percent

KIND_TITLES = {
    "none": "No impulse noise",
    "salt_pepper": "Salt and pepper",
    "random_valued": "Random-valued impulses",
    "hot_pixels": "Hot or dead pixels",
    "flip": "Specks on a bilevel image",
    "dust": "Dust on a page",
}

METHOD_FOR = {
    "salt_pepper": "salt_pepper",
    "random_valued": "random_valued",
    "hot_pixels": "hot_pixels",
    "flip": "despeckle",
}
KIND_FOR = {method: kind for kind, method in METHOD_FOR.items()}


@dataclass(frozen=True)
class NoiseEstimate:
    """The impulse noise found in an image.

    Attributes
    ----------
    kind : str
        "salt_pepper", "random_valued", "hot_pixels", "flip", "dust" or "none".
    density : float
        The share of pixels hit, from 0 to 1.
    low, high : float
        The impulse levels, in the image's units.
    reason : str
        One sentence on the evidence.
    """

    kind: str
    density: float
    low: float
    high: float
    reason: str = ""

    def __str__(self) -> str:
        title = KIND_TITLES[self.kind]
        return title if self.kind == "none" else f"{title}, {percent(self.density)}"


def describe_noise(noise: NoiseEstimate, method: str, repaired: int, size: int) -> str:
    """What `auto` found, with the share of the pixels repaired and not that of its sample."""
    if not repaired:
        return KIND_TITLES[noise.kind]
    kind = KIND_FOR.get(method, "hot_pixels") if noise.kind == "none" else noise.kind
    # If the sample showed none, it is not known whether they are flips or a grey page's dust.
    title = "Specks" if (noise.kind, kind) == ("none", "flip") else KIND_TITLES[kind]
    return f"{title}, {percent(repaired / size)}"
