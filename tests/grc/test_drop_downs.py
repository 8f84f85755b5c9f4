"""Under every choice of its drop-downs, an example gives the command line's BER, or is refused."""

import functools
import math
from pathlib import Path

import pytest
import yaml

from gr_hqam.companion.scoreboard import Scoreboard
from gr_hqam.core.installation import block_directory, example_directory
from support.examples import open_example, rows_when, running, saved_example

# The other choices need other blocks or wires. Every choice that is not listed here must run.
SEPARATE = {"order": ["4"], "phases": ["2", "4", "8", "16"], "tx": ["2"]}
WITH_SSD = SEPARATE | {"interleaver": ["none"]}
REFUSED = {
    "1_hierarchical_qam": SEPARATE,
    "2_ssd": WITH_SSD,
    "3_alamouti": WITH_SSD | {"tx": ["1"], "interleaver": ["none", "cyclic"]},
    "4_detectors": WITH_SSD | {"order": ["4", "32"]},
    "5_llr_decoder": WITH_SSD,
    "link": SEPARATE | {"interleaver": ["cyclic"]},
    "nary_alamouti": {"order": ["4"], "tx": ["1"], "phases": ["1"], "interleaver": ["cyclic"]},
    "stock_decoder": SEPARATE,
    "coded_ofdm": {"order": ["4"], "tx": ["2"], "form": ["points"]},
    "multilevel": {},
    "picture": {},
    "relay": {},
    "af_relay": {"scheme": ["df", "user"]},
    "user_cooperation": {"scheme": ["df", "af"]},
}
# Low enough for every choice to make errors quickly.
SNR_DB = {"5_llr_decoder": 3, "stock_decoder": 0, "coded_ofdm": 4, "picture": 6, "multilevel": 6}
# Theory is for random data. One picture's points, sent over and over, have rates of their own.
RANDOM_DATA = {"picture": {("source", "vector"): "gr_hqam.random_bytes(1 << 20, 1).tolist()"}}
RELAYS = ("relay", "af_relay", "user_cooperation")
SETTINGS = ("link", "network", "multiplex", "frame", "constellation")


@functools.cache
def fields_of(key):
    return yaml.safe_load((block_directory() / f"{key}.block.yml").read_text())["parameters"]


def choices(name):
    """The example as it is, and then each other choice in each menu of its variables."""
    yield pytest.param(name, {}, id=name)
    for block in saved_example(name)["blocks"]:
        if block["name"] in SETTINGS:
            for field in fields_of(block["id"]):
                for option in map(str, field.get("options", [])):
                    if option != block["parameters"][field["id"]] and field["id"] != "losses":
                        change = {(block["name"], field["id"]): option}
                        yield pytest.param(name, change, id=f"{name}-{field['id']}={option}")


def quicker(name):
    """No throttle, and many short groups of bits, which give a narrow interval soon."""
    group_bits = 1504 if name in RELAYS else 1024
    blocks = saved_example(name)["blocks"]
    counters = [block["name"] for block in blocks if block["id"] == "hqam_ber_counter"]
    return (
        {("throttle", "samples_per_second"): 1e9}
        | {(counter, "group_bits"): group_bits for counter in counters}
        | ({("frame", "symbols"): 2} if name == "coded_ofdm" else {})
    )


def command_for(name, graph):
    """The command that describes an example, from the fields of its dialogs."""

    def flags(block, *fields):
        params = graph.get_block(block).params
        shown = [field for field in fields if params[field].hide != "all"]
        return " ".join(
            f"--{field.replace('_', '-')} {params[field].get_evaluated()}" for field in shown
        )

    if name in RELAYS:
        geometry = ",".join(map(str, graph.namespace["network"].geometry))
        return f"ber relay --geometry {geometry} " + flags(
            "network", "scheme", "mode", "combiner", "rule", "code"
        )
    if name == "coded_ofdm":
        c = graph.namespace["constellation"]
        points = f"--order {c.order} --alpha {c.alpha or 2} --angle {c.angle}"
        return f"ber ofdm --taps 8 --symbols 2 --delay-prior {points}"
    link = flags(
        "link", "order", "alpha", "angle", "tx", "rx", "phases", "interleaver", "fading", "k_factor"
    )
    link += " --depth 64" * ("cyclic" in link)
    if name in ("5_llr_decoder", "stock_decoder"):
        # These fill whole interleaver blocks, so the simulator adds no repeated bits to them.
        return f"ber flat --code 133,171 --frame-bits 1018 {link}"
    exact = "--phases 1 " in link and "nakagami" in link and "--order 16 " in link
    return f"{'theory' if exact else 'ber flat'} {link}"


@pytest.fixture(scope="module")
def answers():
    return {}


@pytest.mark.usefixtures("qt")
@pytest.mark.parametrize(("name", "change"), [case for name in REFUSED for case in choices(name)])
def test_the_ber_is_the_command_lines(platform, hqam, answers, monkeypatch, name, change):
    snr_db = SNR_DB.get(name, 10)
    fields = {("snr_db", "value"): snr_db, **quicker(name), **RANDOM_DATA.get(name, {}), **change}
    graph = open_example(platform, name, fields)
    if any(option in REFUSED[name].get(field, ()) for (_, field), option in change.items()):
        assert graph.get_error_messages()
        assert "Assertion" not in str(graph.get_error_messages())
        return

    bits = 60_000 if name == "coded_ofdm" else 400_000

    def expected(command):
        line = f"{command} --snr {snr_db}"
        line += f" --jobs 1 --precision 0.02 --max-bits {2 * bits}" * line.startswith("ber")
        if line not in answers:
            answers[line] = hqam.json(line)["points"][0]["layers"]
        return answers[line]

    if "multiplex" in graph.namespace:
        rates = graph.namespace["multiplex"].class_rates(snr_db)
        layers = {f"class {k + 1}": {"ber": rate} for k, rate in enumerate(rates)}
    elif name == "4_detectors":
        command = command_for(name, graph)
        slower = command.replace("theory", "ber flat") + " --detector two-stage"
        layers = {
            f"{detector} {layer}": rate
            for detector, line in (("ML", command), ("two-stage", slower))
            for layer, rate in expected(line).items()
        }
    else:
        layers = expected(command_for(name, graph))
    if name == "stock_decoder":
        layers = {"base": layers["base"]}

    monkeypatch.setattr(Scoreboard, "work_out_references", lambda _: None)
    with running(platform, graph, Path.cwd()) as top:
        board = top.display.board
        rows = rows_when(top, lambda row: row.bits > bits and len(board.rows()) == len(layers))
    for layer, wanted in layers.items():
        measured = rows[layer].measured
        # Each 95 % interval is two deviations wide on either side, so this allows about five.
        doubt = math.hypot(
            measured.high - measured.low, wanted.get("high", 0) - wanted.get("low", 0)
        )
        assert measured.ber == pytest.approx(wanted["ber"], abs=1.25 * doubt), layer


def test_every_example_with_a_channel_of_its_own_is_covered():
    names = {path.stem for path in example_directory().glob("*.grc")} - set(REFUSED)
    assert all(name.startswith(("air_", "usrp_", "file_", "dvbt_")) for name in names)
