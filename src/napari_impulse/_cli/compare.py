"""`napari-impulse compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._api.comparing import DEFAULT_METHODS, default_kind, sweep
from .._api.denoising import estimate_noise
from .._api.trials import run_trials
from .._core.errors import ImpulseError
from .._io.read import read_image
from .._noise import KIND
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
    image: Annotated[Path, typer.Argument(help="A clean image, or a noisy one.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The report to write: .html or .csv.")
    ] = Path("report.html"),
    *,
    method: Annotated[
        list[str] | None,
        typer.Option("--method", "-m", help="Repeat for each. By default, auto and its rivals."),
    ] = None,
    density: Annotated[
        list[float] | None, typer.Option(help="Of the noise to add, from 0 to 1. Repeat for each.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help=f"The noise to add: {KIND.allowed}.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same noise.")] = 0,
    as_is: Annotated[
        bool | None,
        typer.Option(
            "--as-is/--add-noise",
            help="Compare on the image's own noise, or on added noise. By default its own, if it "
            "has any and neither --density nor --kind is given.",
        ),
    ] = None,
    overwrite: Overwrite = False,
    channel_axis: ChannelAxis = None,
    max_pixels: MaxPixels = None,
) -> None:
    """Compare methods on an image, and write tables, plots and crops as one HTML page."""
    if output.suffix.lower() not in (".html", ".htm", ".csv"):
        raise ImpulseError(f"{output}: a report is an .html or a .csv file.")
    if as_is and (density or kind):
        raise ImpulseError("--as-is adds no noise, so takes neither --density nor --kind.")
    source = read_image(image, max_pixels=max_pixels).image
    prepare_outputs([output], overwrite)
    data, channels = source.data, source.channel_options(channel_axis)
    found = estimate_noise(data, **channels)
    if as_is is None:
        as_is = found.density >= _VISIBLY_NOISY and not (density or kind)
    facts: dict[str, object] = {"Image": f"{data.shape}, {data.dtype}", "Its own noise": str(found)}
    rows: list[dict[str, Any]] = []
    with progress_bar("Comparing") as progress:
        options: dict[str, Any] = channels | {"progress": progress}
        if as_is:
            rivals = DEFAULT_METHODS.get(found.kind) or DEFAULT_METHODS[default_kind(data)]
            trials = run_trials(data, method or rivals, hold_out=True, **options)
            facts["Reference"] = "None, so methods are ranked by repairing held-out clean pixels"
        else:
            kind = kind or default_kind(data)
            options |= {"white": source.white, "data_range": source.white}
            rows, shown, trials = sweep(
                data, method or None, density or None, kind=kind, rng=seed, **options
            )
            facts |= {"Noise added": f"{kind}, seed {seed}", "Density of the crops": shown}
    table = rows or [trial.row for trial in trials]
    if output.suffix.lower() == ".csv":
        write_csv(output, table)
    else:
        from .._report.html import write_report

        write_report(output, image.name, trials=trials, sweep=rows, facts=facts)
    _print(table)
    say(_HELD_OUT if as_is else f"Measured on added noise: {kind}, seed {seed}.")
    say(f"Report: {output}")


def _print(rows: Rows) -> None:
    names = [name for name in _PRINTED if any(name in row for row in rows)]
    say(f"{'method':<24}" + "".join(f"{name:>15}" for name in names))
    for row in rows:
        figures = "".join(f"{cell_text(row.get(name)):>15}" for name in names)
        say(f"{row['method']:<24}{row.get('error') or figures}")
