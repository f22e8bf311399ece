"""Write docs/methods.md from the table of methods: python docs/make_methods.py"""

from collections.abc import Iterable
from pathlib import Path

from napari_impulse._core.parameter import Parameter
from napari_impulse._methods.common import LEVELS, OPTIONS
from napari_impulse._methods.method import Family, Method
from napari_impulse._methods.table import METHODS

PAGE = Path(__file__).with_name("methods.md")
INTRODUCTION = """# Methods

`python docs/make_methods.py` writes this page from the declarations that also make the widgets and
the command-line options. To pick one, see [Choosing a method](choosing.md).

| Standing | Meaning |
|---|---|
| published | As its paper defines it |
| completed | The paper's idea. The details that we had to choose are listed |
| own | Ours |

A pixel is *extreme* if it is at an impulse level, and *clean* if it is not flagged. A *recursive*
scan reads values that it has already repaired, so it runs on whole planes and not on tiles."""
IMAGES = {
    "grey": "grey images",
    "bilevel": "bilevel images",
    "scan": "bilevel, grey and colour scans",
    "any": "grey and bilevel images",
    "stack": "stacks",
}


def parameter_table(parameters: Iterable[Parameter]) -> str:
    lines = ["| Parameter | Default | Values | Meaning |", "|---|---|---|---|"]
    for p in parameters:
        unit = f" ({p.unit})" if p.unit else ""
        lines.append(f"| `{p.name}` | `{p.default!r}` | {p.allowed}{unit} | {p.help} |")
    return "\n".join(lines)


def section(method: Method) -> list[str]:
    facts = [f"**{method.title}.** Standing: {method.standing}.", f"For {IMAGES[method.images]}."]
    facts += ["Recursive."] * method.is_recursive(method.check({}))
    facts += ["Takes `low` and `high`."] * (LEVELS[0] in method.parameters)
    parts = [f"### {method.name}", " ".join(facts), method.description]
    if own := [parameter for parameter in method.parameters if parameter not in LEVELS]:
        parts.append(parameter_table(own))
    if method.our_choices:
        parts += ["Our choices:", "\n".join(f"- {choice}" for choice in method.our_choices)]
    return parts + ([f"Source: {method.citation}"] if method.citation else [])


def page() -> str:
    parts = [
        INTRODUCTION,
        "## Shared parameters",
        "Every method takes the first four.",
        parameter_table((*OPTIONS, *LEVELS)),
    ]
    for family in Family:
        parts.append(f"## {family.value}")
        parts += [part for m in METHODS.values() if m.family is family for part in section(m)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
