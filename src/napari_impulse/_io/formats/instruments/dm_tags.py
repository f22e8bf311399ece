"""The tree of tags that is a DM3 or DM4 file. Arrays are located, and not read."""

import os
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

from ...image import FileProblem

_GROUP, _VALUE = 20, 21
_STRUCT, _STRING, _ARRAY = 15, 18, 20
_CODES = dict(zip(range(2, 13), "hiHIfd?bBqQ", strict=True))


@dataclass(frozen=True)
class Stretch:
    """Where an array lies, in bytes."""

    offset: int
    size: int


class Tags:
    """`root` holds a dict for each group, in which unnamed members go by their number."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._end = file, os.fstat(file.fileno()).st_size
        if (version := self._read(">I")) not in (3, 4):
            raise FileProblem("does not hold DM3/DM4 data")
        self._count_code = ">I" if version == 3 else ">Q"
        self._sized_tags = version == 4
        self._count()
        self.byte_order = "<" if self._read(">I") else ">"
        self.root = self._group()

    def text(self, value: object) -> str:
        if not isinstance(value, Stretch):
            return ""
        self._file.seek(value.offset)
        encoding = "utf-16-le" if self.byte_order == "<" else "utf-16-be"
        return self._file.read(value.size).decode(encoding, "replace")

    def _read(self, code: str) -> Any:
        size = struct.calcsize(code)
        if len(data := self._file.read(size)) < size:
            raise EOFError("it ends within its tags")
        return struct.unpack(code, data)[0]

    def _count(self) -> int:
        return int(self._read(self._count_code))

    def _group(self) -> dict[Any, Any]:
        self._read(">H")  # Whether it is sorted, and whether it is shown open.
        members: dict[Any, Any] = {}
        for number in range(self._count()):
            if (kind := self._read("B")) not in (_GROUP, _VALUE):
                raise ValueError("a tag is of no known kind")
            name = self._file.read(self._read(">H")).decode("latin-1")
            if self._sized_tags:
                self._count()
            members[name or number] = self._group() if kind == _GROUP else self._value()
        return members

    def _value(self) -> Any:
        if self._read("4s") != b"%%%%":
            raise ValueError("a tag has no value")
        kind, *details = (self._count() for _ in range(self._count()))
        if kind in _CODES:
            return self._read(self.byte_order + _CODES[kind])
        stretch = Stretch(self._file.tell(), _size(kind, details))
        if stretch.offset + stretch.size > self._end:
            raise EOFError("it ends before its pixels do")
        self._file.seek(stretch.size, os.SEEK_CUR)
        return stretch


def _size(kind: int, details: list[int]) -> int:
    if kind == _ARRAY:
        return _size(details[0], details[1:-1]) * details[-1]
    if kind == _STRUCT:
        return sum(_size(field, []) for field in details[3::2])
    return details[0] if kind == _STRING else struct.calcsize("<" + _CODES[kind])
