import io
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gr_hqam.core.columns import parse_columns

CURVE, POINTS = ("bits", "mse"), ("i", "q")


def parse(text, names):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return parse_columns(text.replace(" / ", "\n"), "a.csv", names)


@pytest.mark.parametrize(
    "text",
    [
        "0,900 / 8000,25",
        "bytes,mse / 0,900 / 1000,25",
        "bits,rmse / 0,30 / 8000,5",
        "Size (kbit);PSNR [dB] / 0;18,588378514 / 8;34,151403522",
        "#,bits,mse / 1,0,900 / 2,8000,25",
        ",bits,mse / 0,0,900 / 1,8000,25",
        '"bits","mse" / "1",0,900 / "2",8000,25',
        "# bytes mse / 0 900 / 1000 25",
        "# bytes mse / 0,900 / 1000,25",
        "bits, rmse / 0;30 / 8000;5",
        "# rmse,bits / 30,0 / 5,8000",
        "% bytes\tmse / 0\t900 / 1000\t25",
        "# my curve / 0 900 / #4000 70 / 8000 25",
        "Lena, 512 pixels / Exported,2024 /  / bits,psnr,mse / 0,1,900 / ,, / 8000,2,25",
        "A title / 0,900 / ### / 8000,25",
        "sep=; / Total bits;Mean squared error / 0;900 / 8 000;25",
        "name,bytes,mse / first,0,900 / second,1000,25",
        "bits,mse,note / 0,900,#N/A / 8000,25",
        "rate,distortion / bytes,mse / 0,900 / 1000,25",
        "bits,psnr / (kbit),(dB) / 0,18.588378514 / 8,34.151403522",
        "size (bytes) mse / 0 900 / 1000 25",
    ],
)
def test_curves(text):
    assert_allclose(parse(text, CURVE), [[0, 8000], [900, 25]], rtol=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        "I (in-phase),Q (quadrature) / 1,0 / 0,2 / -3,0 / 0,-4",
        "Imaginary part,Real part / 0,1 / 2,0 / 0,-3 / -4,0",
        "label,real,imag / 0,1,0 / 1,0,2 / 3,0,-4 / 2,-3,0",
        "bits,i,q / 11,0,-4 / 00,1,0 / 01,0,2 / 10,-3,0",
        "i,q,gray / 0,-4,11 / 1,0,0 / 0,2,1 / -3,0,10",
        "symbol,x,y / 4,0,-4 / 1,1,0 / 2,0,2 / 3,-3,0",
        "index,i,q / 1,0,2 / 0,1,0 / 2,-3,0 / 3,0,-4",
        "magnitude,phase / 1,0 / 2,90 / 3,180 / 4,270",
        "magnitude,phase / 1,0 / 2,1.570796327 / 3,3.141592654 / 4,-1.570796327",
        "Amplitude (dB),Angle (°) / 0,0 / 6.020599913,90 / 9.542425094,180 / 12.041199827,-90",
        "1+0i / 0+2i / -3+0i / 0-4i",
        "   1.0000 + 0.0000i /    0.0000 + 2.0000i /   -3.0000 + 0.0000i /    0.0000 - 4.0000i",
        "1+0i,0+2i,-3+0i,-0-4i",
        "(1+0j) / 2j / (-3+0j) / (0+-4j)",
        "label,symbol / 1,2j / 0,1 / 2,-3 / 3,-4j",
        "points / 1 / 2i / -3 / -4i",
    ],
)
def test_points(text):
    assert_allclose(parse(text, POINTS), [[1, 0, -3, 0], [0, 2, 0, -4]], atol=1e-8)


