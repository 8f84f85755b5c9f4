"""A wrong wiring turns its block red, in plain words, and released flowgraphs still open."""

from pathlib import Path

import pytest

RELEASED = Path(__file__).parents[1] / "stored/release-cb1c011/examples"
BLOCKS = {
    "mapper": "mapper",
    "interleaver": "ssd_interleaver",
    "encoder": "alamouti_encoder",
    "channel": "fading_channel",
    "combiner": "alamouti_combiner",
    "deinterleaver": "ssd_deinterleaver",
    "detector": "ml_detector",
}
WIRES = [
    "mapper:0>interleaver:0",
    "interleaver:0>encoder:0",
    "encoder:0>channel:0",
    "encoder:1>channel:1",
    "channel:0>combiner:0",
    "channel:1>combiner:1",
    "channel:2>combiner:2",
    "combiner:0>deinterleaver:0",
    "combiner:1>deinterleaver:1",
    "deinterleaver:0>detector:0",
    "deinterleaver:1>detector:1",
]
OPEN_W = {"cut": ["deinterleaver:1>detector:1"]}
PAIRS = {"interleaver": {"kind": "pair"}, "deinterleaver": {"kind": "pair"}}


def add(graph, name, key, **values):
    block = graph.new_block(key)
    for parameter, value in {"id": name, **values}.items():
        block.params[parameter].set_value(str(value))


def errors_of(graph):
    graph.rewrite()
    graph.validate()
    found = [(element, text) for element, text in graph.iter_error_messages() if element.is_block]
    return [f"{block.name}: {text}" for block, text in found]


def errors_of_lesson(platform, link=None, cut=(), extra=(), **settings):
    """SSD with Alamouti, from blocks at their defaults."""
    graph = platform.make_flow_graph()
    add(graph, "constellation", "variable_hqam_constellation", angle=21.8)
    if link is not None:
        add(graph, "link", "variable_hqam_link", **link)
    for name, key in BLOCKS.items():
        add(
            graph,
            name,
            f"hqam_{key}",
            **({"tx": 2} if name == "channel" else settings.get(name, {})),
        )
    add(graph, "away", "virtual_sink", stream_id="far")
    add(graph, "back", "virtual_source", stream_id="far")
    add(graph, "throttle", "blocks_throttle", samples_per_second=1)
    graph.rewrite()
    for wire in [*(wire for wire in WIRES if wire not in cut), *extra]:
        source, output, sink, port = wire.replace(">", ":").split(":")
        graph.connect(
            graph.get_block(source).get_source(output), graph.get_block(sink).get_sink(port)
        )
    return errors_of(graph)


def test_the_defaults_are_right(platform):
    assert errors_of_lesson(platform, link={}) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"deinterleaver": {"kind": "cyclic"}}, "deinterleaver: The SSD interleaver is 'swap' at"),
        (
            {
                "cut": ["channel:0>combiner:0", "channel:1>combiner:1"],
                "extra": [
                    "channel:0>combiner:1",
                    "channel:1>away:0",
                    "back:0>throttle:0",
                    "throttle:0>combiner:0",
                ],
            },
            "combiner: Input 0 takes the received samples y",
        ),
        ({"cut": ["combiner:1>deinterleaver:1"]}, "detector: The input w comes from a de-inter"),
        (
            {"cut": ["deinterleaver:0>detector:0"], "extra": ["combiner:0>detector:0"]},
            "de-interleaver is none",
        ),
        (
            {"cut": ["deinterleaver:0>detector:0"], "extra": ["channel:0>detector:0"]},
            "faded samples y",
        ),
    ],
)
def test_garbage_is_an_error(platform, changes, words):
    [error] = errors_of_lesson(platform, **changes)
    assert words in error


@pytest.mark.parametrize(("changes", "words"), [(OPEN_W, "w is open"), (PAIRS, "Alamouti pair")])
def test_a_loss_is_an_error_once_there_is_a_link(platform, changes, words):
    [error] = errors_of_lesson(platform, link={}, **changes)
    assert words in error
    assert errors_of_lesson(platform, link={"losses": "warning"}, **changes) == []
    assert errors_of_lesson(platform, **changes) == []


@pytest.mark.parametrize("scheme", ["df", "user", "direct", "af"])
def test_the_released_relay_example_refuses_the_one_scheme_that_it_cannot_do(platform, scheme):
    graph = platform.make_flow_graph(str(RELEASED / "relay.grc"))
    graph.get_block("network").params["scheme"].set_value(scheme)
    assert [error[:6] for error in errors_of(graph)] == ["relay:"] * (scheme == "af")
