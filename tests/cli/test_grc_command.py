"""hqam grc lists the examples, and opens one by name."""

import os
from pathlib import Path
from unittest.mock import Mock

import pytest

from gr_hqam.core.installation import example_path


@pytest.fixture
def opened(hqam, tmp_path, monkeypatch):
    """Runs the command with a stand-in for the window, and returns the files that it was given."""
    program = tmp_path / "gnuradio-companion"
    program.write_text("import sys; open('opened', 'w').write(' '.join(sys.argv[2:]))")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return lambda line: (hqam.run(f"grc {line}"), Path("opened").read_text())[1]


def test_the_list_has_every_example(hqam):
    names = [example["name"] for example in hqam.json("grc --list")["examples"]]
    assert names == sorted(path.stem for path in (Path(__file__).parents[2] / "apps").glob("*.grc"))
    assert "2_ssd  " in hqam.text("grc --list")


@pytest.mark.parametrize("name", ["2", "2_ssd", "2-SSD", "2_ssd.grc"])
def test_an_example_is_opened_as_a_copy(opened, name):
    assert opened(name) == "hqam-examples/2_ssd.grc"
    assert Path("hqam-examples/2_ssd.grc").read_text() == example_path("2_ssd").read_text()


def test_the_users_files_come_first_and_are_never_replaced(opened):
    Path(opened("relay")).write_text("changed")
    assert Path(opened("relay")).read_text() == "changed"
    Path("link.grc").write_text("mine")
    assert opened("link.grc") == "link.grc"


def test_a_wrong_name_is_refused(hqam):
    assert "the examples are 1_hierarchical_qam" in hqam.error("grc lnik")
    assert "no such file" in hqam.error("grc absent/link.grc")


@pytest.mark.parametrize(
    ("terminal", "bus", "used"),
    [
        ("gnome-terminal", "", os.devnull),
        ("gnome-terminal", "unix:path=bus", None),
        ("xterm", "", None),
    ],
)
def test_a_terminal_that_cannot_start_is_not_used(hqam, tmp_path, monkeypatch, terminal, bus, used):
    script = "import os; open('used', 'w').write(str(os.getenv('GR_CONF_GRC_XTERM_EXECUTABLE')))"
    for name in ("gnuradio-companion", terminal):
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setattr("gnuradio.gr.prefs", lambda: Mock(get_string=lambda *_: terminal))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", bus)
    monkeypatch.delenv("XDG_RUNTIME_DIR", raising=False)
    hqam.run("grc")
    assert Path("used").read_text() == str(used)
