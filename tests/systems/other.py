"""The build for another system, which RUSTLE_RUNNER runs here: `wine`, or QEMU with its flags."""

import os
import subprocess
from pathlib import Path

import numpy as np
from suite import instrument_id, plugin_names

RUNNER = os.environ["RUSTLE_RUNNER"].split()
RUSTLE = Path(os.environ["RUSTLE_OTHER"])
INSTRUMENTS = [instrument_id(name) for name in plugin_names()]
SAME_DBFS = -60


def start(program, *arguments, **options):
    words = [*RUNNER, *map(str, [program, *arguments])]
    return subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", **options)


def run(*arguments, **options):
    return start(RUSTLE, *arguments, **options)


def rustle(*arguments, **options):
    result = run(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def difference_dbfs(here, there):
    assert here.shape == there.shape and np.abs(here).max() > 0.01
    return 20 * np.log10(np.abs(here - there).max() + 1e-15)
