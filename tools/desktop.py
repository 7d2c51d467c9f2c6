"""A virtual X11 desktop with a window manager, a pointer and a keyboard."""

import os
import re
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

Point = tuple[int, int]
Found = TypeVar("Found")


def until(what: str, find: Callable[[], Found], seconds: float = 180) -> Found:
    deadline = time.monotonic() + seconds
    while not (found := find()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what}")
        time.sleep(0.1)
    return found


class Desktop:
    def __init__(self, display: str, stack: ExitStack) -> None:
        self.display, self.stack = display, stack

    def start(self, command: Sequence[str | Path], environment: Mapping[str, str]) -> subprocess.Popen[bytes]:
        """Starts a program that ends with the desktop."""
        process = self.stack.enter_context(subprocess.Popen(command, env={**environment, "DISPLAY": self.display}))
        self.stack.callback(process.kill)
        return process

    def ask(self, *command: object) -> str:
        words, environment = [str(word) for word in command], os.environ | {"DISPLAY": self.display}
        return subprocess.run(words, env=environment, capture_output=True, text=True, timeout=60, check=False).stdout

    def window(self, title: str, besides: Sequence["Window"] = ()) -> "Window":
        """Waits for a window whose title matches."""

        def find() -> set[str]:
            return set(self.ask("xdotool", "search", "--onlyvisible", "--name", title).split()) - known

        known = {window.id for window in besides}
        return Window(self, max(until(f"a window called {title}", find), key=int))


class Window:
    def __init__(self, desktop: Desktop, identity: str) -> None:
        self.desktop, self.id = desktop, identity

    def do(self, words: str, *more: str) -> None:
        self.desktop.ask("xdotool", *words.split(), *more)

    def title(self) -> str:
        return self.desktop.ask("xdotool", "getwindowname", self.id)

    def place(self, at: Point) -> None:
        self.do(f"windowmove {self.id} {at[0]} {at[1]} windowraise {self.id} sleep 0.3")

    def point(self, at: Point) -> None:
        self.do(f"mousemove --window {self.id} {at[0]} {at[1]} sleep 0.2")

    def click(self, at: Point, times: int = 1) -> None:
        self.point(at)
        self.do(f"click --repeat {times} --delay 80 1 sleep 0.3")

    def hold(self, path: Sequence[Point], hesitation_s: float = 0.2) -> None:
        """Presses at the first point, and moves through the others."""
        self.point(path[0])
        self.do(f"mousedown 1 sleep {hesitation_s}")
        for step in path[1:]:
            self.point(step)

    def let_go(self) -> None:
        self.do("sleep 0.3 mouseup 1 sleep 0.3")

    def drag(self, path: Sequence[Point]) -> None:
        self.hold(path)
        self.let_go()

    def saturation(self, at: Point, size: Point) -> int:
        """By how much red, green and blue differ in the most colourful pixel of an area."""
        crop = f"{size[0]}x{size[1]}+{at[0]}+{at[1]}"
        pixels = self.desktop.ask("import", "-window", self.id, "-crop", crop, "-depth", 8, "txt:-")
        colours = [bytes.fromhex(digits) for digits in re.findall("#([0-9A-F]{6})", pixels)]
        return max((max(colour) - min(colour) for colour in colours), default=0)

    def colour(self, at: Point) -> str:
        """As six hexadecimal digits."""
        crop = f"1x1+{at[0]}+{at[1]}"
        return self.desktop.ask("import", "-window", self.id, "-crop", crop, "-depth", 8, "txt:-").split("#")[-1][:6]

    def save_picture(self, path: Path) -> None:
        self.desktop.ask("import", "-window", self.id, "-depth", 8, "-strip", path)


@contextmanager
def desktop(size: Point = (2200, 1200)) -> Iterator[Desktop]:
    with ExitStack() as stack:
        shape = f"{size[0]}x{size[1]}x24"
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", shape, "-nolisten", "tcp", "-noreset"]
        server = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(server.terminate)
        assert server.stdout
        screen = Desktop(f":{server.stdout.readline().strip()}", stack)
        screen.start(["openbox"], os.environ)
        until("the window manager", lambda: screen.ask("xdotool", "get_num_desktops"))
        yield screen
