import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from gr_hqam.multiplex.pictures import read_picture

GREY = np.add.outer(np.arange(0, 130, 10), np.arange(0, 105, 5)).astype(np.uint8)
COLOUR = np.stack([GREY, 255 - GREY, GREY // 2], axis=2)


@pytest.mark.parametrize(
    ("name", "image", "expected", "loss"),
    [
        ("grey.png", Image.fromarray(GREY), GREY, 0),
        ("deep.png", Image.fromarray(GREY.astype(np.uint16) * 257), GREY, 0),
        ("deep.tiff", Image.fromarray(GREY.astype(np.uint16) * 257), GREY, 0),
        ("float.tiff", Image.fromarray(GREY.astype("f") / 255), GREY, 0),
        ("colour.tiff", Image.fromarray(COLOUR), COLOUR, 0),
        ("colour.webp", Image.fromarray(COLOUR), COLOUR, 14),
        ("palette.png", Image.fromarray(COLOUR).quantize(), COLOUR, 1),
        ("cmyk.jpg", Image.fromarray(COLOUR).convert("CMYK"), COLOUR, 8),
        ("clear.png", Image.new("RGBA", (3, 2), (9, 9, 9, 0)), np.full((2, 3, 3), 255), 0),
        ("clear-grey.png", Image.new("LA", (3, 2), (0, 0)), np.full((2, 3), 255), 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_pictures_as_people_have_them(tmp_path, name, image, expected, loss):
    image.save(tmp_path / name)
    pixels = read_picture(tmp_path / name)
    assert pixels.dtype == np.uint8
    assert_allclose(pixels.astype(int), expected, atol=loss)


@pytest.mark.parametrize("name", ["turned.png", "turned.tiff"])
def test_exif_rotation_is_applied_once(tmp_path, name):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(COLOUR).save(tmp_path / name, exif=exif)
    assert_array_equal(read_picture(tmp_path / name), np.rot90(COLOUR, -1))


def test_too_many_pixels_are_refused(tmp_path):
    Image.new("1", (9000, 9000)).save(tmp_path / "huge.png")
    with pytest.raises(ValueError, match="more than 64 megapixels"):
        read_picture(tmp_path / "huge.png")


def test_a_cut_off_file_is_named(tmp_path, rng):
    path = tmp_path / "cut.png"
    Image.fromarray(rng.integers(256, size=(99, 99), dtype=np.uint8)).save(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(ValueError, match="is a damaged picture"):
        read_picture(path)
