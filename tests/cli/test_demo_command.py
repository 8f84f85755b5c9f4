from pathlib import Path

import numpy as np
from PIL import Image


def test_each_step_improves_the_picture(hqam):
    points = hqam.json("demo")["points"]
    assert len(points) == 4
    assert (np.diff([point["psnr_db"] for point in points]) > 1).all()
    assert (np.diff([point["layers"]["base"]["ber"] for point in points]) < 0).all()
    with Image.open("hqam-demo.png") as picture:
        assert picture.width > 3 * picture.height


def test_an_odd_picture_arrives_exactly_without_noise(hqam, rng):
    Image.fromarray(rng.integers(256, size=(7, 5), dtype=np.uint8)).save("grey.png")
    assert hqam.text("demo grey.png --snr 200").count("exact") == 4


def test_bad_pictures_are_named(hqam):
    Path("notes.png").write_text("not a picture")
    assert "notes.png is not a picture" in hqam.error("demo notes.png")
    assert "also an input" in hqam.error("demo notes.png --out notes.png")
