from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import integrate

import gr_hqam as hq
from gr_hqam.design import SnrRange, best_multiplex, expected_distortion
from gr_hqam.multiplex.pictures import read_picture, sample_picture
from gr_hqam.multiplex.progressive import ProgressivePicture

BITS = 98304


def stand_in(classes):
    return 2290 / (1 + np.linspace(0, BITS, classes + 1) / 700)


def design(classes, **settings):
    return best_multiplex(stand_in(classes), BITS // 8 // classes, **settings)


def test_the_cost_is_the_double_integral():
    multiplex, errors = hq.Multiplex([[6, 3], [1.5, 1]], class_bytes=BITS // 32), stand_in(4)

    def distortion(fade, mean):
        intact = np.cumprod((1 - multiplex.ber(10 * np.log10(fade * mean))) ** (BITS // 4))
        return (errors[0] + intact @ np.diff(errors)) * np.exp(-fade)

    def over_fades(mean):
        return integrate.quad(
            distortion,
            0,
            20,
            (mean,),
            points=np.geomspace(1, 2000, 12)[: -1 if mean > 100 else -2] / mean,
        )[0]

    expected = integrate.fixed_quad(np.vectorize(over_fades), 200, 600, n=5)[0] / 400
    assert expected_distortion(multiplex, errors, SnrRange(23.0103, 27.7815)) == pytest.approx(
        expected, rel=2e-3
    )


@pytest.mark.parametrize(
    ("classes", "psnr_db", "paprs"),
    [
        (2, 29.31, [0.92]),
        (4, 30.84, [3.30, 2.89, 1.06, 1.06]),
        (16, 32.58, [6.98, 6.37, 4.31, 1.32]),
        (64, 33.21, [9.36, 8.72, 6.52, 1.38]),
    ],
)
def test_the_recomputed_rows(classes, psnr_db, paprs):
    variants = [
        {},
        {"scheme": "permuted"},
        {"scheme": "asymmetric"},
        {"scheme": "asymmetric", "constant_power": True},
    ]
    designs = [design(classes, **variant) for variant in variants[: len(paprs)]]
    assert_allclose([multiplex.papr_db for multiplex in designs], paprs, atol=0.2)
    at_30_db = expected_distortion(designs[0], stand_in(classes), SnrRange(30, 30))
    assert 10 * np.log10(255**2 / at_30_db) == pytest.approx(psnr_db, abs=0.2)
    assert_allclose(designs[-1].mean_powers, 1, atol=1e-3)


@pytest.mark.parametrize(
    ("order", "scheme"), [(16, "symmetric"), (64, "permuted"), (256, "asymmetric")]
)
def test_no_nearby_design_is_better(rng, order, scheme):
    found = design(24, order=order, scheme=scheme)
    cost = expected_distortion(found, stand_in(24), SnrRange())
    for _ in range(50):
        gaps = np.sort(found.gaps.ravel() * rng.lognormal(0, 0.02, 24))[::-1].reshape(
            found.gaps.shape
        )
        assert (
            expected_distortion(
                hq.Multiplex(gaps, scheme, None, found.class_bytes), stand_in(24), SnrRange()
            )
            > cost
        )


def test_a_papr_cap_binds():
    assert design(16, papr_db=3).papr_db == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize(
    ("encoding", "head", "row"),
    [
        ("utf-8", "bits,mse\n", "{0},{1}\n"),
        ("utf-8-sig", "", "{0},{1}\r\n"),
        ("utf-16", "Bits\tMSE\r\n", "{0}\t{1}\r\n"),
        ("cp1252", "Qualit\xe9 de l'image 2;;\r\n;;\r\nNote;MSE (lin);Bits\r\n", "ok;{2};{0}\r\n"),
    ],
)
def test_a_table_as_a_spreadsheet_saves_it(hqam, encoding, head, row):
    rows = [
        row.format(k * BITS // 4, mse, str(mse).replace(".", ","))
        for k, mse in enumerate(stand_in(4))
    ]
    Path("curve.csv").write_bytes((head + "".join(rows)).encode(encoding))
    hqam.text("design multilevel --curve curve.csv --classes 4 --out design.json")
    assert_allclose(hq.Multiplex.load("design.json").gaps, design(4).gaps)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("bits,mse\n0,100\n8000,oops\n", "line 3"),
        ('bits,mse\n0,100\n"8,000",3\n', "ambiguous"),
        ("bits;mse\n0;100,5\n8.000;3\n", "ambiguous"),
        ("bits,mse\n0,10\n8000,30\n", "not a PSNR"),
        ("bits,mse\n800,10\n8000,3\n", "from 0 to"),
        ("", "no rows of numbers"),
    ],
)
def test_a_bad_table_is_named(hqam, table, cause):
    Path("curve.csv").write_text(table)
    assert cause in hqam.error("design multilevel --curve curve.csv")


def test_each_class_improves_the_picture_and_damage_stops_it():
    pixels = read_picture(sample_picture(), 301)
    picture = ProgressivePicture(pixels, 16, 400)
    assert (np.diff(picture.distortions) < 0).all()
    damaged = picture.frame.copy()
    damaged[5 * 400 + 17] ^= 4
    assert picture.error_of(picture.intact_part(damaged)) == picture.distortions[5]
    damaged[0] ^= 1
    assert_array_equal(picture.decode(picture.intact_part(damaged)), np.full_like(pixels, 128))


def test_a_photograph_arrives_as_predicted_and_beats_the_baselines(hqam):
    links = hqam.json("picture --max-side 300")["links"]
    ours = links.pop("16 classes")
    assert len(links) == 3
    assert all(
        ours[key] < other[key] for other in links.values() for key in ("cost", "measured_cost")
    )
    assert_allclose(ours["measured_psnr_db"], ours["predicted_psnr_db"], atol=0.5)
    assert hq.Multiplex.load("hqam-picture/design.json").papr_db == ours["papr_db"]


@pytest.mark.parametrize("size", [(1, 1), (3, 40), (33, 17, 3)])
def test_tiny_pictures(hqam, rng, size):
    Image.fromarray(rng.integers(256, size=size, dtype=np.uint8)).save("tiny.png")
    assert "Wrote" in hqam.text("picture tiny.png --classes 4 --show -30 --snr 30")


@pytest.mark.parametrize(
    ("order", "base_bits", "scheme"),
    [(64, 2, "symmetric"), (64, 4, "permuted"), (256, 2, "asymmetric")],
)
def test_no_nearby_two_level_design_is_better(rng, order, base_bits, scheme):
    level_bits = (base_bits // 2, (order.bit_length() - 1 - base_bits) // 2)
    errors = 2290 / (1 + 8 * 1000 * np.r_[0, np.cumsum(np.repeat(level_bits, 4))] / 700)
    found = best_multiplex(errors, 1000, scheme=scheme, order=order, base_bits=base_bits)
    assert (found.level_bits, found.constellations[0].order) == (level_bits, order)
    cost = expected_distortion(found, errors, SnrRange())
    for _ in range(50):
        gaps = np.sort(found.gaps.ravel() * rng.lognormal(0, 0.02, 8))[::-1].reshape(2, 4)
        nearby = hq.Multiplex(gaps, scheme, level_bits, 1000)
        assert expected_distortion(nearby, errors, SnrRange()) > cost


def test_4_64_qam_from_a_table_and_from_a_picture(hqam):
    Path("curve.csv").write_text("bits,mse\n0,900\n800,200\n1600,90\n3200,50\n4800,35\n")
    two_levels = "--order 64 --base-bits 2 --classes 4"
    found = hqam.json(f"design multilevel --curve curve.csv {two_levels}")["multiplex"]
    expected = best_multiplex([900, 200, 90, 50, 35], 100, order=64, base_bits=2)
    assert found == expected.config()
    ours = hqam.json(f"picture --max-side 200 {two_levels}")["links"]["4 classes"]
    assert_allclose(ours["measured_psnr_db"], ours["predicted_psnr_db"], atol=0.7)
    assert "--base-bits must be even" in hqam.error("picture --order 64 --base-bits 3")
