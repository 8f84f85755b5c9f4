"""Opens an example as GRC does, changes its fields, and runs what GRC generates from it."""

import contextlib
import copy
import functools
import runpy
import threading
from unittest import mock

import yaml
from PyQt5 import sip
from PyQt5.QtWidgets import QApplication

from gr_hqam.core.installation import example_path
from support.flowgraphs import wait_until


@functools.cache
def saved_example(name):
    return yaml.safe_load(example_path(name).read_text())


def open_example(platform, name, changes=None):
    """`changes` has a value for each (block, field)."""
    data = copy.deepcopy(saved_example(name))
    fields = {block["name"]: block["parameters"] for block in data["blocks"]}
    for (block, field), value in (changes or {}).items():
        fields[block][field] = str(value)
    graph = platform.make_flow_graph()
    graph.import_data(data)
    graph.validate()
    return graph


def generate(platform, graph, folder):
    """Returns the path of the Python program."""
    assert graph.get_error_messages() == []
    generator = platform.Generator(graph, str(folder))
    generator.write()
    return generator.file_path


@contextlib.contextmanager
def running(platform, graph, folder, **parameters):
    program = runpy.run_path(generate(platform, graph, folder))
    earlier = set(threading.enumerate())
    top = program[graph.get_option("id")](**parameters)
    top.start()
    try:
        yield top
    finally:
        top.stop()
        top.wait()
        QApplication.processEvents()
        # A stock Qt sink crashes if its window goes first, so do not leave the order to chance.
        top.disconnect_all()
        # GRC's function probes never stop, but they fail once their block is gone.
        with mock.patch("threading.excepthook"):
            vars(top).clear()
            for thread in set(threading.enumerate()) - earlier:
                if thread.name.endswith("_probe)"):
                    thread.join(1)
        sip.delete(top)


def rows_when(top, condition):
    """The rows of the BER display by layer, once there are some and each meets the condition."""

    def is_ready():
        QApplication.processEvents()
        rows = top.display.board.rows()
        return rows and all(map(condition, rows))

    wait_until(is_ready, seconds=60)
    return {row.layer: row for row in top.display.board.rows()}
