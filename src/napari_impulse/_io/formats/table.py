"""The one table of file formats: how each is recognised, and what it can hold."""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from ..image import FileProblem
from .unread import unread_by_content, unread_by_name

_ZARR_MARKERS = ("zarr.json", ".zarray", ".zgroup")
_SIGNATURE_BYTES = 512

Feature = Literal[
    "axes",
    "channel names",
    "colour profile",
    "dpi",
    "extra channels",
    "orientation",
    "palette",
    "pixel size",
    "several images",
]


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    signatures: tuple[bytes, ...] = ()
    """What a file holds at byte `signature_at`. Without any, it is known by its suffix alone."""
    signature_at: int = 0
    module: str
    """Has `read(path, limits, notes)` and, unless `saved_as`, `write(path, images, notes)`."""
    in_place: bool = False
    """Whether it has `allocate` instead of `write`, which yields arrays on disk to be filled."""
    holds: tuple[Feature, ...] = ()
    """What it can store besides the pixels. The user is told of anything else that is lost."""
    dtypes: tuple[str, ...] = ()
    """For a format of single pictures: the dtypes it takes, and below, the samples per pixel."""
    samples: tuple[int, ...] = ()
    saved_as: str = ""
    """For a format that is only read: the suffix that its results get by default."""
    by_name: bool = False
    """Whether its reader judges a file of this name, even without one of the signatures."""
    has_datasets: bool = False
    """Whether `read` also takes the name of one array among those in a file."""

    def matches(self, start: bytes) -> bool:
        return start.startswith(self.signatures, self.signature_at)

    @property
    def codec(self) -> Any:
        """Imported on first use, because the libraries are slow to load."""
        try:
            return import_module(f"{__package__}.{self.module}")
        except ModuleNotFoundError as error:
            package = str(error.name).partition(".")[0]
            raise FileProblem(
                f"{self.name} needs a package that is missing: pip install {package}, or "
                'install napari-impulse with its extra "formats"'
            ) from error


