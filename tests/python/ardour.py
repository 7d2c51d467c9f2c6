"""Ardour in a scratch home, with the built VST3 installed."""

import os
import shutil
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

from suite import BUNDLE

LUA = next(filter(None, (shutil.which(f"ardour{version}-lua") for version in (7, 8, 9))), None)
CONFIG = """<Ardour>
  <Config>
    <Option name="hide-dummy-backend" value="0"/>
    <Option name="discover-plugins-on-start" value="0"/>
  </Config>
  <Extra><AudioMIDISetup><EngineStates>
    <State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device="" output-device=""
      sample-rate="48000" buffer-size="2048" n-periods="0" input-latency="0" output-latency="0" input-channels="2"
      output-channels="2" active="1" use-buffered-io="0" midi-option="1 in, 1 out, Silence" lru="1"/>
  </EngineStates></AudioMIDISetup></Extra>
</Ardour>"""


class Ardour:
    def __init__(self, home):
        self.home = home
        self.version = Path(LUA).name.removesuffix("-lua")
        library = next(folder for root in ("/usr/lib", "/usr/lib64") if (folder := Path(root, self.version)).exists())
        self.environment = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
        self.environment |= {"HOME": str(home), "LC_ALL": "C.UTF-8"}
        bundle = shutil.copytree(BUNDLE, home / ".vst3" / BUNDLE.name)
        # Ardour trusts its scan only if it is clearly newer than the plugin.
        for file in bundle.rglob("*"):
            os.utime(file, (time.time() - 60,) * 2)
        self.run([library / "ardour-vst3-scanner", "-f", bundle], LD_LIBRARY_PATH=str(library))

    def run(self, command, **variables):
        environment = self.environment | variables
        result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120, check=False)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def lua(self, script):
        """Runs a script on the dummy back end. Returns the `key=value` lines that it prints."""
        path = self.home / "script.lua"
        path.write_text(f'AudioEngine:set_backend("None (Dummy)", "", "")\n{script}\nprint("finished=yes")')
        output = self.run([LUA, path])
        facts = dict(line.split("=", 1) for line in output.splitlines() if "=" in line)
        assert "finished" in facts, output
        return facts

    def export(self, session, out):
        self.run([f"{self.version}-export", "-b", "float", "-o", out, session, session.name])

    def insert(self, session, plugin):
        """Saves a new session with the plugin on a MIDI track named Rustle."""
        self.lua(f"""
            create_session("{session}", "{session.name}", 48000)
            local function ports(kind, count) return ARDOUR.ChanCount(ARDOUR.DataType(kind), count) end
            for info in ARDOUR.LuaAPI.list_plugins():iter() do
                if info.name == "{plugin}" then
                    -- With strict I/O, an effect would have no more audio outputs than the track has inputs.
                    local is_strict = info:is_instrument()
                    Session:new_midi_track(ports("midi", 1), ports("audio", 2), is_strict, info, nil, nil, 1, "Rustle",
                        ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false)
                end
            end
            assert(not Session:route_by_name("Rustle"):isnil(), "Ardour did not find the plugin")
            Session:save_state("", false, false, false, false, false)
            collectgarbage()
            close_session()
        """)
        # Ardour connects a new track to the master bus in the background, and on a busy machine too late.
        file = session / f"{session.name}.ardour"
        project = ElementTree.parse(file)
        for channel in (1, 2):
            ends = [f"Rustle/audio_out {channel}", f"Master/audio_in {channel}"]
            for name, other in (ends, ends[::-1]):
                port = project.find(f".//Port[@name='{name}']")
                if not len(port):
                    ElementTree.SubElement(port, "Connection", {"other": other})
        project.write(file)

    def show(self, screen, session):
        """Opens a session in the GUI with the plugin's editor showing. Returns the main window and the editor's."""
        settings = self.home / ".config" / self.version
        (settings / f".a{self.version[-1]}").touch()
        (settings / "config").write_text(CONFIG)
        (settings / "instant.xml").write_text("<instant><no-memory-warning/></instant>")
        file = session / f"{session.name}.ardour"
        project = ElementTree.parse(file)
        route = project.find("Routes/Route[@name='Rustle']")
        name = f"P-{route.get('id')}-{route.find('Processor[vst3]').get('id')}"
        windows = ElementTree.SubElement(ElementTree.SubElement(project.getroot(), "Extra"), "UI")
        ElementTree.SubElement(windows, "Window", {"name": name, "visible": "1", "custom-ui": "1"})
        project.write(file)
        program = shutil.which(self.version) or "ardour"
        screen.start([program, "--no-splash", "--no-announcements", file], self.environment)
        return screen.window(f"{session.name} - Ardour"), screen.window("^Rustle: ")
