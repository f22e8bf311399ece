"""Clean a grey or colour scan: find dust in the mean of its channels, and fill it in each."""

from collections.abc import Sequence

from ..._core.remarks import Hint
from ..._core.types import Plane, Window
from ..._engine.plan import GroupFilter
from ..._engine.survey import Survey
from .classifier import DespeckleSettings, SpeckClassifier
from .components import longest_side
from .fill import fill_specks
from .ink_map import InkMap, Normalisation, darkness_of_detail
from .letters import Letters
from .marks import PEAK, STEEPEST
from .zones import whole_cells

_MIN_WINDOW = 13  # Pixels, across which the background of film is read.
_BLUR_ROOM = 4  # Pixels by which that window exceeds the largest speck.
_LIGHT_PRINT = -0.15  # Below this `darkness_of_detail`, the print is lighter than its ground.
_SHARP = 0.52  # Dust on film loses this share of its depth within a pixel. A highlight cannot.
_NO_PRINT = Hint(
    "No print was found to tell the size of dust by, so only the smallest specks were removed. "
    "For film, a photograph or a blank page, set the speck size."
)


def normalise(
    samples: Sequence[Plane], speck_size: int | None
) -> list[tuple[Normalisation, InkMap]]:
    """Return the fit for marks of the print's shade; with a size given, also for the opposite."""
    light = darkness_of_detail(samples) < _LIGHT_PRINT
    if speck_size is None:
        return [Normalisation.fit(samples, light=light)]
    # A narrow window keeps a photograph's own shapes from joining the dust that lies on them.
    window = max(_MIN_WINDOW, (longest_side(speck_size) + _BLUR_ROOM) | 1)
    return [
        Normalisation.fit(samples, light=shade, window=window, film=True)
        for shade in (light, not light)
    ]


def fit_grey(surveys: Sequence[Survey], settings: DespeckleSettings) -> tuple[GroupFilter, float]:
    """Return the filter, and the share of the sample that it takes for dust."""
    fits = normalise([survey.sample for survey in surveys], settings.speck_size)
    normalisations = [normalisation for normalisation, _ in fits]
    classifiers = [SpeckClassifier.sparing_nothing(settings)] * len(fits)
    sharp_only = [False] * len(fits)
    remarks: tuple[str, ...] = ()
    if settings.spare_marks:
        ink_maps, patch_shape = [ink_map for _, ink_map in fits], surveys[0].patches[0].shape
        letters = Letters.of(ink_maps[0])
        classifiers = [SpeckClassifier.fit(m, patch_shape, letters, settings) for m in ink_maps]
        remarks = tuple(remark for classifier in classifiers for remark in classifier.remarks)
        if settings.speck_size is not None:
            sharp_only = [each.light or not letters.are_print for each in normalisations]
        elif not letters.are_print:
            remarks = (_NO_PRINT,)
    passes = list(zip(normalisations, classifiers, sharp_only, strict=True))

    def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
        cleaned = [tile.copy() for tile in tiles]
        for normalisation, classifier, sharp in passes:
            marks, specks = classifier.specks(normalisation.ink_map(tiles))
            if sharp:
                shapes = marks.shapes[specks]
                specks = specks[shapes[:, STEEPEST] > _SHARP * shapes[:, PEAK]]
            fill_specks(cleaned, marks, specks)
        return cleaned

    halo = whole_cells(classifiers[0].halo + normalisations[0].window)
    return GroupFilter(apply, halo, remarks), classifiers[0].speck_share
