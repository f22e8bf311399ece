"""Write files so that they appear whole or not at all."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from .errors import ImpulseError


def _scratch_prefix(target: Path) -> str:
    # A digest, because the target's own name may already be as long as names can be.
    return f".partial-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:12]}"


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


@contextmanager
def scratch_path(target: Path) -> Iterator[Path]:
    """Yield a hidden path beside `target`, with its suffix, and remove what is left there."""
    scratch = target.with_name(f"{_scratch_prefix(target)}-{uuid4().hex[:8]}{target.suffix}")
    try:
        yield scratch
    except OSError as error:
        raise ImpulseError(f"{target}: cannot be written: {error.strerror or error}.") from error
    finally:
        _remove(scratch)


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` on success. Only a folder replaces a folder."""
    with scratch_path(target) as partial:
        yield partial
        if partial.is_dir() and target.is_dir():
            _replace_folder(partial, target)
            return
        if partial.is_file():
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
        partial.replace(target)


def _replace_folder(new: Path, target: Path) -> None:
    # Not a scratch name: if the process dies between the renames, this is the only copy.
    old = target.replace(target.with_name(f"replaced-{uuid4().hex[:8]}{target.suffix}"))
    try:
        new.replace(target)
    except BaseException:
        old.replace(target)
        raise
    _remove(old)


def remove_leftovers(targets: Iterable[Path]) -> None:
    """Remove the scratch files that a killed process left when it wrote these targets."""
    ours = {target.with_name(_scratch_prefix(target)) for target in targets}
    for folder in {prefix.parent for prefix in ours}:
        for path in folder.glob(".partial-*-*"):
            if path.with_name("-".join(path.name.split("-")[:2])) in ours:
                _remove(path)
