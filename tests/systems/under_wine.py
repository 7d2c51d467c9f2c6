"""Tests the Windows build under Wine, on a virtual desktop. `cargo xtask wine` builds it and runs this.

Usage: under_wine.py CONFORMANCE [--short]

RUSTLE_OTHER is its rustle.exe, and RUSTLE_BUNDLES the folder of its bundles.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parents[1] / "tools"))

from desktop import desktop  # noqa: E402

# The tests of the command line that need no Linux library, signal or limit.
COMMAND_LINE = ["command_line", "cues", "export", "formats", "intake", "tables", "texture", "tracks"]
AT_ANY_SCALE = "impact row 15 editor::the_content_fills_the_window_at_any_scale"
SHORT_ROWS = ["impact row 05 editor", "impact row 14", "impact row 15 editor::keys", "impact row 15 ole"]
PATIENCE_S = 3600


def passes(*command, **environment):
    words, started = [str(word) for word in command], time.monotonic()
    result = subprocess.run(words, env=os.environ | environment, stdin=subprocess.DEVNULL, timeout=PATIENCE_S)
    is_passed = result.returncode == 0
    print(f"{'passed' if is_passed else 'FAILED'} in {time.monotonic() - started:.0f} s: {' '.join(words)}", flush=True)
    return is_passed


def pytest(*arguments, **environment):
    return passes(sys.executable, "-m", "pytest", *arguments, **environment)


@contextmanager
def server():
    """Otherwise Wine would start and stop around every program, whose pipes its services would keep open."""
    subprocess.run(["wineserver", "--persistent"], check=True)
    try:
        subprocess.run(["wine", "wineboot"], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        yield
    finally:
        subprocess.run(["wineserver", "--kill"], check=False)
        subprocess.run(["wineserver", "--wait"], check=False)


def complete(prefix):
    library = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        source = HERE / "bcryptprimitives.c"
        subprocess.run(["x86_64-w64-mingw32-gcc", "-shared", source, "-o", library, "-ladvapi32"], check=True)


def at_scale(scale, conformance):
    """Wine reads the desktop's scale as each program starts."""

    def set_desktop(dots_per_inch, is_chosen):
        # Without the second, Wine chooses a program's awareness of DPI itself, as one that baseview misreads there.
        for name, number in {"LogPixels": dots_per_inch, "DpiScalingVer": int(is_chosen)}.items():
            value = ["/v", name, "/t", "REG_DWORD", "/d", str(number), "/f"]
            subprocess.run(
                ["wine", "reg", "add", r"HKCU\Control Panel\Desktop", *value], check=True, capture_output=True
            )

    set_desktop(round(96 * scale), is_chosen=True)
    is_passed = passes("wine", conformance, AT_ANY_SCALE, RUSTLE_DESKTOP_SCALE=str(scale))
    set_desktop(96, is_chosen=False)
    return is_passed


def test(conformance, scratch, is_short):
    launcher = scratch / "rustle"
    launcher.write_text('#!/bin/sh\nexec wine "$RUSTLE_OTHER" "$@"\n')
    launcher.chmod(0o755)
    own = [HERE / "test_sound.py", *sorted(HERE.glob("test_windows_*.py"))]
    results = [pytest("--numprocesses", 2, *own, "-m", "short" if is_short else "not daw")]
    if is_short:
        return results + [passes("wine", conformance, rows) for rows in SHORT_ROWS]
    files = [HERE.parent / f"python/test_{name}.py" for name in COMMAND_LINE]
    return [
        *results,
        pytest(*own, "-m", "daw"),
        pytest("--numprocesses", 2, *files, "-m", "not posix", RUSTLE_COMMAND=str(launcher)),
        passes("wine", conformance),
        *(at_scale(scale, conformance) for scale in (1.5, 2)),
    ]


def main(conformance, is_short):
    with tempfile.TemporaryDirectory() as folder, desktop(size=(2400, 1600)) as screen:
        prefix = Path(folder, "prefix")
        prefix.mkdir()
        os.environ.update(
            DISPLAY=screen.display,
            # Without it, Wine garbles file names that are not ASCII.
            LC_ALL="C.UTF-8",
            RUSTLE_RUNNER="wine",
            WINEDEBUG="-all",
            WINEDLLOVERRIDES="mscoree=;mshtml=;winemenubuilder.exe=",
            WINEPREFIX=str(prefix),
        )
        with server():
            complete(prefix)
            return all(test(conformance, Path(folder), is_short))


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--short"]):
        sys.exit(__doc__)
    sys.exit(0 if main(sys.argv[1], "--short" in sys.argv) else "A test failed under Wine.")
