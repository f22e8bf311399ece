"""Ask for the names of files."""

from pathlib import Path

from magicgui.widgets import Widget
from qtpy.QtWidgets import QFileDialog


def ask_where_to_save(parent: Widget, name: str, kind: str, suffix: str) -> Path | None:
    """The dialog adds the suffix itself, so that it asks before replacing the file."""
    safe = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in name)
    dialog = QFileDialog(parent.native, f"Save {kind}", "", f"{kind} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(safe + suffix)
    return _answer(dialog)


def ask_what_to_open(parent: Widget, kind: str, suffix: str) -> Path | None:
    dialog = QFileDialog(parent.native, f"Open {kind}", "", f"{kind} (*{suffix});;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _answer(dialog)


def _answer(dialog: QFileDialog) -> Path | None:
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path
