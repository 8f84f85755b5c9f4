"""Every GRC entry, under every menu choice, makes a real block with the ports that GRC shows."""

from types import SimpleNamespace

import pytest
from gnuradio import gr
from gnuradio.grc.core.platform import Platform

import gr_hqam as hq
from gr_hqam.core.installation import block_directory, grc_environment

KEYS = sorted(path.name.removesuffix(".block.yml") for path in block_directory().glob("*hqam*.yml"))
VARIABLES = {key.removeprefix("variable_hqam_"): key for key in KEYS if key.startswith("variable")}
SIZES = {"byte": 1, "short": 2, "float": 4, "complex": 8}


@pytest.fixture(scope="module")
def platform():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRC_BLOCKS_PATH", grc_environment()["GRC_BLOCKS_PATH"])
        version = (gr.major_version(), gr.api_version(), gr.minor_version())
        made = Platform(name="tests", prefs=gr.prefs(), version=gr.version(), version_parts=version)
        made.build_library()
    return made


def place(platform, key, values, constellation=None):
    """The block on a canvas that also has one variable of each kind."""
    graph = platform.make_flow_graph()
    wanted = [(name, other, {}) for name, other in VARIABLES.items()] + [("subject", key, values)]
    for name, block_key, settings in wanted:
        block = graph.new_block(block_key)
        given = (constellation or {}) if name == "constellation" else settings
        for parameter, value in {"id": name, **given}.items():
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
    owner = SimpleNamespace(set_subject=lambda value: None)
    names = {**graph.namespace, "self": owner}
    if block.is_variable:
        exec(block.templates.render("var_make"), names)
        assert repr(owner.subject) == repr(graph.namespace["subject"])
    else:
        owner.subject = eval(block.templates.render("make"), names)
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
def test_every_menu_choice_works(platform, key):
    check(platform, key, {})
    _, block = place(platform, key, {})
    assert len(block.documentation[""]) > 80
    assert block.category[0] == "HQAM"
    for name, parameter in block.params.items():
        for option in parameter.options:
            depth = {"depth": 8} if option == "cyclic" else {}
            check(platform, key, {name: option, **depth})


@pytest.mark.parametrize("order", [4, 1024])
@pytest.mark.parametrize(
    "name", ["mapper", "label_mapper", "layer_splitter", "ml_detector", "transmitter", "receiver"]
)
def test_ports_follow_the_constellation(platform, name, order):
    check(platform, f"hqam_{name}", {}, {"order": order})


def test_the_symbol_port_follows_the_last_layer(platform):
    check(platform, "hqam_receiver", {"symbols": True, "rx": 3, "tx": 2})
    assert complaints(place(platform, "hqam_receiver", {"symbols": True}, {"order": 4})[1])


def test_every_block_has_an_entry():
    names = [*hq.blocks.__all__, "modem_transmitter", "modem_receiver"]
    assert {f"hqam_{name}" for name in names} == set(KEYS) - set(VARIABLES.values())


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("variable_hqam_constellation", {"alpha": 0}),
        ("variable_hqam_constellation", {"form": "dvbt", "alpha": 3}),
        ("hqam_fading_channel", {"m": 0.2}),
        ("hqam_fading_channel", {"m": 2, "doppler": 0.01}),
        ("hqam_mrc_combiner", {"rx": 17}),
        ("hqam_ssd_interleaver", {"kind": "swap", "depth": 0}),
        ("hqam_mapper", {"constellation": 16}),
        ("hqam_transmitter", {"interleaver": "cyclic"}),
        ("hqam_llr_demapper", {"scale": 0}),
    ],
)
def test_bad_values_go_red(platform, key, values):
    assert complaints(place(platform, key, values)[1])
