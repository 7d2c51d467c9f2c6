// The audio thread's half of a player. rustle.js sends it calls, and it answers each.

import { Library, Renderer, Sound } from "./library.js";

const MOST_FRAMES = 128;

// The players of one context share these: a library for each instrument, and a sound for each preset.
const libraries = new Map();
const sounds = new Map();

class Processor extends AudioWorkletProcessor {
  renderer = null;
  isClosed = false;
  /** For each key that is to be released, the frames until then. */
  releases = new Map();

  constructor() {
    super();
    this.port.onmessage = ({ data: { id, method, values } }) => {
      try {
        this.port.postMessage({ id, result: this[method](...values) });
      } catch (error) {
        this.port.postMessage({ id, error: error.message });
      }
    };
  }

  open(instrument, moduleBytes, address, presetBytes) {
    if (!libraries.has(instrument)) libraries.set(instrument, new Library(moduleBytes));
    const shared = sounds.get(address) ?? { sound: new Sound(libraries.get(instrument), presetBytes), players: 0 };
    this.renderer = new Renderer(shared.sound, sampleRate, MOST_FRAMES);
    this.address = address;
    shared.players += 1;
    sounds.set(address, shared);
    return { ...shared.sound.description, latency: this.renderer.latency };
  }

  tell(name, ...values) {
    if (!this.renderer) throw new Error("this player is closed");
    this.renderer.tell(name, ...values);
  }

  noteOn(key, velocity, seconds) {
    this.tell("note_on", key, velocity);
    this.releases.delete(key);
    if (seconds !== undefined) this.releases.set(key, seconds * sampleRate);
    return this.renderer.sustains;
  }

  close() {
    this.isClosed = true;
    if (!this.renderer) return;
    this.renderer.free();
    this.renderer = null;
    const shared = sounds.get(this.address);
    shared.players -= 1;
    if (shared.players === 0) {
      shared.sound.free();
      sounds.delete(this.address);
    }
  }

  process([input], [output]) {
    if (!this.renderer) return !this.isClosed;
    for (const [key, frames] of this.releases) {
      if (frames > 0) {
        this.releases.set(key, frames - output[0].length);
      } else {
        this.releases.delete(key);
        this.tell("note_off", key);
      }
    }
    this.renderer.render(input, output);
    return true;
  }
}

registerProcessor("rustle", Processor);
