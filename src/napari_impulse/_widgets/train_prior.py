"""The Train prior dock."""

from pathlib import Path
from typing import Any

from .._api.training import train_prior
from .._core.errors import ImpulseError
from .._core.types import Progress
from .._document.settings import CleaningSettings
from .._methods.papers.block_prior.prior import BLOCK_SIZE, Prior
from .controls.basic import Note, heading, line, row
from .controls.dialogs import ask_what_to_open, ask_where_to_save
from .controls.parameters import Form
from .controls.pickers import ImagePicker, LayerTicks
from .frame.panel import Panel
from .layers.reading import read_source
from .layers.roles import is_reference
from .sections.review import Review

_KIND = "block prior"
_ADVICE = "Tick clean black-and-white pages of the same kind and resolution as those to be cleaned."


class TrainPrior(Panel):
    """Learn from clean pages what the Block prior filter should expect."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.pages, self.form = LayerTicks(self.viewer, is_reference), Form([BLOCK_SIZE])
        self.image = ImagePicker(self.viewer)
        self.train = self.action("Train", self._train, main=True)
        self.held = Note("No prior yet.")
        self.open = self.action("Open…", self._open)
        self.store = self.action("Save…", self._save)
        self.clean = self.action("Clean with this prior", self._clean, main=True)
        self.review = Review(self)
        self.prior: Prior | None = None
        self._file: Path | None = None
        self.fill(
            heading("Make a prior"),
            Note(_ADVICE, quiet=True),
            self.pages,
            self.form,
            self.train,
            heading("Use a prior"),
            self.held,
            line(self.open, self.store),
            row("Noisy page", self.image),
            self.clean,
            self.status,
            self.review,
        )

    def _train(self) -> None:
        pages, options = [read_source(layer) for layer in self.pages.ticked], self.form.values()
        if not pages:
            raise ImpulseError("Tick at least one clean page.")
        if colour := next((page for page in pages if page.channel_axis), None):
            raise ImpulseError(f"{colour.name} has colours: convert it to black and white first.")

        def work(progress: Progress) -> Prior:
            return train_prior([page.data for page in pages], **options, progress=progress)

        self.run("Training…", work, lambda prior: self._hold(prior, None))

    def _open(self) -> None:
        if path := ask_what_to_open(self, _KIND, ".npz"):
            self.run(
                "Opening…", lambda progress: Prior.load(path), lambda prior: self._hold(prior, path)
            )

    def _hold(self, prior: Prior, file: Path | None) -> None:
        self.prior, self._file = prior, file
        side = prior.block_size
        self.held.say(
            f"{file.name if file else 'Trained'}: {len(prior.patterns):,} different blocks "
            f"of {side} x {side} pixels."
        )
        self.status.say("")

    def _chosen(self) -> Prior:
        if self.prior is None:
            raise ImpulseError("Train a prior, or open a saved one, first.")
        return self.prior

    def _save(self) -> None:
        prior = self._chosen()
        if path := ask_where_to_save(self, "prior", _KIND, ".npz"):

            def write(path: Path) -> None:
                prior.save(path)
                self._file = path

            self.save(path, write, "For Batch, choose it under Block prior in Denoise.")

    def _clean(self) -> None:
        """A saved prior goes by its file, which the command line can name too."""
        prior = self._chosen()
        given = str(self._file) if self._file and self._file.is_file() else prior
        self.review.clean(self.image.value, CleaningSettings("block_prior", {"prior": given}))
