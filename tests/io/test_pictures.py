"""PNG, BMP, JPEG and the Netpbm formats."""

import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from files import clean, cleaned, noisy, noisy_colour, refusal
from images import drawing, flipped
from PIL import Image, ImageOps, PngImagePlugin

from napari_impulse._io.read import read_image, read_mask

PAGE = flipped(drawing((24, 35)), 0.05)
PNGS = {"bilevel": PAGE} | {
    f"{channels} x {dtype}": noisy_colour(channels, dtype).squeeze()
    for channels in (1, 2, 3, 4)
    for dtype in ("u1", "u2")
}


def expected(data):
    return cleaned(data, channel_axis=-1 if data.ndim == 3 else None)


def shown(path, mode=None):
    with Image.open(path) as opened:
        return np.array(opened.convert(mode) if mode else opened)


def write_png(path, width, height, depth, rows):
    """A grey PNG from packed rows."""
    header = struct.pack(">IIBBBBB", width, height, depth, 0, 0, 0, 0)
    pixels = zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))
    with path.open("wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n")
        for name, body in ((b"IHDR", header), (b"IDAT", pixels), (b"IEND", b"")):
            PngImagePlugin.putchunk(file, name, body)


@pytest.mark.parametrize("name", PNGS)
def test_png_keeps_depth_and_channels(name, tmp_path):
    source, data = tmp_path / "Größe 1.PNG", PNGS[name]
    if data.dtype == bool:
        Image.fromarray(data).save(source)
    else:
        source.write_bytes(imagecodecs.png_encode(data))
    output = clean(source).output.read_bytes()
    assert output[:29] == source.read_bytes()[:29]
    np.testing.assert_array_equal(imagecodecs.png_decode(output).astype(data.dtype), expected(data))
    for other in ("a.tif", "a.npy", "a.zarr"):
        np.testing.assert_array_equal(
            read_image(clean(source, other).output).image.data, expected(data)
        )


