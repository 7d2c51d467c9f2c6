"""Ardour in a scratch home, with the built VST3 installed."""

import base64
import itertools
import os
import re
import shutil
import subprocess
import time
import warnings
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import soundfile
from suite import BUNDLE, RATE, preloadable, state_of, vstpreset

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
# One of Ardour's export formats, and a preset of ours for it.
FLOAT_FORMAT, PRESET = "20b4ab09-6452-4cb3-bd66-b921cdbd2942", "52757374-6c65-4000-8000-000000000001"
IDS = itertools.count(90_001)
# Ardour 7 ends an export on two threads at once, which then free the same memory. With its own synthesiser in place
# of Rustle it does so just as often, in about one export in six, and always in a class that is named like this.
OWN_CRASH = re.compile(r"ARDOUR\d+\w*?Export")


def own_crash(output):
    """The frame that shows a crash to be Ardour's known one, if the whole stack is there and none of it is Rustle's."""
    stacks = re.findall(r"<crash>\n(.*?)</crash>", output, re.DOTALL)
    if not stacks or len(stacks) != output.count("<crash>") or "panicked" in output:
        return None
    frames = "".join(stacks).splitlines()
    if any("rustle" in Path(frame.split("(")[0]).name.lower() for frame in frames):
        return None
    return next(filter(OWN_CRASH.search, frames), None)


@contextmanager
def edited(session):
    """The session's file, for what Lua cannot do without the GUI."""
    file = session / f"{session.name}.ardour"
    project = ElementTree.parse(file)
    yield project
    project.write(file)


def superclocks(project, seconds):
    return f"a{round(seconds * int(project.find('TempoMap').get('superclocks-per-second')))}"


def set_length(session, seconds):
    with edited(session) as project:
        span = {"name": "session", "start": "a0", "end": superclocks(project, seconds), "flags": "IsSessionRange"}
        ElementTree.SubElement(project.find("Locations"), "Location", span | {"id": str(next(IDS)), "locked": "0"})


def add_region(project, track, name, kind, span):
    source = str(next(IDS))
    ElementTree.SubElement(
        project.find("Sources"), "Source", {"id": source, "name": name, "type": kind, "flags": "", "origin": ""}
    )
    region = {"id": str(next(IDS)), "type": kind, "name": track, "source-0": source, "master-source-0": source}
    playlist = project.find(f"Routes/Route[@name='{track}']").get(f"{kind}-playlist")
    ElementTree.SubElement(project.find(f"Playlists/Playlist[@id='{playlist}']"), "Region", region | span)


def add_notes(session, track, notes):
    """Puts the first eight seconds of a MIDI file on a track."""
    notes.save(session / "interchange" / session.name / "midifiles" / f"{track}.mid")
    with edited(session) as project:
        add_region(project, track, f"{track}.mid", "midi", {"start": "b0", "length": "b30720@b0"})


def add_audio(session, track, samples, start_s):
    soundfile.write(session / "interchange" / session.name / "audiofiles" / f"{track}.wav", samples, RATE, "FLOAT")
    with edited(session) as project:
        length = f"{superclocks(project, len(samples) / RATE)}@{superclocks(project, start_s)}"
        add_region(project, track, f"{track}.wav", "audio", {"start": "a0", "length": length, "channels": "1"})


def set_state(session, track, document):
    with edited(session) as project:
        chunk = project.find(f"Routes/Route[@name='{track}']//vst3/chunk")
        chunk.text = base64.b64encode(vstpreset(base64.b64decode(chunk.text)[8:40], state_of(document))).decode()


def automate(session, track, parameter, points):
    """`points` are seconds, and shares of the parameter's range."""
    with edited(session) as project:
        insert = project.find(f"Routes/Route[@name='{track}']/Processor[vst3]")
        index = insert.find(f"Controllable[@name='{parameter}']").get("parameter")
        lane = insert.find(f"Automation/AutomationList[@automation-id='parameter-{index}']")
        lane.set("state", "Play")
        events = (f"{superclocks(project, time_s)} {value}\n" for time_s, value in points)
        ElementTree.SubElement(lane, "events").text = "".join(events)


