"""Every GRC entry, under every menu choice, makes a real block with the ports that GRC shows."""

import re
from types import SimpleNamespace
from unittest import mock

import pytest
import yaml

import gr_hqam as hq
from gr_hqam.core.installation import block_directory, example_path

KEYS = sorted(path.name.removesuffix(".block.yml") for path in block_directory().glob("*hqam*.yml"))
VARIABLES = {key.removeprefix("variable_hqam_"): key for key in KEYS if key.startswith("variable")}
SIZES = {"byte": 1, "short": 2, "float": 4, "complex": 8}


def place(platform, key, values, constellation=None):
    """The block on a canvas that also has one variable of each kind."""
    graph = platform.make_flow_graph()
    wanted = [
        (name, other, {})
        for name, other in VARIABLES.items()
        if name != "picture" or "picture" in key
    ]
    wanted.append(("subject", key, values))
    for name, block_key, settings in wanted:
        block = graph.new_block(block_key)
        given = (constellation or {}) if name in ("constellation", "link") else settings
        for parameter, value in {"id": name, **given}.items():
            if parameter in block.params or name == "subject":
                block.params[parameter].set_value(str(value))
    graph.rewrite()
    graph.rewrite()
    graph.validate()
    return graph, block


def complaints(block):
    return [message for _, message in block.iter_error_messages() if "not connected" not in message]


def check(platform, key, values, constellation=None):
    graph, block = place(platform, key, values, constellation)
    assert not complaints(block), values
    owner = SimpleNamespace(set_subject=lambda value: None, top_layout=mock.Mock())
    names = {**graph.namespace, "self": owner}
    if block.is_variable:
        exec(block.templates.render("var_make"), names)
        made, shown = owner.subject, graph.namespace["subject"]
        assert repr(getattr(made, "frame", made)) == repr(getattr(shown, "frame", shown))
    else:
        exec("self.subject = " + block.templates.render("make"), names)
        sides = (block.sinks, block.sources)
        signatures = (owner.subject.input_signature(), owner.subject.output_signature())
        for ports, signature in zip(sides, signatures, strict=True):
            streams = [port for port in ports if port.domain == "stream" and not port.hidden]
            assert signature.min_streams() <= len(streams) <= signature.max_streams()
            assert [int(port.key) for port in streams] == list(range(len(streams)))
            for index, port in enumerate(streams):
                assert SIZES[port.dtype] * port.vlen == signature.sizeof_stream_item(index)
    for callback in block.get_callbacks():
        exec(callback, names)


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.usefixtures("qt")
def test_every_menu_choice_works(platform, key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "air.cf32").write_bytes(bytes(8))
    check(platform, key, {})
    _, block = place(platform, key, {})
    assert block.category[0] == "HQAM"
    for name, parameter in block.params.items():
        for option in parameter.options:
            needs = {"depth": 8} if option == "cyclic" else {}
            needs |= {"tx": 2} if (key, name) == ("variable_hqam_link", "phases") else {}
            check(platform, key, {name: option, **needs})


@pytest.mark.parametrize("key", KEYS)
def test_the_documentation_has_every_port_and_field_and_an_example(platform, key):
    block = platform.blocks[key]
    text = block.documentation[""]
    listed = {name for names in re.findall(r"^- (.*?): ", text, re.M) for name in names.split(", ")}
    ports = {port.get("label") or port["id"] for port in block.inputs_data + block.outputs_data}
    own = yaml.safe_load((block_directory() / f"{key}.block.yml").read_text()).get("parameters", [])
    assert listed == ports | {field["label"] for field in own} - {"Command Port", "GUI Hint"}
    assert len(text.partition("\n")[0]) > 60
    assert example_path(re.search(r"Example: hqam grc (\w+)", text)[1]).exists()


@pytest.mark.parametrize("order", [4, 1024])
@pytest.mark.parametrize(
    "name", ["mapper", "label_mapper", "layer_splitter", "ml_detector", "transmitter", "receiver"]
)
def test_ports_follow_the_constellation(platform, name, order):
    check(platform, f"hqam_{name}", {}, {"order": order})
    check(platform, f"hqam_{name}", {"link": "link", "constellation": "unknown"}, {"order": order})


@pytest.mark.parametrize("key", [key for key in KEYS if key.startswith("hqam")])
def test_ports_follow_the_link(platform, key):
    _, block = place(platform, key, {})
    if "link" in block.params and "relay" not in key:
        link = {"tx": 2, "rx": 3, "order": 64, "phases": 8 if "nary" in key else 1}
        check(platform, key, {"link": "link"}, link)
        assert "must be the ID of an HQAM Link" in str(
            complaints(place(platform, key, {"link": 5})[1])
        )


def test_the_symbol_port_follows_the_last_layer(platform):
    check(platform, "hqam_receiver", {"symbols": True, "rx": 3, "tx": 2})
    assert complaints(place(platform, "hqam_receiver", {"symbols": True}, {"order": 4})[1])


def test_every_block_has_an_entry():
    names = [*hq.blocks.__all__, "ber_display", "picture_display", "radio_sink", "radio_source"]
    assert {f"hqam_{name}" for name in names} == set(KEYS) - set(VARIABLES.values())


@pytest.mark.parametrize(
    ("key", "values", "words"),
    [
        ("variable_hqam_constellation", {"alpha": 0}, "Alpha must be positive"),
        ("variable_hqam_constellation", {"form": "dvbt", "alpha": 3}, "1, 2 or 4 in DVB-T"),
        ("variable_hqam_link", {"tx": 2, "block_length": 3}, "Fade Length (symbols) must be even"),
        ("variable_hqam_picture", {"path": "absent.png"}, "absent.png"),
        ("hqam_fading_channel", {"m": 0.2}, "must be at least 0.5"),
        ("hqam_fading_channel", {"m": 2, "doppler": 0.01}, "Doppler"),
        ("hqam_mrc_combiner", {"rx": 17}, "Receive Antennas must be"),
        ("hqam_ssd_interleaver", {"kind": "swap", "depth": 0}, "Depth (symbols) must be"),
        ("hqam_mapper", {"constellation": 16}, "Constellation must be"),
        ("hqam_transmitter", {"interleaver": "cyclic"}, "Depth (symbols) must be"),
        ("hqam_llr_demapper", {"scale": 0}, "LLR Scale must be"),
        ("hqam_ber_display", {"reference": "constellation"}, "Reference must be a Link"),
    ],
)
def test_bad_values_go_red_in_plain_words(platform, key, values, words):
    messages = complaints(place(platform, key, values)[1])
    assert words in messages[0]
    assert "Assertion" not in str(messages)
