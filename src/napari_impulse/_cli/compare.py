"""`napari-impulse compare`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from .._api.comparing import DEFAULT_METHODS, Subject, default_kind, sweep_several
from .._api.denoising import estimate_noise
from .._api.held_out import HELD_OUT_SEED
from .._api.trials import Entry, run_trials
from .._core.errors import ImpulseError
from .._io.image import ChannelChoice, Image
from .._io.read import read_image
from .._methods.common import OPTIONS
from .._methods.table import find_method
from .._noise import KIND
from .._report.spread import over_runs, seed_words
from .._report.tables import Rows, cell_text, write_csv
from .console import progress_bar, say
from .options import ChannelAxis, MaxPixels, Overwrite
from .outputs import prepare_outputs

_PRINTED = ("density", "psnr", "ssim", "changed", "held_out_rank", "seconds")
_VISIBLY_NOISY = 5e-4
_HELD_OUT = (
    "With no reference, the rank is for repairing clean pixels that were spoiled on purpose. "
    "It does not count harm done to other clean pixels, so also look at how many changed."
)


def compare(
    images: Annotated[
        list[Path],
        typer.Argument(metavar="IMAGE...", help="A noisy image, or one or more clean ones."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The report to write: .html or .csv.")
    ] = Path("report.html"),
    *,
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            "-m",
            help="NAME or NAME:PARAMETER=VALUE,... Repeat for each. By default, auto and rivals.",
        ),
    ] = None,
    density: Annotated[
        list[float] | None, typer.Option(help="Of the noise to add, from 0 to 1. Repeat for each.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help=f"The noise to add: {KIND.allowed}.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same noise.")] = 0,
    seeds: Annotated[
        int, typer.Option(min=1, help="How many seeds to run, from --seed up, for the spread.")
    ] = 1,
    as_is: Annotated[
        bool | None,
        typer.Option(
            "--as-is/--add-noise",
            help="Compare on the image's own noise, or on added noise. By default its own, if it "
            "has any and nothing asks for added noise.",
        ),
    ] = None,
    overwrite: Overwrite = False,
    channel_axis: ChannelAxis = None,
    max_pixels: MaxPixels = None,
) -> None:
    """Compare methods on images, and write tables, plots and crops as one HTML page."""
    if output.suffix.lower() not in (".html", ".htm", ".csv"):
        raise ImpulseError(f"{output}: a report is an .html or a .csv file.")
    if as_is and (density or kind):
        raise ImpulseError("--as-is adds no noise, so takes neither --density nor --kind.")
    several = len(images) > 1 or seeds > 1
    if as_is and several:
        raise ImpulseError("--as-is takes one image, and no --seeds.")
    entries = [_entry(text) for text in method or ()]
    sources = [read_image(path, max_pixels=max_pixels).image for path in images]
    prepare_outputs([output], overwrite)
    data, channels = sources[0].data, sources[0].channel_options(channel_axis)
    found = estimate_noise(data, **channels)
    if as_is is None:
        as_is = found.density >= _VISIBLY_NOISY and not (density or kind or several)
    facts: dict[str, object] = {"Image": f"{data.shape}, {data.dtype}", "Its own noise": str(found)}
    rows: Rows = []
    with progress_bar("Comparing") as progress:
        if as_is:
            rivals = DEFAULT_METHODS.get(found.kind) or DEFAULT_METHODS[default_kind(data)]
            trials = run_trials(
                data, entries or rivals, hold_out=True, progress=progress, **channels
            )
            facts["Reference"] = "None, so methods are ranked by repairing held-out clean pixels"
            facts["Seed of the held-out pixels"] = HELD_OUT_SEED
            table = printed = [trial.row for trial in trials]
            verdict = _HELD_OUT
        else:
            kind, numbers = kind or default_kind(data), range(seed, seed + seeds)
            subjects = [_subject(*each, channel_axis) for each in zip(images, sources, strict=True)]
            table, shown, trials, baseline = sweep_several(
                subjects,
                entries or None,
                density or None,
                kind=kind,
                seeds=numbers,
                progress=progress,
            )
            rows, added = [*baseline, *table], f"{kind}, {seed_words(numbers)}"
            printed = [figures.row for figures in over_runs(table)]
            facts |= {"Noise added": added, "Density of the crops": shown}
            facts |= {"All images": ", ".join(map(str, images))} if len(images) > 1 else {}
            verdict = f"Measured on added noise: {added}."
    if output.suffix.lower() == ".csv":
        write_csv(output, table)
    else:
        from .._report.html import write_report

        write_report(output, images[0].name, trials=trials, sweep=rows, facts=facts)
    _print(printed)
    say(verdict)
    say(f"Report: {output}")


def _subject(path: Path, image: Image, channel_axis: ChannelChoice) -> Subject:
    depth = {"white": image.white, "data_range": image.white}
    return Subject(str(path), image.data, image.channel_options(channel_axis) | depth)


def _entry(text: str) -> Entry:
    """From such as "median:size=5"."""
    name, _, settings = text.partition(":")
    kinds = {p.name: p.kind for p in (*find_method(name).parameters, *OPTIONS)}
    params: dict[str, Any] = {}
    for setting in filter(None, settings.split(",")):
        key, equals, value = (part.strip() for part in setting.partition("="))
        key = key.replace("-", "_")
        if not equals or kinds.get(key) == "mask":
            raise ImpulseError(f"Cannot use {setting!r}: write a method as in median:size=5.")
        try:
            params[key] = (
                value if kinds.get(key) in ("choice", "file") else json.loads(value.lower())
            )
        except ValueError:
            params[key] = value  # For the parameter's own check to refuse.
    return name, params


def _print(rows: Rows) -> None:
    names = [name for name in _PRINTED if any(name in row for row in rows)]
    width = max(15, *(len(cell_text(row.get(name))) + 2 for row in rows for name in names), 0)
    first = max(24, *(len(row["method"]) + 1 for row in rows))
    say(f"{'method':<{first}}" + "".join(f"{name:>{width}}" for name in names))
    for row in rows:
        figures = "".join(f"{cell_text(row.get(name)):>{width}}" for name in names)
        say(f"{row['method']:<{first}}{row.get('error') or figures}")