class Ardour:
    def __init__(self, home):
        self.home = home
        self.version = Path(LUA).name.removesuffix("-lua")
        library = next(folder for root in ("/usr/lib", "/usr/lib64") if (folder := Path(root, self.version)).exists())
        self.environment = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
        self.environment |= {"HOME": str(home), "LC_ALL": "C.UTF-8"}
        bundle = shutil.copytree(BUNDLE, home / ".vst3" / BUNDLE.name)
        self.crash_trace = preloadable("crash_trace", home)
        # Ardour trusts its scan only if it is clearly newer than the plugin.
        for file in bundle.rglob("*"):
            os.utime(file, (time.time() - 60,) * 2)
        self.run([library / "ardour-vst3-scanner", "-f", bundle], LD_LIBRARY_PATH=str(library))

    def run(self, command, makes=None, **variables):
        """`makes` is removed first. Only a crash that is shown to be Ardour's own is tried again."""
        environment = self.environment | variables | {"LD_PRELOAD": str(self.crash_trace)}
        for _ in range(8):
            if makes:
                subprocess.run(["rm", "-rf", makes], check=True)
            result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600, check=False)
            if result.returncode >= 0 or not (frame := own_crash(result.stderr)):
                break
            warnings.warn(f"Ardour crashed outside Rustle, and is run again: {frame}", stacklevel=1)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def lua(self, script, makes=None):
        """Runs a script on the dummy back end. Returns the `key=value` lines that it prints."""
        path = self.home / "script.lua"
        path.write_text(f'AudioEngine:set_backend("None (Dummy)", "", "")\n{script}\nprint("finished=yes")')
        output = self.run([LUA, path], makes)
        facts = dict(line.split("=", 1) for line in output.splitlines() if "=" in line)
        assert "finished" in facts, output
        return facts

    def export(self, session, seconds):
        """The bounce, by channel. Ardour's export program is not used, since it plays only three tracks."""
        presets = self.home / ".config" / self.version / "export"
        presets.mkdir(exist_ok=True)
        preset = f'<ExportPreset id="{PRESET}" name="Float"><ExportFormat id="{FLOAT_FORMAT}"/></ExportPreset>'
        (presets / "float.preset").write_text(preset)
        self.lua(
            f"""
            load_session("{session}", "{session.name}")
            local export = Session:simple_export()
            export:set_name("bounce")
            export:set_folder("{self.home}")
            export:set_range(0, {round(seconds * RATE)})
            assert(export:set_preset("{PRESET}") and export:check_outputs() and export:run_export())
            export = nil
            collectgarbage()
            close_session()
            """,
            self.home / "bounce.wav",
        )
        samples, rate = soundfile.read(self.home / "bounce.wav")
        assert rate == RATE
        return samples.T

    def insert(self, session, midi_tracks, audio_tracks=None):
        """Saves a new session. Each track is a name, with the name of its plugin."""
        audio_tracks = audio_tracks or {}
        additions = [f'add_midi("{track}", find("{plugin}"))' for track, plugin in midi_tracks.items()]
        additions += [f'add_audio("{track}", find("{plugin}"))' for track, plugin in audio_tracks.items()]
        self.lua(
            f"""
            create_session("{session}", "{session.name}", 48000)
            ARDOUR.config():set_input_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
            ARDOUR.config():set_output_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
            local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
            local function ports(kind, count) return ARDOUR.ChanCount(ARDOUR.DataType(kind), count) end
            local function find(name)
                for info in ARDOUR.LuaAPI.list_plugins():iter() do if info.name == name then return info end end
                error("Ardour did not find " .. name)
            end
            local function add_midi(name, info)
                -- With strict I/O, an effect would have no more audio outputs than the track has inputs.
                Session:new_midi_track(ports("midi", 1), ports("audio", 2), false, info, nil, nil, 1, name, last,
                    normal, false)
            end
            local function add_audio(name, info)
                Session:new_audio_track(1, 2, nil, 1, name, last, normal, false)
                local insert = ARDOUR.LuaAPI.new_plugin(Session, info.unique_id, info.type, "")
                Session:route_by_name(name):add_processor_by_index(insert, 0, nil, true)
            end
            {"; ".join(additions)}
            Session:save_state("", false, false, false, false, false)
            collectgarbage()
            close_session()
            """,
            session,
        )
        # Ardour would connect the tracks in the background, where it races with adding their plugins.
        with edited(session) as project:
            for track, channel in itertools.product(midi_tracks | audio_tracks, (1, 2)):
                ends = [f"{track}/audio_out {channel}", f"Master/audio_in {channel}"]
                for name, other in (ends, ends[::-1]):
                    port = project.find(f".//Port[@name='{name}']")
                    if port.find(f"Connection[@other='{other}']") is None:
                        ElementTree.SubElement(port, "Connection", {"other": other})

    def show(self, screen, session, track="Rustle"):
        """Opens a session in the GUI with the plugin's editor showing. Returns the main window and the editor's."""
        settings = self.home / ".config" / self.version
        (settings / f".a{self.version[-1]}").touch()
        (settings / "config").write_text(CONFIG)
        (settings / "instant.xml").write_text("<instant><no-memory-warning/></instant>")
        file = session / f"{session.name}.ardour"
        project = ElementTree.parse(file)
        route = project.find(f"Routes/Route[@name='{track}']")
        name = f"P-{route.get('id')}-{route.find('Processor[vst3]').get('id')}"
        windows = ElementTree.SubElement(ElementTree.SubElement(project.getroot(), "Extra"), "UI")
        ElementTree.SubElement(windows, "Window", {"name": name, "visible": "1", "custom-ui": "1"})
        project.write(file)
        program = shutil.which(self.version) or "ardour"
        screen.start([program, "--no-splash", "--no-announcements", file], self.environment)
        return screen.window(f"{session.name} - Ardour"), screen.window(f"^{track}: ")
