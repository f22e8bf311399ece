"""One self-contained HTML page of tables, plots, crops, parameters and versions."""

import base64
import platform
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.metadata import version
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from .._api.trials import EXPLANATIONS, Trial, describe_params
from .._core.arrays import contrast_limits
from .._core.atomic import atomic_path
from .._core.classes import CLASS_COLOURS, CLASS_NAMES
from .._core.layout import Layout
from .._core.types import Array
from .._core.version import __version__
from .._methods.table import METHODS
from .pictures import Crop, to_picture, triptych
from .plots import draw_sweep
from .spread import over_runs
from .tables import Rows, cell_text, columns, heading

_CROP_SIDE = 128
_STANDINGS = {
    "published": "{}",
    "completed": "{} Completed with our own choices where the paper gave us none.",
    "own": "A method of napari-impulse. {}",
}
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; max-width: 75em; margin: 2em auto;
       padding: 0 1em; }
h1, td { overflow-wrap: break-word; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; }
th, td { padding: .3em .6em; border-bottom: 1px solid #ddd; text-align: left; }
th { vertical-align: bottom; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
figure { display: inline-block; margin: 0 .8em .5em 0; }
figure img { width: 256px; image-rendering: pixelated; }
.plot { max-width: 100%; }
.key { display: inline-block; width: .8em; height: .8em; margin: 0 .3em 0 1em; }
dl { font-size: 13px; color: #444; }
dt { float: left; clear: left; margin-right: .5em; font-weight: 600; }
"""


def write_report(
    path: str | PathLike[str],
    name: str,
    *,
    trials: Sequence[Trial] = (),
    sweep: Rows = (),
    facts: Mapping[str, object] | None = None,
) -> None:
    """Report on the image called `name`.

    `trials`, which share one noisy image, give a table and crops; `sweep`, rows as `compare`
    returns them, of any number of runs, gives plots and a table; `facts` are further settings.
    """
    parts = [f"<h1>Impulse noise report: {escape(name)}</h1>"]
    if facts:
        parts.append(_table([{"setting": key, "value": value} for key, value in facts.items()]))
    figures = [each.row for each in over_runs(sweep)]
    if sweep:
        parts += ["<h2>Against noise density</h2>", _plots(sweep), _table(figures)]
    if trials:
        rows = [*filter(None, [trials[0].baseline]), *(trial.row for trial in trials)]
        parts += ["<h2>Methods side by side</h2>", _table(rows), *_crops(trials)]
        parts += ["<h2>Methods and their sources</h2>", _citations(trials)]
    parts += ["<h2>What the columns mean</h2>", _glossary([*figures, *(t.row for t in trials)])]
    parts += ["<h2>Versions</h2>", f"<p>{escape(_versions())}</p>"]
    page = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(name)}</title><style>{_STYLE}</style></head>\n<body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )
    with atomic_path(Path(path)) as partial:
        partial.write_text(page, encoding="utf-8", errors="backslashreplace")


def _table(rows: Rows) -> str:
    names = [name for name in columns(rows) if any(row.get(name, "") != "" for row in rows)]
    numeric = {name for name in names if name in EXPLANATIONS}

    def line(tag: str, texts: Iterable[str]) -> str:
        cells = (
            f"<{tag}{' class=number' * (name in numeric)}>{_stacked(escape(text))}</{tag}>"
            for name, text in zip(names, texts, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    body = "".join(line("td", (cell_text(row.get(name)) for name in names)) for row in rows)
    return f'<div class="wide"><table>{line("th", map(heading, names))}{body}</table></div>'


def _stacked(text: str) -> str:
    """A spread goes under its mean, so that the table stays narrow."""
    mean, sign, spread = text.partition(" ± ")
    return f"{mean}<br><small>±&nbsp;{spread}</small>" if sign else text


def _image(png: BytesIO, description: str, kind: str = "crop") -> str:
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return f'<img class="{kind}" alt="{escape(description)}" src="{source}">'


def _plots(sweep: Rows) -> str:
    figure, png = Figure(figsize=(11, 6.2), dpi=105), BytesIO()
    draw_sweep(figure, sweep)
    figure.savefig(png, format="png")
    return _image(png, "Metrics against noise density", "plot")


def _figure(caption: str, picture: Array) -> str:
    png = BytesIO()
    Image.fromarray(picture).save(png, format="png")
    return f"<figure>{_image(png, caption)}<figcaption>{escape(caption)}</figcaption></figure>"


def _crops(trials: Sequence[Trial]) -> list[str]:
    """The same window at the same contrast for every method."""
    done = [(trial, trial.result) for trial in trials if trial.result is not None]
    if not done:
        return []
    first = done[0][1]
    layout = Layout.of(
        first.image.shape, first.params.get("channel_axis"), first.params.get("alpha")
    )
    crop = Crop.middle_plane(layout).busiest(first.noise_map, _CROP_SIDE)
    limits = contrast_limits(crop.read(first.image))
    rows, columns_ = crop.window
    keys = "".join(
        f'<span class="key" style="background:{CLASS_COLOURS[value]}"></span>{name}'
        for value, name in CLASS_NAMES.items()
    )
    parts = [
        f"<p>Rows {rows.start} to {rows.stop - 1}, columns {columns_.start} to "
        f"{columns_.stop - 1}{' of the middle plane' * (len(layout.indices()) > layout.channels)}."
        f"{keys}</p>"
    ]
    if (reference := done[0][0].reference) is not None:
        parts += [
            "<h3>The clean reference</h3>",
            _figure("Clean", to_picture(crop.read(reference), limits)),
        ]
    for trial, result in done:
        pictures = triptych(crop, trial.noisy, result.image, result.noise_map, limits)
        call = f"{result.method}({describe_params(result.params)})"
        parts += [
            f"<h3>{escape(trial.label)}</h3>",
            f"<p>{escape(result.summary)}. <code>{escape(call)}</code></p>",
            *(_figure(caption, picture) for caption, picture in pictures.items()),
        ]
    return parts


def _citations(trials: Sequence[Trial]) -> str:
    methods = (METHODS[trial.result.method] for trial in trials if trial.result)
    sources = {
        f"{method.title} ({method.name})": _STANDINGS[method.standing].format(method.citation)
        for method in methods
    }
    entries = (f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, text in sources.items())
    return f"<dl>{''.join(entries)}</dl>"


def _glossary(rows: Sequence[Mapping[str, Any]]) -> str:
    entries = (
        f"<dt>{escape(heading(name))}</dt><dd>{escape(EXPLANATIONS[name])}</dd>"
        for name in columns(rows)
        if name in EXPLANATIONS
    )
    return f"<dl>{''.join(entries)}</dl>"


def _versions() -> str:
    libraries = (f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-image", "numba"))
    return ", ".join(
        [f"napari-impulse {__version__}", f"Python {platform.python_version()}", *libraries]
    )
