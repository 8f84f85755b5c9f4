"""Compares a measured rate with a known one."""


def assert_agrees(layer, expected, widths=2.0):
    """Within `widths` half-widths of the 95 % interval; 2 is about four standard errors."""
    ber = layer["ber"]
    assert (
        ber - widths * (ber - layer["low"]) <= expected <= ber + widths * (layer["high"] - ber)
    ), (
        layer,
        expected,
    )
