"""tifffile logs a broken chain of pages or a broken tag, and goes on without them."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..image import FileProblem

# Pages, the description, or the tags that say how pixels are stored.
_VITAL = re.compile(r"page|corrupted|TiffTag (25[6-9]|262|266|27[03789]|284|317|32[0-5]|33[89])\b")
_PYTHON_NOISE = re.compile(r"<[^>]*> |raised \w+\('|'\)$")


@contextmanager
def captured() -> Iterator[list[str]]:
    """Collect the errors that tifffile logs on this thread, and print none of its messages."""
    errors: list[str] = []
    thread = threading.get_ident()

    def catch(record: logging.LogRecord) -> bool:
        if record.thread == thread and record.levelno >= logging.ERROR:
            errors.append(record.getMessage())
        return record.thread != thread

    logger = logging.getLogger("tifffile")
    logger.addFilter(catch)
    try:
        yield errors
    finally:
        logger.removeFilter(catch)


@contextmanager
def damage_reported(notes: list[str]) -> Iterator[None]:
    try:
        with captured() as errors:
            yield
    except IndexError as error:
        raise FileProblem("is truncated or damaged (its pages cannot be found)") from error
    for message in errors:
        if _VITAL.search(message):
            raise FileProblem(f"is truncated or damaged ({_PYTHON_NOISE.sub('', message)})")
        notes.append("Some damaged metadata was left out.")
