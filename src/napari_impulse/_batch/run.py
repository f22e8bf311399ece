"""Clean many files, so that one bad file stops nothing and no file is lost."""

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from .._core.atomic import atomic_path, remove_leftovers
from .._core.errors import Cancelled, ImpulseError
from .._core.progress import no_progress, share
from .._core.types import Progress
from .._io.formats.table import format_by_name, is_zarr
from .._io.image import ChannelChoice
from .._io.limits import MAX_PIXELS
from .._io.problems import cause
from .._methods.table import find_method
from .._report.tables import write_csv
from .cleaning import BatchSettings, clean_file
from .ignored import Ignored, ignored_among
from .journal import Journal, fingerprint, stamp
from .report import FileReport
from .targets import (
    PathName,
    Target,
    as_path,
    check_replaceable,
    find_inputs,
    identity,
    make_folder_for,
    names_a_file,
    other_files,
    plan_targets,
)


@dataclass(frozen=True)
class Outcome:
    """What became of one input. "skipped" means that an earlier run had finished it."""

    source: Path
    output: Path | None
    status: Literal["done", "skipped", "failed"]
    error: str = ""
    """One line that names the file and the cause."""
    method: str = ""
    noise: str = ""
    pixels: int = 0
    """Like `repaired`, it counts each colour of a pixel."""
    repaired: int = 0
    notes: Sequence[str] = ()
    seconds: float = 0.0
    noise_map: Path | None = None
    signal_removed: float | None = None
    cautions: Sequence[str] = ()
    settings: str = ""
    """What ran, as a settings file holds it; a line for each if the file's images differ."""
    hints: Sequence[str] = ()
    pixels_repaired: int = 0
    """A colour pixel counts once."""
    channels: str = ""
    """The method for each channel, where `auto` chose for each."""

    @property
    def row(self) -> dict[str, Any]:
        """Its line of the CSV summary."""
        counted = self.status != "failed"
        return {
            "input": self.source,
            "output": self.output,
            "status": self.status,
            "method": self.method,
            "noise": self.noise,
            "pixels": self.pixels if counted else None,
            "repaired": self.repaired if counted else None,
            "seconds": round(self.seconds, 3),
            "noise_map": self.noise_map,
            "notes": " ".join(self.notes),
            "error": self.error,
            "signal_removed": self.signal_removed,
            "cautions": " ".join(self.cautions),
            "settings": self.settings,
            "hints": " ".join(self.hints),
            "pixels_repaired": self.pixels_repaired if counted else None,
            "channels": self.channels,
        }


def run_batch(
    inputs: Iterable[PathName],
    output: PathName,
    method: str = "auto",
    params: Mapping[str, Any] | None = None,
    *,
    noise_maps: bool = False,
    changes: bool = False,
    overwrite: bool = False,
    resume: bool = False,
    summary: PathName | None = None,
    suffix: str | None = None,
    channel_axis: ChannelChoice = None,
    max_pixels: int | None = None,
    dataset: str | None = None,
    progress: Progress | None = None,
    on_start: Callable[[int, int], object] | None = None,
    on_outcome: Callable[[Outcome], object] | None = None,
    on_ignored: Callable[[Ignored], object] | None = None,
) -> list[Outcome]:
    """Clean files, folders and globs into a folder, or one file into another.

    A file that fails gets an outcome like the rest. `ImpulseError` is raised only before any work,
    for settings that no file could use, or after it, if the summary cannot be written. `Cancelled`
    from `progress` passes through, once the summary of the files so far is written.

    `suffix` chooses the format of a folder's files; `channel_axis` overrides that of each file.
    `on_start` gets the number of each file, from 1, and the number of files. `on_ignored` is told,
    for each suffix, of the files in a folder or pattern that are of no format that is read.
    """
    checked = _checked_params(method, params or {})
    settings = BatchSettings(method, checked, channel_axis, MAX_PIXELS.check(max_pixels), dataset)
    to_file, folder = names_a_file(output), as_path(output)
    inputs = list(inputs)
    targets = plan_targets(find_inputs(inputs, folder), output, suffix, noise_maps, changes)
    if not targets:
        raise ImpulseError("No input was given.")
    journal = Journal(folder.parent if to_file else folder, kept=resume or not to_file)
    table = None if summary is None else as_path(summary)
    if table:
        _check_summary(table, targets, overwrite or (resume and bool(journal.entry_for(table))))
    if resume or overwrite:
        remove_leftovers(path for target in targets for path in target.paths)

    known = {identity(path) for target in targets for path in (target.source, *target.paths)}
    known.add(identity(table) if table else "")
    ignored = ignored_among(path for path in other_files(inputs) if identity(path) not in known)
    if on_ignored:
        for each in ignored:
            on_ignored(each)

    batch = _Batch(settings, fingerprint(settings), journal, overwrite, resume)
    outcomes: list[Outcome] = []
    try:
        for number, target in enumerate(targets):
            step = share(progress or no_progress, number, len(targets))
            step(0, 1)
            if on_start:
                on_start(number + 1, len(targets))
            outcomes.append(batch.outcome_of(target, step))
            if on_outcome:
                on_outcome(outcomes[-1])
        step(1, 1)
    finally:
        if table and outcomes:
            _write_summary(
                table, [each.row for each in outcomes] + [each.row for each in ignored], journal
            )
    return outcomes