@pytest.mark.parametrize(
    ("names", "text", "cause"),
    [
        (CURVE, "bpp,mse / 0,900 / 1,25", "'bpp' cannot be used"),
        (CURVE, "bits per pixel,mse / 0,900 / 1,25", "picture's size"),
        (CURVE, "size (kB),mse / 0,900 / 1,25", "1000 or 1024"),
        (CURVE, "rate,distortion / 0,900 / 1,25", "'rate', 'distortion'"),
        (CURVE, "# foo,bar / 0,900 / 1,25", "'foo', 'bar'"),
        (CURVE, "foo bar / 0 900 / 1 25", "'foo', 'bar'"),
        (CURVE, "bits,mse (dB) / 0,30 / 80,25", r"'mse \(dB\)'"),
        (CURVE, "bits,mse / (millions), / 0,30 / 80,25", "millions"),
        (CURVE, "bits,mse,mse / 0,9,8 / 1,2,3", "more than one column"),
        (CURVE, "bits,mse,unit / 0,900,kbit / 1,25,kbit", "'unit' is not understood"),
        (CURVE, "bits,mse / 0,900 / #N/A,70 / 8000,25", "line 3.*#N/A"),
        (CURVE, "bits;mse / #DIV/0!;#DIV/0! / 8000;25", "line 2.*#DIV/0!"),
        (CURVE, "#N/A,#N/A / 0,900 / 8000,25", "line 1.*#N/A"),
        (CURVE, "0,900 / #WERT!,70 / 8000,25", "line 2"),
        (CURVE, "0,900 / #####,70 / 8000,25", "line 2"),
        (CURVE, "O,900 / 4000,70 / 8000,25", "line 1"),
        (CURVE, "bits,mse / 0,900,5 / 8000,25,5", "more cells than the header"),
        (CURVE, "bits,mse / 0,900 / 1+2j,25", "line 3"),
        (POINTS, "i,q,probability / 1,0,0.9 / -1,0,0.1", "'probability' is not understood"),
        (POINTS, "label,i,q / 0,1,0 / 0,-1,0", "each label from 0 to 1 once"),
        (POINTS, "magnitude,phase / 1,0 / 1,0.5", "needs a unit"),
        (POINTS, "nan,nan / 1,0 / 0,1", "line 1"),
        (POINTS, "0,1,0 / 1,-1,0", "a header that names"),
    ],
)
def test_what_is_unclear_is_refused_by_name(names, text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text, names)


def test_a_conversion_is_reported():
    with pytest.warns(UserWarning, match=r"'bytes' of a\.csv is converted to bits"):
        parse_columns("bytes,mse\n0,9\n", "a.csv", CURVE)


def test_a_title_that_mentions_other_columns_is_warned_of():
    with pytest.warns(UserWarning, match="line 1 mentions bytes and rmse"):
        parse_columns("# bytes against rmse for Lena\n0 9\n", "a.csv", CURVE)
    with pytest.warns(UserWarning, match="line 1 mentions bytes;"):
        parse_columns("Size in bytes,\n0,9\n", "a.csv", CURVE)


def test_too_many_points_are_refused_before_any_is_parsed():
    with pytest.raises(ValueError, match="may have 1024 rows"):
        parse("oops,1\n" * 5000, POINTS)


def test_the_header_of_a_long_curve_is_checked_before_its_rows():
    with pytest.raises(ValueError, match="'bpp' cannot be used"):
        parse("bpp,mse\n" + "1.000000000000,2.000000000000\n" * 20_000 + "1,2,3", CURVE)


NUMBERS = st.floats(-1e6, 1e6)
PAIRS = st.lists(st.tuples(NUMBERS, NUMBERS), min_size=2, max_size=8)


@given(PAIRS, st.sampled_from(",;\t |"), st.sampled_from(["", "# ", "% "]), st.randoms())
def test_what_numpy_saves_comes_back_in_the_order_of_its_labels(pairs, delimiter, mark, random):
    rows, order = [(k, *pair) for k, pair in enumerate(pairs)], random.sample(range(3), 3)
    header = delimiter.join(("label", "real", "imag")[k] for k in order)
    table = np.array(random.sample(rows, len(rows)))[:, order]
    np.savetxt(text := io.StringIO(), table, delimiter=delimiter, header=header, comments=mark)
    assert parse(text.getvalue(), POINTS).T.tolist() == list(map(list, pairs))
    np.savetxt(text := io.StringIO(), np.array(pairs).view(complex), delimiter=delimiter)
    assert parse(text.getvalue(), POINTS).T.tolist() == list(map(list, pairs))


@given(
    st.integers(0, 3),
    st.integers(0, 1),
    st.sampled_from(["#N/A", "#REF!", "", "x", "1e999"]),
    st.sampled_from(["", "bits,mse\n"]),
)
def test_no_damaged_row_is_dropped(row, column, damage, header):
    cells = [[str(8 * k), str(9 - k)] for k in range(4)]
    cells[row][column] = damage
    with pytest.raises(ValueError, match=f"line {row + 1 + bool(header)}"):
        parse(header + "\n".join(map(",".join, cells)), CURVE)