@pytest.mark.parametrize("depth", [2, 4])
def test_narrow_grey_keeps_its_depth_or_its_look(depth, tmp_path):
    source, data = tmp_path / "in.png", noisy() >> (8 - depth)
    bits = np.unpackbits(data[..., None], axis=-1)[..., -depth:]
    write_png(source, 32, 24, depth, np.packbits(bits.reshape(24, -1), axis=1))
    look = cleaned(data) * (255 // (2**depth - 1))
    for name in ("a.png", "a.tif", "a.pgm", "a.bmp"):
        outcome = clean(source, name)
        np.testing.assert_array_equal(shown(outcome.output), look)
        assert bool(outcome.notes) == (name == "a.bmp")
    assert (tmp_path / "out/a.png").read_bytes()[24] == depth


def test_png_metadata_is_carried(tmp_path):
    source, extra, exif = tmp_path / "in.png", PngImagePlugin.PngInfo(), Image.Exif()
    extra.add_text("Title", "Größe")
    extra.add(b"gAMA", (100_000).to_bytes(4))
    exif[274] = 6
    options = {"dpi": (300, 150), "icc_profile": b"profile", "transparency": 7, "exif": exif}
    Image.fromarray(noisy()).save(source, pnginfo=extra, **options)
    with Image.open(source) as old, Image.open(clean(source).output) as new:
        assert new.info == old.info
        np.testing.assert_array_equal(new, cleaned(noisy()))
    (note,) = clean(source, "a.tif").notes
    assert note == "Not kept in TIFF: Exif data, gamma, text, transparent colour."
    image = read_image(tmp_path / "out/a.tif").image
    assert (image.icc_profile, image.orientation) == (b"profile", 6)
    assert image.dpi == pytest.approx((300, 150), abs=0.02)


@pytest.mark.parametrize("suffix", [".png", ".bmp", ".tif"])
def test_a_palette_stays_if_it_has_the_new_colours(suffix, tmp_path):
    page = Image.fromarray(PAGE.astype(np.uint8))
    page.putpalette([200, 10, 90, 20, 250, 90])
    page.save(source := tmp_path / "in.png")
    outcome = clean(source, f"a{suffix}")
    with Image.open(outcome.output) as new:
        assert new.mode == "P"
        np.testing.assert_array_equal(new.convert("RGB"), expected(shown(source, "RGB")))
    assert not outcome.notes


@pytest.mark.parametrize("transparent", [False, True])
def test_a_palette_that_lacks_them_becomes_rgb_with_a_note(transparent, tmp_path):
    source, mode = tmp_path / "in.png", "RGBA" if transparent else "RGB"
    options = {"transparency": bytes([0, 128])} if transparent else {}
    Image.fromarray(noisy_colour()).quantize(40).save(source, **options)
    outcome = clean(source)
    np.testing.assert_array_equal(shown(outcome.output), expected(shown(source, mode)))
    assert "8-bit RGB" in outcome.notes[0]


@pytest.mark.parametrize("data", [PAGE, noisy(), noisy_colour(), noisy_colour(4)])
def test_bmp(data, tmp_path):
    Image.fromarray(data).save(tmp_path / "in.png", dpi=(72, 72))
    bitmap = clean(tmp_path / "in.png", "a.bmp").output
    np.testing.assert_array_equal(shown(bitmap), expected(data))
    again = clean(bitmap).output
    np.testing.assert_array_equal(shown(again), expected(expected(data)))
    assert read_image(again).image.dpi == pytest.approx((72, 72), abs=0.02)


@pytest.mark.parametrize(
    ("name", "data"),
    [("a.pbm", PAGE), ("a.pgm", noisy()), ("a.pgm", noisy(dtype="u2")), ("a.ppm", noisy_colour())],
)
def test_binary_netpbm(name, data, tmp_path):
    Image.fromarray(data).save(tmp_path / name)
    np.testing.assert_array_equal(shown(clean(tmp_path / name).output), expected(data))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_ascii_netpbm_keeps_its_values_and_its_maximum(newline, tmp_path):
    grey, page = tmp_path / "a.pgm", tmp_path / "a.pbm"
    grey.write_text("P2\n# Größe\n3 2\n1000\n7 7\t7\n7 1000 7", "utf-8", newline=newline)
    page.write_text("P1\n3 2\n1 0 0\n010\n", newline=newline)
    assert read_image(grey).image.data.tolist() == [[7, 7, 7], [7, 1000, 7]]
    assert read_image(page).image.data.tolist() == [[False, True, True], [True, False, True]]
    assert read_image(clean(grey).output).image.white == 1000
    assert "0 to 1000 are stored unchanged" in clean(grey, "a.png").notes[0]


def test_jpeg_is_read_upright_with_a_note_and_saved_without_loss(tmp_path):
    source, exif = tmp_path / "photo.JPG", Image.Exif()
    exif[274] = 8
    Image.fromarray(noisy_colour()).save(source, exif=exif)
    outcome = clean(source, "photo.png")
    with Image.open(source) as opened:
        upright = np.array(ImageOps.exif_transpose(opened))
    np.testing.assert_array_equal(shown(outcome.output), expected(upright))
    assert "smears" in outcome.notes[0]


@pytest.mark.parametrize(
    ("data", "name", "words"),
    [
        (noisy(dtype="f4"), "a.png", "cannot hold float32"),
        (noisy(dtype="i2"), "a.pgm", "cannot hold int16"),
        (noisy(dtype="u2"), "a.bmp", "cannot hold uint16"),
        (noisy((2, 24, 32)), "a.png", "cannot hold a stack"),
        (noisy_colour(4), "a.ppm", "with alpha"),
        (noisy(), "a.pbm", "bilevel images only"),
    ],
)
def test_a_format_that_would_lose_pixels_is_refused(data, name, words, tmp_path):
    np.save(tmp_path / "in.npy", data)
    error = refusal(tmp_path / "in.npy", name)
    assert name in error
    assert words in error


def test_planar_big_endian_colour_becomes_an_ordinary_png(tmp_path):
    data = noisy((3, 24, 32), "u2")
    tifffile.imwrite(tmp_path / "in.tif", data, photometric="rgb", planarconfig=2, byteorder=">")
    output = clean(tmp_path / "in.tif", "a.png").output
    np.testing.assert_array_equal(read_image(output).image.data, np.moveaxis(cleaned(data), 0, -1))


@pytest.mark.parametrize("suffix", [".png", ".bmp", ".pgm", ".jpg"])
@pytest.mark.parametrize("share", [0.01, 0.6, 0.98])
def test_a_truncated_picture_is_refused(suffix, share, tmp_path):
    Image.fromarray(noisy()).save(source := tmp_path / f"cut{suffix}")
    content = source.read_bytes()
    source.write_bytes(content[: max(8, int(share * len(content)))])
    assert refusal(source, "a.png").startswith(f"{source}: is truncated")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.png", b"", "is empty"),
        ("a.tif", b"<html>Not found</html>", "does not hold TIFF data"),
        ("a.pgm", "P2 1 1 255 0".encode("utf-16"), "byte-order mark"),
        ("a.pgm", b"P2 2 1 15 3 16", "outside the declared 0 to 15"),
        ("a.pgm", b"P5 2 1 255 ab" * 2, "several images in a row"),
        ("a.pgm", b"P5 99999 99999 255 ab", "over the limit of 1,000,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_senseless_file_is_named_with_the_cause(name, content, words, tmp_path):
    (tmp_path / name).write_bytes(content)
    error = refusal(tmp_path / name)
    assert error.startswith(f"{tmp_path / name}: ")
    assert words in error


def test_the_pixel_limit_is_checked_before_decoding_and_can_be_set(tmp_path):
    write_png(tmp_path / "vast.png", 100_000, 100_000, 8, [])
    assert "declares 10,000,000,000 pixels" in refusal(tmp_path / "vast.png")
    Image.fromarray(noisy()).save(tmp_path / "small.png")
    assert "over the limit of 767" in refusal(tmp_path / "small.png", max_pixels=767)
    assert clean(tmp_path / "small.png", max_pixels=768).pixels == 768


def test_a_mask_is_what_is_neither_black_nor_transparent(tmp_path):
    painted = np.array([[[0, 0, 0, 255], [0, 9, 0, 255], [9, 9, 9, 0]]], np.uint8)
    Image.fromarray(painted).save(tmp_path / "mask.png")
    assert read_mask(tmp_path / "mask.png").tolist() == [[False, True, False]]


@pytest.mark.parametrize(("name", "output"), [("a.jpg", "a.png"), ("a.tif", "a.tif")])
def test_a_misnamed_file_is_read_for_what_it_is(name, output, tmp_path):
    (tmp_path / name).write_bytes(imagecodecs.png_encode(noisy()))
    outcome = clean(tmp_path / name, output)
    assert "holds PNG data" in outcome.notes[0]
    np.testing.assert_array_equal(read_image(outcome.output).image.data, cleaned(noisy()))
