from pathlib import Path

import pytest

from gr_hqam import relay
from gr_hqam.studies.reproduce import cooperation, findings, report
from gr_hqam.studies.reproduce.findings import Finding, Study, about


def test_a_study_becomes_one_page_with_verdicts(hqam):
    found = hqam.json("reproduce diversity --quick --jobs 1")["studies"]["diversity"]
    first = found[0]
    assert (first["published"], first["ours"][0], first["verdict"]) == (
        15,
        pytest.approx(15.1, abs=0.05),
        "holds",
    )
    assert {row["verdict"] for row in found} == {"holds", "does not hold", "new"}
    page = Path("hqam-report.html").read_text()
    assert (page.count("data:image/png"), page.count("<tr>"), "http" in page[:2000]) == (
        2,
        len(found) + 1,
        False,
    )
    assert "must be one of diversity" in hqam.error("reproduce everything")


def test_text_in_the_report_stays_text():
    finding = Finding("<script>", 1, about(5), reason="<b>")
    page = report.render_page([Study("<i>", "a & b", [finding], [])], quick=True)
    assert not any(markup in page for markup in ("<script>", "<b>", "<i>", "a & b"))


def test_a_threshold_is_found_from_a_poor_guess():
    def simulate(snrs):
        rates = [10 ** (-snr / 5 - (snr / 20) ** 2) for snr in snrs]
        layers = [{"base": {"ber": rate, "low": 0.9 * rate, "high": 1.1 * rate}} for rate in rates]
        return {
            "points": [
                {"snr_db": snr, "layers": layer} for snr, layer in zip(snrs, layers, strict=True)
            ]
        }

    value, low, high = findings.threshold(simulate, "base", 1e-5, 12, 1)
    assert low < 20 < high
    assert value == pytest.approx(20, abs=0.05)


@pytest.mark.parametrize(
    ("scheme", "mode", "geometry", "recomputed"),
    [
        ("direct", "mo", (1, 0.5, 1, 1, 1), [3.7, 1.0]),
        ("df", "mo", "G1", [2.7, 2.0]),
        ("df", "mpo", "G2", [3.6, 3.4]),
        ("af", "mpo", "G1", [2.5, 2.4]),
    ],
)
def test_the_recomputed_relay_gains_at_20_db(scheme, mode, geometry, recomputed):
    networks = [
        relay.Network(scheme, each, geometry, combiner="published", rule="published")
        for each in (mode, "uniform")
    ]
    assert cooperation.gain_db(*networks, 20, True, 4096) == pytest.approx(recomputed, abs=0.5)
