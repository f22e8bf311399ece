"""Write files so that they appear whole or not at all."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from .errors import ImpulseError
from .lock import Held, locked

_SCRATCH_NAME = re.compile(r"\.partial-[0-9a-f]{12}(?=-)")


def _scratch_prefix(target: Path) -> str:
    """Return what the names of all the scratch files for `target` start with."""
    if scratch := _SCRATCH_NAME.match(target.name):  # What a scratch file needs goes with it.
        return scratch[0]
    # A digest, because the target's own name may already be as long as names can be.
    return f".partial-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:12]}"


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def _lock_path(target: Path) -> Path:
    if _SCRATCH_NAME.match(target.name):  # Its prefix would name the lock that is already held.
        return target.with_name(f"{target.name}-lock")
    return target.with_name(f"{_scratch_prefix(target)}-lock")


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Turn the system's errors into an `ImpulseError` that names `target`."""
    try:
        yield
    except Held:
        raise ImpulseError(f"{target}: is being written by another run.") from None
    except OSError as error:
        raise ImpulseError(f"{target}: cannot be written: {error.strerror or error}.") from error


@contextmanager
def scratch_path(target: Path) -> Iterator[Path]:
    """Yield a hidden path beside `target`, with its suffix, and remove what is left there.

    It is safe from other runs only while `atomic_path(target)` lasts.
    """
    scratch = target.with_name(f"{_scratch_prefix(target)}-{uuid4().hex[:8]}{target.suffix}")
    try:
        with writing(target):
            yield scratch
    finally:
        _remove(scratch)


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` on success. Only a folder replaces a folder.

    Meanwhile no other run can write `target`.
    """
    with writing(target), locked(_lock_path(target)), scratch_path(target) as partial:
        yield partial
        _sync(partial)
        with suppress(OSError):  # There may be no old file, or no modes on this file system.
            if partial.is_dir() == target.is_dir():
                shutil.copymode(target, partial)
        if partial.is_dir() and target.is_dir():
            _replace_folder(partial, target)
        else:
            partial.replace(target)


def _sync(partial: Path) -> None:
    """Bring a file or a whole folder to the disk, so that a crash cannot leave only its name."""
    for path in (*partial.rglob("*"), partial):
        if path.is_symlink() or (os.name == "nt" and path.is_dir()):
            continue
        descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError:
            if not path.is_dir():  # Not every file system can sync a folder.
                raise
        finally:
            os.close(descriptor)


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
    """Remove the scratch files that a killed process left, and none of a run that is alive."""
    by_prefix = {(target.parent, _scratch_prefix(target)): target for target in targets}
    for folder in {folder for folder, _ in by_prefix}:
        for path in list(folder.glob(".partial-*-*")):
            target = by_prefix.get((folder, _scratch_prefix(path)))
            if target is None:
                continue
            lock = _lock_path(target)
            with suppress(Held, OSError), locked(lock):
                if path != lock:
                    _remove(path)