TIFF = Format(
    name="TIFF",
    suffixes=(".tif", ".tiff", ".btf", ".tf8"),
    signatures=(b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    module="tiff",
    holds=(
        "axes",
        "channel names",
        "colour profile",
        "dpi",
        "orientation",
        "palette",
        "pixel size",
        "several images",
    ),
)
PNG = Format(
    name="PNG",
    suffixes=(".png",),
    signatures=(b"\x89PNG\r\n\x1a\n",),
    module="png",
    holds=("colour profile", "dpi", "palette"),
    dtypes=("bool", "uint8", "uint16"),
    samples=(1, 2, 3, 4),
)
BMP = Format(
    name="BMP",
    suffixes=(".bmp",),
    signatures=(b"BM",),
    module="bmp",
    holds=("dpi", "palette"),
    dtypes=("bool", "uint8"),
    samples=(1, 3, 4),
)
NETPBM = Format(
    name="PBM/PGM/PPM",
    suffixes=(".pbm", ".pgm", ".ppm", ".pnm"),
    signatures=(b"P1", b"P2", b"P3", b"P4", b"P5", b"P6"),
    module="netpbm",
    dtypes=("bool", "uint8", "uint16"),
    samples=(1, 3),
)
JPEG = Format(
    name="JPEG",
    suffixes=(".jpg", ".jpeg", ".jpe", ".jfif"),
    signatures=(b"\xff\xd8\xff",),
    module="jpeg",
    saved_as=".png",
)
JPEG_2000 = Format(
    name="JPEG 2000",
    suffixes=(".jp2", ".jpx", ".jpf", ".j2k", ".j2c"),
    signatures=(b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51"),
    module="jpeg_2000",
    holds=("colour profile", "dpi", "extra channels"),
    dtypes=("bool", "uint8", "uint16", "int8", "int16"),
)
NPY = Format(
    name="NumPy", suffixes=(".npy",), signatures=(b"\x93NUMPY",), module="npy", in_place=True
)
ZARR = Format(
    name="Zarr",
    suffixes=(".zarr",),
    module="zarr",
    in_place=True,
    holds=("axes", "channel names", "pixel size", "several images"),
)

MRC = Format(
    name="MRC",
    suffixes=(".mrc", ".mrcs", ".st", ".ali", ".rec", ".map"),
    signatures=(b"MAP ",),
    signature_at=208,
    module="mrc",
    holds=("pixel size",),
    by_name=True,
)
FITS = Format(
    name="FITS",
    suffixes=(".fits", ".fit", ".fts", ".fits.gz", ".fit.gz", ".fts.gz", ".fits.fz", ".fz"),
    signatures=(b"SIMPLE  ",),
    module="fits",
    holds=("several images",),
    has_datasets=True,
)
HDF5 = Format(
    name="HDF5",
    suffixes=(".h5", ".hdf5", ".hdf", ".nxs", ".nx", ".nx5", ".emd"),
    signatures=(b"\x89HDF\r\n\x1a\n",),
    module="hdf5",
    holds=("axes", "pixel size", "several images"),
    by_name=True,
    has_datasets=True,
)
PDF = Format(
    name="PDF",
    suffixes=(".pdf",),
    signatures=(b"%PDF-",),
    module="pdf",
    holds=("several images",),
    by_name=True,
)


def _instrument(name: str, module: str, suffixes: str, *signatures: bytes) -> Format:
    return Format(
        name=name,
        suffixes=tuple(suffixes.split()),
        signatures=signatures,
        module=f"instruments.{module}",
        saved_as=".ome.tif",
    )


DELTAVISION = replace(
    _instrument("DeltaVision", "dv", ".dv .r3d", b"\xa0\xc0", b"\xc0\xa0"), signature_at=96
)
FORMATS = (
    *(TIFF, PNG, BMP, NETPBM, JPEG, JPEG_2000, NPY, ZARR, FITS, HDF5, PDF),
    _instrument("CZI", "czi", ".czi", b"ZISRAWFI"),
    _instrument("LIF", "lif", ".lif", b"\x70\0\0\0"),
    _instrument("ND2", "nd2", ".nd2", b"\xda\xce\xbe\x0a", b"\0\0\0\x0cjP  "),
    _instrument("LSM", "lsm", ".lsm", *TIFF.signatures),
    _instrument("OIB", "oib", ".oib", b"\xd0\xcf\x11\xe0"),
    _instrument("DM3/DM4", "dm", ".dm3 .dm4", b"\0\0\0\3", b"\0\0\0\4"),
    _instrument("Imaris", "imaris", ".ims"),
    *(MRC, DELTAVISION),  # Last, because other files can have these bytes there by chance.
)
WRITTEN_SUFFIXES = tuple(
    suffix for each in FORMATS if not each.saved_as for suffix in each.suffixes
)


def is_zarr(path: Path) -> bool:
    return any((path / marker).is_file() for marker in _ZARR_MARKERS)


def wants_ome(path: Path) -> bool:
    return path.stem.lower().endswith(".ome")


def full_suffix(path: Path) -> str:
    """As it is spelt, with both parts of one such as ".ome.tif" or ".fits.gz"."""
    both = Path(path.stem).suffix + path.suffix
    is_listed = any(both.lower() in each.suffixes for each in FORMATS)
    return both if wants_ome(path) or is_listed else path.suffix


def format_by_name(path: Path) -> Format | None:
    return next((each for each in FORMATS if path.name.lower().endswith(each.suffixes)), None)


def format_to_read(path: Path, notes: list[str]) -> Format:
    """The format that a file's first bytes show, whatever its name says."""
    if path.is_dir():
        if not is_zarr(path):
            raise FileProblem("is a folder, but not a Zarr store")
        return ZARR
    with path.open("rb") as file:
        start = file.read(_SIGNATURE_BYTES)
    if not start:
        raise FileProblem("is empty")
    named = format_by_name(path)
    gzipped = named is FITS and start.startswith(b"\x1f\x8b")
    if named and (gzipped or named.matches(start)):
        return named
    found = next((each for each in FORMATS if each.matches(start)), None)
    # Raw files and slides look like TIFF, but what is read of them as that is a thumbnail.
    unread = unread_by_name(path) if found in (None, TIFF, DELTAVISION) else None
    if unread := unread_by_content(start) or unread:
        raise unread.problem
    if named is MRC and DELTAVISION.matches(start):
        found = DELTAVISION
    elif named and named is not ZARR and (named.by_name or not named.signatures):
        return named
    if found is None and named is NETPBM and start.startswith((b"\xef\xbb", b"\xff\xfe", b"\xfe")):
        raise FileProblem("starts with a byte-order mark; save it as plain ASCII")
    if found is None:
        names = named.name if named else ", ".join(each.name for each in FORMATS)
        raise FileProblem(f"does not hold {names} data")
    if named:
        notes.append(
            f"It is named {path.suffix}, but holds {found.name} data and was read as that."
        )
    return found


def format_to_write(path: Path) -> Format:
    named = format_by_name(path)
    if named is JPEG:
        raise FileProblem("JPEG is not written, because it would change every pixel; use .png")
    if named and named.saved_as:
        raise FileProblem(f"{named.name} is only read; use {named.saved_as} or .ome.zarr")
    if named is None:
        raise FileProblem(f"the name must end in one of {', '.join(WRITTEN_SUFFIXES)}")
    return named
