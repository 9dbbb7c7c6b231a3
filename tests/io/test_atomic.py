"""A file that is written again keeps what its owner set."""

import os
import stat

import pytest

from pyomo_dcndp.io.atomic import replacing, write_text

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Modes and links are POSIX's.")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("old", [0o600, 0o664, 0o444])
@pytest.mark.parametrize("name", ["result", "link"])
def test_the_mode_and_a_link_stay(tmp_path, old, name):
    (file := tmp_path / "result").write_text("old")
    file.chmod(old)
    (tmp_path / "link").symlink_to(file)
    with replacing(tmp_path / name) as temporary:
        assert mode(temporary) == 0o600
        temporary.write_text("new")
    assert (file.read_text(), mode(file), (tmp_path / "link").is_symlink()) == ("new", old, True)


def test_a_new_file_follows_the_umask(tmp_path):
    before = os.umask(0o027)
    try:
        write_text(tmp_path / "result", "new")
    finally:
        os.umask(before)
    assert mode(tmp_path / "result") == 0o640
