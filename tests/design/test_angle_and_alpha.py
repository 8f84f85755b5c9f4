import numpy as np
import pytest

from gr_hqam import Link, design, theory


def test_the_global_minimum_is_found_past_the_spikes():
    link = Link(alpha=2)
    found = design.best_angle(link, 35, weights={"base": 1})
    assert found.published.ber == pytest.approx(1.88e-5, rel=0.01)
    scan = [theory.ber(link.replace(angle=angle), 35)["base"] for angle in np.arange(0.5, 90, 1)]
    assert found.best.ber <= min(scan) * 1.001 < 0.93e-5
    assert found.best.layers["refinement"] > found.published.layers["refinement"]


def test_a_target_gives_the_angle_that_needs_the_least_snr():
    link = Link(alpha=3, tx=2)
    found = design.best_angle(link, target_ber=1e-6, weights={"refinement": 1})
    scan = [
        theory.required_snr(link.replace(angle=angle), 1e-6)["refinement"]
        for angle in range(1, 45, 2)
    ]
    assert min(scan) - 0.1 < found.best.snr_db <= min(scan) + 0.005
    assert found.best.ber == pytest.approx(1e-6, rel=1e-3)


def test_alpha_beats_a_grid():
    snrs, targets = {"base": 24, "refinement": 33}, {"base": 1e-4, "refinement": 1e-3}

    def margin(alpha, angle):
        link = Link(alpha=alpha, angle=angle)
        return min(snrs[name] - theory.required_snr(link, targets[name])[name] for name in snrs)

    found = design.best_alpha(Link(), snrs, targets)
    assert found.margin_db == pytest.approx(margin(found.alpha, found.angle), abs=1e-3)
    grid = [margin(alpha, angle) for alpha in (1, 2, 3, 4, 5, 7) for angle in range(5, 46, 5)]
    assert found.margin_db >= max(grid) - 0.01


def test_without_fading_the_margins_balance():
    found = design.best_alpha(
        Link(fading="none"), {"base": 10, "refinement": 22}, {"base": 1e-5, "refinement": 1e-5}
    )
    assert found.angle == 0
    assert found.margins_db["base"] == pytest.approx(found.margins_db["refinement"], abs=0.05)
    assert found.margin_db < 0
