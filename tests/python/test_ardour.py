"""Every plugin in a real DAW: inserted, played from a MIDI region, saved, reopened and bounced."""

import sys

import mido
import numpy as np
import pytest
from ardour import Ardour, add_notes, own_crash, set_length, set_state
from suite import RATE, Vst3, difference_db, instrument_id, plugin_names, record, render

pytestmark = [pytest.mark.daw, pytest.mark.skipif(sys.platform != "linux", reason="drives Debian's Ardour")]

SECONDS = 2


@pytest.mark.parametrize("name", plugin_names())
def test_a_recording_plays_the_same_after_saving_and_reopening(name, tmp_path):
    ardour, session = Ardour(tmp_path / "user"), tmp_path / "scene"
    ardour.insert(session, {"Rustle": name})
    track = [
        mido.Message(kind, note=60, velocity=velocity, time=ticks)
        for velocity in (100, 60, 120)
        for kind, ticks in (("note_on", 240), ("note_off", 120))
    ]
    controls = [("control_change", {"control": 7, "value": 110}), ("pitchwheel", {"pitch": 4096})]
    track[1:1] = [mido.Message(kind, **values) for kind, values in controls]
    notes = mido.MidiFile(type=0, tracks=[mido.MidiTrack(track)], ticks_per_beat=480)
    # Ardour tells a plugin the position of its output, so a note's take is that of a note earlier by the latency.
    host = Vst3(name)
    host.play()
    latency = host.plugin.reported_latency_samples
    early = [message.copy(time=50 * message.time - (0 if index else latency)) for index, message in enumerate(track)]
    mido.MidiFile(type=0, tracks=[mido.MidiTrack(early)], ticks_per_beat=RATE // 2).save(tmp_path / "notes.mid")
    source = record(tmp_path / "hit.wav")
    flags = [source, "--midi", tmp_path / "notes.mid"]
    expected = render(tmp_path, instrument_id(name), *flags, "--set", "gain=-6", seconds=SECONDS)[0]
    expected = np.pad(expected, [(0, 0), (latency, 0)])[:, : SECONDS * RATE]
    add_notes(session, "Rustle", notes)
    set_length(session, SECONDS)
    set_state(session, "Rustle", render(tmp_path, instrument_id(name), *flags)[1])
    source.unlink()

    facts = ardour.lua(f"""
        local function open()
            load_session("{session}", "scene")
            local insert = Session:route_by_name("Rustle"):nth_plugin(0):to_insert()
            for index = 0, insert:plugin(0):parameter_count() - 1 do
                if insert:plugin(0):parameter_label(index) == "Gain" then return insert, index end
            end
        end
        local insert, gain = open()
        ARDOUR.LuaAPI.set_processor_param(insert, gain, (60 - 6) / 72)
        -- The engine brings it to the plugin in its next cycle.
        local cycle = AudioEngine:processed_samples()
        while AudioEngine:processed_samples() < cycle + 24000 do ARDOUR.LuaAPI.usleep(10000) end
        Session:save_state("", false, false, false, false, false)
        insert = nil
        collectgarbage()
        close_session()
        insert, gain = open()
        print("name=" .. insert:name())
        print("gain=" .. ARDOUR.LuaAPI.get_processor_param(insert, gain))
        insert = nil
        collectgarbage()
        close_session()
    """)
    assert (facts["name"], float(facts["gain"])) == (name, 0.75)

    assert difference_db(expected, ardour.export(session, SECONDS)) < -90


def test_only_ardours_own_crash_is_tried_again(tmp_path):
    ardour, runs = Ardour(tmp_path / "user"), tmp_path / "runs"
    with pytest.raises(AssertionError, match="<crash>"):
        ardour.run(["sh", "-c", f"echo >> {runs}; kill -SEGV $$"])
    assert runs.read_text() == "\n"

    export = "/lib/libardour.so.3(_ZN6ARDOUR18ExportGraphBuilder5resetEv+0x9cd)[0x7f81]\n"
    ours = "/user/.vst3/Rustle.vst3/Contents/x86_64-linux/Rustle.so(+0x117a)[0x7f82]\n"
    assert own_crash(f"<crash>\n{export}</crash>") == export.strip()
    for stack in (f"{ours}{export}</crash>", export, "/lib/libc.so.6(abort+0xd3)[0x7f83]\n</crash>"):
        assert own_crash(f"<crash>\n{stack}") is None
