import os
import stat
from pathlib import Path

import pytest

from gr_hqam.core.files import check_outputs, replacing


def write(path):
    with replacing(path) as stream:
        stream.write(b"new")


def test_a_replaced_file_stays_private_and_a_link_stays_a_link(tmp_path):
    (path := tmp_path / "a").write_bytes(b"old")
    path.chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    write(link)
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"new", 0o600)
    assert link.is_symlink()


@pytest.mark.parametrize("action", [write, lambda path: check_outputs([path])])
def test_a_write_protected_file_is_refused(tmp_path, action):
    (path := tmp_path / "a").write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(ValueError, match="write-protected"):
        action(path)
    assert path.read_bytes() == b"old"


def test_a_log_that_the_shell_opened_is_added_to(tmp_path):
    (path := tmp_path / "log").write_bytes(b"old ")
    with path.open("ab") as log:
        write(Path("/dev/fd", str(log.fileno())))
        assert os.fstat(log.fileno()).st_nlink == 1
    assert path.read_bytes() == b"old new"
