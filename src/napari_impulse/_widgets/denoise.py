"""The Denoise dock, and the same dock fixed on each paper's filter."""

from typing import Any

from .._api.neutrosophic import neutrosophic_sets
from .._core.arrays import is_lazy
from .._core.types import Array, Progress
from .._engine.tiling import is_huge
from .controls.basic import line, row, set_shown
from .controls.pickers import ImagePicker
from .frame.panel import Panel
from .inputs.settings import Settings
from .layers.companions import channels_of, selected_images
from .layers.making import COVERING, add, image_layer
from .layers.reading import full_resolution, read_source
from .layers.roles import Role, is_stack, metadata
from .layers.selection import chosen_by_user
from .layers.view import focus, in_sight, is_large, shown_box, shown_planes
from .results.found_values import with_found_values
from .results.outcome import PartCleaner
from .sections.chosen_values import ChosenValues
from .sections.method_form import MethodForm
from .sections.preview import LivePreview
from .sections.region_form import RegionForm
from .sections.review import Review
from .sections.settings_buttons import SettingsButtons
from .sections.shared_settings import shared_settings


class Denoise(Panel):
    """Clean an image, and check what changed."""

    only_method: str | None = None

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = ImagePicker(self.viewer)
        self.form = MethodForm(self.only_method or "auto", fixed=bool(self.only_method))
        self.region = RegionForm(self.viewer, self.image)
        self.review = Review(self)
        self.preview = LivePreview(self, self.review, lambda: self.image.value, self.settings)
        self.clean = self.action("Clean", self._clean_all, main=True)
        self.clean_several = self.action("", self._clean_several)
        self.chosen = ChosenValues(self, self.review, self.form, self.preview)
        self.clean_plane = self.action(
            "This plane only", self._clean_plane, "Clean only what is on display."
        )
        self.add_sets = self.action(
            "Add T, I and F as layers",
            self._add_sets,
            "The truth, indeterminacy and falsity of each pixel of the plane on display.",
        )
        for button in (self.clean_plane, self.clean_several):
            button.native.setStyleSheet("QPushButton { padding: 7px; }")
        self.fill(
            row("Image", self.image),
            self.form,
            self.add_sets,
            self.form.advanced,
            self.region,
            self.preview,
            line(self.clean, self.clean_plane),
            self.clean_several,
            self.status,
            self.review,
            self.chosen,
        )
        self._shared = shared_settings(self.viewer)
        if not self.only_method:
            self.files = SettingsButtons(self)
            self.form.advanced.extend_content(self.files)
            self._take_shared()
            self.listen(self._shared.opened, self._take_shared)
        layers = self.viewer.layers
        self.listen(layers.selection.events.active, self._selected)
        for event in (
            layers.selection.events.changed,
            layers.events.inserted,
            layers.events.removed,
        ):
            self.listen(event, self._offer_several)
        self.image.changed.connect(self._image_changed)
        self.form.edited.connect(self._form_edited)
        self.region.edited.connect(self.preview.settings_changed)
        self._image_changed()
        self._form_edited()

    def settings(self, layer: Any = None) -> Settings:
        region = self.region.region(self.image.value if layer is None else layer)
        return Settings(self.form.method.name, self.form.params(), region)

    def _take_shared(self) -> None:
        self._shared.give_to(self.form)

    def _selected(self, event: Any) -> None:
        if (layer := chosen_by_user(self.viewer)) is not None:
            self.later(lambda: self._review_result_of(layer))

    def _review_result_of(self, layer: Any) -> None:
        displays = self.review.results.showing(layer)
        still = layer is self.viewer.layers.selection.active and self.on_show
        if still and displays and self.review.display not in displays and not self.preview.value:
            own = [display for display in displays if layer is not display.outcome.source.layer]
            self.review.turn_to((own or displays)[-1], show=False)

    def _several(self) -> tuple[list[Any], str]:
        """The layers that one click cleans, and that button's text."""
        selected, channels = (
            selected_images(self.viewer),
            channels_of(self.viewer, self.image.value),
        )
        if len(selected) > 1 and selected != channels:
            return selected, f"Clean the {len(selected)} selected layers"
        every = "both" if len(channels) == 2 else f"all {len(channels)}"
        return channels, f"Clean {every} channels"

    def _offer_several(self, *_: object) -> None:
        layers, self.clean_several.text = self._several()
        set_shown(self.clean_several, len(layers) > 1)

    def _image_changed(self) -> None:
        layer = self.image.value
        stack = is_stack(layer)
        on_demand = layer is not None and (layer.multiscale or is_lazy(full_resolution(layer)))
        self.clean.text = "Clean all planes" if stack else "Clean"
        self.clean_plane.text = "This plane only" if stack else "This view only"
        set_shown(self.clean_plane, stack or on_demand or is_large(layer))
        self._offer_several()
        self.preview.settings_changed()
        self.later(self.preview.restart)  # napari may be in the middle of removing layers.

    def _form_edited(self) -> None:
        set_shown(self.add_sets, self.form.method.name == "neutrosophic")
        if not self.only_method:
            self._shared.take_from(self.form)
        self.preview.settings_changed()

    def _clean_all(self) -> None:
        self._clean([self.image.value])

    def _clean_several(self) -> None:
        self._clean(self._several()[0])

    def _clean(self, layers: list[Any]) -> None:
        settings = [self.settings(layer) for layer in layers]
        self.preview.stop()
        self.review.clean(layers, settings)

    def _clean_plane(self) -> None:
        source, settings = read_source(self.image.value), self.settings()
        in_2d = self.viewer.dims.ndisplay == 2
        box = (shown_box if in_2d else shown_planes)(self.viewer, source)
        if not is_stack(source.layer) or (source.lazy and is_huge(source.layout.plane_shape)):
            box = in_sight(self.viewer, source, box)
        self.preview.stop()
        self.run(
            "Cleaning…",
            lambda progress: with_found_values(PartCleaner(source).clean(settings, box, progress)),
            self.review.open,
        )

    def _add_sets(self) -> None:
        whole = read_source(self.image.value)
        source = whole.part(focus(self.viewer, whole))
        self.preview.stop()

        def work(progress: Progress) -> dict[str, Array]:
            return neutrosophic_sets(
                source.data, channel_axis=source.channel_axis, progress=progress
            )

        def show(sets: dict[str, Array]) -> None:
            for letter, data in reversed(sets.items()):
                facts = metadata(Role.AID, method="neutrosophic", params={}, source=source.name)
                name = f"{source.name} {letter}"
                add(self.viewer, image_layer(source, data, name, facts, (0, 1), **COVERING))
            self.status.say("Added T (truth), I (indeterminacy) and F (falsity).")

        self.run("Computing T, I and F…", work, show)


class Fusion(Denoise):
    only_method = "fusion"


class PeakValley(Denoise):
    only_method = "peak_valley"


class LocalGlobal(Denoise):
    only_method = "local_global"


class Neutrosophic(Denoise):
    only_method = "neutrosophic"


class BlockPrior(Denoise):
    only_method = "block_prior"
