import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from gr_hqam.multiplex.pictures import mean_squared_error, psnr_db, read_picture

GREY = np.add.outer(np.arange(0, 130, 10), np.arange(0, 105, 5)).astype(np.uint8)
COLOUR = np.stack([GREY, 255 - GREY, GREY // 2], axis=2)


def test_an_error_of_a_fifth_of_white_is_14_db():
    black = np.zeros((4, 4), np.uint8)
    assert psnr_db(mean_squared_error(black, black + 51)) == pytest.approx(13.98, abs=0.01)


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


def tiff(path, data, shape, bits, **tags):
    """An uncompressed TIFF. Pillow writes neither 12 bits nor deep colour."""
    samples = shape[2] if len(shape) == 3 else 1
    fields = {256: shape[1], 257: shape[0], 258: bits, 259: 1, 262: 2 if samples == 3 else 1}
    fields |= {273: 8, 277: samples, 278: shape[0], 279: len(data)}
    fields |= {int(tag[1:]): value for tag, value in tags.items()}
    entries = [struct.pack("<HHII", tag, 3, 1, value) for tag, value in sorted(fields.items())]
    start = b"II*\0" + struct.pack("<I", 8 + len(data))
    path.write_bytes(start + data + struct.pack("<H", len(entries)) + b"".join(entries) + bytes(4))
    return path


def test_a_tiff_of_packed_twelve_bits(tmp_path):
    dark = GREY[:, :20] // 8
    values = np.rint(dark * (4095 / 255)).astype(">u2")
    bits = np.unpackbits(values.view("u1")).reshape(-1, 16)[:, 4:]
    path = tiff(tmp_path / "a.tif", np.packbits(bits).tobytes(), dark.shape, 12)
    assert_array_equal(read_picture(path), dark)


def test_twelve_bits_of_colour_in_values_of_sixteen(tmp_path):
    data = np.rint(COLOUR * (4095 / 255)).astype("<u2").tobytes()
    with pytest.warns(UserWarning, match="4095 as white"):
        assert_array_equal(read_picture(tiff(tmp_path / "a.tif", data, COLOUR.shape, 16)), COLOUR)


def test_a_deep_tiff_in_which_zero_is_white(tmp_path):
    data = (65535 - GREY.astype("<u2") * 257).tobytes()
    assert_array_equal(read_picture(tiff(tmp_path / "a.tif", data, GREY.shape, 16, t262=0)), GREY)


@pytest.mark.filterwarnings("ignore:in .* as white")
@given(
    st.sampled_from([8, 10, 12, 14, 16]), st.sampled_from(["u2.png", "u2.tif", "i4.tif", "f4.tif"])
)
def test_any_usual_depth_in_any_type(tmp_path_factory, bits, name):
    path = tmp_path_factory.mktemp("depth") / name
    Image.fromarray(np.rint(GREY * ((2**bits - 1) / 255)).astype(name[:2])).save(path)
    assert_array_equal(read_picture(path), GREY)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (np.array([[-1000, 0, 4000]], "i4"), [0, 51, 255]),
        (np.array([[0, 0.22, 1.1]], "f"), [0, 51, 255]),
        (np.array([[np.nan, 51, 200, np.inf]], "f"), [0, 51, 200, 255]),
        (np.array([[0, 1]], "i4"), [0, 255]),
    ],
)
def test_unusual_ranges_are_reported(tmp_path, values, expected):
    Image.fromarray(values).save(tmp_path / "a.tif")
    with pytest.warns(UserWarning, match="as white"):
        assert read_picture(tmp_path / "a.tif").tolist() == [expected]


def test_further_pages_are_reported(tmp_path):
    page = Image.fromarray(GREY)
    page.save(tmp_path / "a.tif", save_all=True, append_images=[page])
    with pytest.warns(UserWarning, match="only the first"):
        assert_array_equal(read_picture(tmp_path / "a.tif"), GREY)
