"""GRC's own model of a canvas, and a Qt application that needs no screen."""

import inspect

import pytest
from gnuradio import gr

from gr_hqam.core.installation import grc_environment

Platform = pytest.importorskip("gnuradio.grc.core.platform").Platform


@pytest.fixture(scope="session")
def platform():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRC_BLOCKS_PATH", grc_environment()["GRC_BLOCKS_PATH"])
        version = (gr.major_version(), gr.api_version(), gr.minor_version())
        takes_prefix = "install_prefix" in inspect.signature(Platform.Config).parameters
        prefix = [gr.prefix()] * takes_prefix
        made = Platform(gr.version(), *prefix, prefs=gr.prefs(), version_parts=version)
        made.build_library()
    return made


@pytest.fixture(scope="session")
def qt():
    from PyQt5.QtWidgets import QApplication

    return QApplication.instance() or QApplication(["tests", "-platform", "offscreen"])
