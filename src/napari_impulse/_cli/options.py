"""Options that commands share, and options made from declared parameters."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.markup import escape

from .._core.parameter import Parameter
from .._io.limits import MAX_PIXELS
from .._io.read import read_mask


def _axis_or_none(text: str) -> int | str:
    try:
        return "none" if text.lower() == "none" else int(text)
    except ValueError:
        raise typer.BadParameter("must be a whole number, or none") from None


ChannelAxis = Annotated[
    Any,
    typer.Option(
        help="The axis of colours or channels, or none, in place of what the file says.",
        parser=_axis_or_none,
        metavar="AXIS",
    ),
]
MaxPixels = Annotated[int | None, typer.Option(help=MAX_PIXELS.help, min=1)]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace outputs that exist, even the input itself.")
]

_TYPES = {"int": int, "float": float, "bool": bool, "choice": str, "file": Path, "mask": Path}
_PREFIX = "declared_"


def flag(parameter: Parameter) -> str:
    name = parameter.name.replace("_", "-")
    return f"--{name}/--no-{name}" if parameter.kind == "bool" else f"--{name}"


def describe(parameter: Parameter) -> str:
    """Its help, its allowed values and its default."""
    if parameter.kind == "mask":
        return f"{parameter.help} An image file, black where the mask is off."
    facts = [] if parameter.kind == "bool" else [parameter.allowed]
    facts += [f"in {parameter.unit}"] if parameter.unit else []
    if (default := parameter.default) is not None:
        facts.append(f"default {('off', 'on')[default] if parameter.kind == 'bool' else default}")
    return f"{parameter.help} ({'; '.join(facts)})" if facts else parameter.help


def with_options(
    command: Callable[..., None],
    shown: Iterable[Parameter],
    panel: str,
    hidden: Iterable[Parameter] = (),
) -> Callable[..., None]:
    """Replace a command's `params` by an option for each parameter; it gets those given."""
    options = {p.name: _option(p, panel, hidden=True) for p in hidden}
    for parameter in shown:
        options.pop(parameter.name, None)
        options[parameter.name] = _option(parameter, panel, hidden=False)

    def run(**values: Any) -> None:
        given = {name: values.pop(_PREFIX + name) for name in options}
        command(params={k: value for k, value in given.items() if value is not None}, **values)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "params"]
    signature = inspect.Signature([*own, *options.values()])
    run.__dict__["__signature__"] = signature
    run.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run


def _option(parameter: Parameter, panel: str, *, hidden: bool) -> inspect.Parameter:
    option = typer.Option(
        flag(parameter), help=escape(describe(parameter)), rich_help_panel=panel, hidden=hidden
    )
    return inspect.Parameter(
        _PREFIX + parameter.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[_TYPES[parameter.kind] | None, option],
    )


def with_masks_read(
    params: Mapping[str, Any], declared: Iterable[Parameter], max_pixels: int | None
) -> dict[str, Any]:
    masks = {parameter.name for parameter in declared if parameter.kind == "mask"}
    return {
        name: read_mask(value, max_pixels=max_pixels) if name in masks else value
        for name, value in params.items()
    }
