"""Put the backend's sentences into the words on the screen."""

import re

from ..._methods.common import OPTIONS
from ..._methods.table import METHODS

_LONGEST_NAME = 32
_TITLES = {
    "nodata": "No-data value",
    "repair_nan": "Also fill NaN and no-data pixels",
    "alpha": "Last channel is alpha",
    "fixed": "Same pixels in every plane",
}
_LEFT_OUT = {
    "without protect": "without the region",
    "given_back": "the spots given back",
    "without painted": "without the painted pixels",
    "and painted,": "and the painted pixels,",
}
OVERWRITE = "Replace outputs that exist"
_FLAGS = {
    "--dataset": "Advanced > Dataset in Batch",
    "--overwrite": f'"{OVERWRITE}"',
    "--max-pixels": "the command line's --max-pixels",
    "--no-alpha": f'turning off "{_TITLES["alpha"]}"',
}
_PARAMETERS = {p.name for method in METHODS.values() for p in (*method.parameters, *OPTIONS)}
_SETTING = re.compile(r"""`?\b(\w+)=["']?([\w-]+(?:\.\d+)?)["']?`?""")
_CODE_NAME = re.compile(
    r"""(?<![\w/\\.-])[`"']?([a-z]+(?:_[a-z]+)+|despeckle)[`"']?(?![\w/\\-]|\.\w)"""
)


def title_of(parameter: str) -> str:
    return _TITLES.get(parameter) or parameter.replace("_", " ").capitalize()


def without_flags(message: str) -> str:
    """Return a message about a file, with the viewer's controls for the command line's flags."""
    for flag, control in _FLAGS.items():
        message = message.replace(flag, control)
    return message


def on_screen(sentence: str) -> str:
    """Name methods and parameters as the form does: `speck_size=9` becomes Speck size 9."""

    def setting(match: re.Match[str]) -> str:
        name, value = match.groups()
        if name == "method" and value in METHODS:
            return f"the method {METHODS[value].title}"
        return f"{title_of(name)} set to {value}" if name in _PARAMETERS else match[0]

    def named(match: re.Match[str]) -> str:
        if match[1] in METHODS:
            return METHODS[match[1]].title
        return title_of(match[1]) if match[1] in _PARAMETERS else match[0]

    for code, words in _LEFT_OUT.items():
        sentence = sentence.replace(code, words)
    return _CODE_NAME.sub(named, _SETTING.sub(setting, sentence))


def short(name: str) -> str:
    """Cut a long name in its middle, since names of files mostly differ at their ends."""
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[: _LONGEST_NAME // 4]}…{name[-3 * _LONGEST_NAME // 4 :]}"
