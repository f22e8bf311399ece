"""Write a command so that a shell splits it into the same words again."""

import os
import re
import shlex
from collections.abc import Sequence

_PLAIN_ON_WINDOWS = re.compile(r"[A-Za-z0-9_./:\\-]+")
_EXPANDED_IN_QUOTES = re.compile(r"[$`“”„]|%[^%]+%")


def join_command(words: Sequence[str], *, windows: bool = os.name == "nt") -> tuple[str, str]:
    """Return the command, and a remark if no spelling of it suits both cmd and PowerShell."""
    if not windows:
        return shlex.join(words), ""
    command, remark = " ".join(map(_in_double_quotes, words)), ""
    if _EXPANDED_IN_QUOTES.search(command):
        remark = "A name has characters that shells expand: use PowerShell, with single quotes."
    return command, remark


def _in_double_quotes(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes are doubled before a quote, and so also before the closing one.
    doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)
    escaped = doubled.replace('"', '\\"')
    return f'"{escaped}"'
