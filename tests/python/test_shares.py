"""Writing where the file system lacks what a local disk has."""

import errno
import os
import subprocess
import sys

import pytest
import soundfile
from suite import RUSTLE, preloadable

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs LD_PRELOAD and seccomp")


def render_takes(folder, flush_error, *flags):
    share = {"LD_PRELOAD": str(preloadable("plain_share", folder)), "FLUSH_ERROR": str(flush_error)}
    command = [RUSTLE, "render", "impact", "--takes", "2", "--seconds", "0.1", "-o", folder / "share", *flags]
    return subprocess.run(command, env=os.environ | share, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("flush_error", [0, errno.ENOTSUP, errno.EINVAL, errno.ENOTTY])
def test_takes_are_written_and_numbered_on(flush_error, tmp_path):
    for seed in "12":
        result = render_takes(tmp_path, flush_error, "--seed", seed)
        assert result.returncode == 0, result.stderr
    files = list((tmp_path / "share").iterdir())
    assert [soundfile.info(file).frames for file in files] == [4800] * 4
    assert len({file.read_bytes() for file in files}) == 4


@pytest.mark.parametrize(("flush_error", "cause"), [(errno.ENOSPC, "no space"), (errno.EIO, "input/output")])
def test_a_flush_that_truly_fails_is_reported(flush_error, cause, tmp_path):
    result = render_takes(tmp_path, flush_error)
    assert result.returncode == 1 and cause in result.stderr and not (tmp_path / "share").exists()