def _checked_params(name: str, params: Mapping[str, Any]) -> dict[str, Any]:
    method = find_method(name)
    checked = method.check(params)
    for parameter in method.parameters:
        value = checked[parameter.name]
        if parameter.kind == "file" and isinstance(value, str | os.PathLike):
            checked[parameter.name] = Path(value)
            if not (os.path.isfile(value) and os.access(value, os.R_OK)):  # noqa: PTH113
                raise ImpulseError(f"{value}: is not a file that can be read.")
    return checked


def _check_summary(table: Path, targets: Sequence[Target], overwrite: bool) -> None:
    images = {identity(path) for target in targets for path in (target.source, *target.paths)}
    if identity(table) in images or format_by_name(table):
        raise ImpulseError(f"{table}: is the name of an image; call the summary something.csv.")
    check_replaceable(table, overwrite)


def _write_summary(table: Path, rows: Sequence[Mapping[str, Any]], journal: Journal) -> None:
    make_folder_for(table)
    with atomic_path(table) as partial:
        write_csv(partial, rows)
        journal.add(table, partial)


@dataclass(frozen=True)
class _Batch:
    settings: BatchSettings
    fingerprint: str
    journal: Journal
    overwrite: bool
    resume: bool

    def outcome_of(self, target: Target, progress: Progress) -> Outcome:
        start = time.perf_counter()
        try:
            _check_source(target)
            report = self._earlier_report(target) if self.resume else None
            status: Literal["done", "skipped"] = "skipped" if report else "done"
            report = report or self._clean(target, progress)
        except Cancelled:
            raise
        except Exception as error:  # Whatever one file does to a library, the rest go on.
            known = isinstance(error, ImpulseError)
            message = str(error) if known else f"{target.source}: failed ({cause(error)})."
            return Outcome(target.source, None, "failed", message)
        return Outcome(
            target.source,
            target.output,
            status,
            seconds=time.perf_counter() - start,
            noise_map=target.noise_map,
            **asdict(report),
        )

    def _own_entry(self, path: Path, target: Target) -> dict[str, Any]:
        """The journal's entry for a file, if it was made from this input with these settings."""
        entry = self.journal.entry_for(path)
        in_place = identity(target.source) == identity(target.output)
        same_input = entry.get("source") == os.path.realpath(target.source) and (
            in_place or entry.get("source_stamp") == stamp(target.source)
        )
        return entry if same_input and entry.get("settings") == self.fingerprint else {}

    def _earlier_report(self, target: Target) -> FileReport | None:
        entries = [self._own_entry(path, target) for path in target.paths]
        return FileReport(**entries[0]["report"]) if all(entries) else None

    def _check_outputs(self, target: Target) -> None:
        for path in target.paths:
            is_input = identity(path) == identity(target.source)
            ours = self.resume and not is_input and bool(self._own_entry(path, target))
            if self.resume and not (ours or is_input or self.overwrite) and path.exists():
                raise ImpulseError(
                    f"{path}: exists, but is not known to come from {target.source} with these "
                    "settings; --overwrite replaces it."
                )
            check_replaceable(path, self.overwrite or ours, target.source)

    def _clean(self, target: Target, progress: Progress) -> FileReport:
        self._check_outputs(target)
        facts = {
            "source": os.path.realpath(target.source),
            "source_stamp": stamp(target.source),
            "settings": self.fingerprint,
        }
        make_folder_for(target.output)
        with ExitStack() as publishing:  # In reverse: the map is there before its image.
            places = {p: (p, publishing.enter_context(atomic_path(p))) for p in target.paths}
            noise_map, changes = (
                places[p] if p else None for p in (target.noise_map, target.changes)
            )
            report = clean_file(
                target.source, places[target.output], noise_map, changes, self.settings, progress
            )
            self._check_outputs(target)  # Again, because cleaning can take hours.
            for path, partial in places.values():
                self.journal.add(path, partial, report=asdict(report), **facts)
        return report


def _check_source(target: Target) -> None:
    source = target.source
    if not source.exists():
        is_pattern = any(character in str(source) for character in "*?[")
        raise ImpulseError(f"{source}: {'matches no image' if is_pattern else 'does not exist'}.")
    if source.is_dir() and not is_zarr(source):
        raise ImpulseError(f"{source}: is a folder with no image directly in it.")
    if target.problem:
        raise ImpulseError(f"{source}: {target.problem}.")
