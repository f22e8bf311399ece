"""`napari-impulse methods`."""

from typing import Annotated

import typer
from rich.table import Table

from .._methods.common import OPTIONS
from .._methods.method import Method
from .._methods.table import METHODS, families, find_method
from .console import out
from .options import describe, flag


def methods(
    name: Annotated[str | None, typer.Argument(help="A method to describe in full.")] = None,
) -> None:
    """List the methods, or describe one with its options."""
    if name is not None:
        _describe(find_method(name))
        return
    width = max(map(len, METHODS))
    for family, members in families():
        out.print(family, style="bold")
        _print_rows([(m.name.ljust(width), m.standing.ljust(9), m.title) for m in members])
    out.print("napari-impulse methods NAME describes one, with its options.")


def _describe(method: Method) -> None:
    out.print(f"{method.name}: {method.title} ({method.standing})", style="bold")
    out.print(method.description)
    if method.citation:
        out.print(f"\nSource: {method.citation}")
    if method.our_choices:
        out.print("\nChosen here, not by the paper", style="bold")
        _print_rows([("-", choice) for choice in method.our_choices])
    out.print("\nOptions of denoise", style="bold")
    _print_rows([(flag(p), describe(p)) for p in (*method.parameters, *OPTIONS)])


def _print_rows(rows: list[tuple[str, ...]]) -> None:
    table = Table(box=None, show_header=False)
    table.add_column(style="cyan", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    out.print(table)
