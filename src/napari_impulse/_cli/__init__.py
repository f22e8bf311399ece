"""The command line. Each command has a module, and loads the heavy libraries only when run."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from .._core.errors import ImpulseError
from .._core.version import __version__
from .add_noise import add_noise
from .compare import compare
from .console import complain, say
from .demo import demo
from .denoise import denoise_command
from .evaluate import evaluate
from .find_defects import find_defects
from .methods import methods
from .train_prior import train_prior


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 if all went well, 1 on an error, 2 on a malformed command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name must not fail on a narrow encoding.
            stream.reconfigure(errors="backslashreplace")
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        _application(arguments)(arguments, prog_name="napari-impulse")
    except ImpulseError as error:
        complain(str(error))
        sys.exit(1)
    except MemoryError:
        complain("There is not enough memory for this image.")
        sys.exit(1)


def _application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        help="Find impulse noise, repair only the pixels it hit, and show which they were.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    app.command()(demo)
    app.command("denoise")(denoise_command(arguments))
    app.command("add-noise")(add_noise)
    app.command()(evaluate)
    app.command()(compare)
    app.command()(methods)
    app.command("train-prior")(train_prior)
    app.command("find-defects")(find_defects)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        say(f"napari-impulse {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Holds the options that come before a command."""
