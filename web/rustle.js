// Plays Rustle's presets in a web page. It needs worklet.js, library.js and the folder `instruments` beside it.

const modules = new Map();

async function download(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${address} cannot be loaded: the server answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

/** An instrument's WebAssembly is fetched when it is first asked for. */
async function moduleOf(instrument) {
  if (!modules.has(instrument)) {
    const address = new URL(`instruments/${encodeURIComponent(instrument)}.wasm`, import.meta.url);
    modules.set(instrument, await download(address));
  }
  return modules.get(instrument);
}

/**
 * An audio node that plays one preset in stereo. What is connected to it is the instrument's input.
 * Each method gives a promise, which is kept once the audio thread has the call.
 */
export class Player extends (globalThis.AudioWorkletNode ?? Object) {
  #waiting = new Map();
  #calls = 0;

  /** Its `instrument`, `name`, `params` and `latency` in frames, and whether it `sustains` or is an `effect`. */
  description;

  /** `preset` is the address of a preset file or a baked preset. Players of one address share its memory. */
  static async open(context, instrument, preset) {
    if (!context.audioWorklet) throw new Error("a browser plays this only from HTTPS or from localhost");
    const address = new URL(preset, document.baseURI).href;
    const [moduleBytes, presetBytes] = await Promise.all([
      moduleOf(instrument),
      download(address),
      context.audioWorklet.addModule(new URL("worklet.js", import.meta.url)),
    ]);
    const player = new Player(context);
    try {
      player.description = await player.#call("open", instrument, moduleBytes, address, presetBytes);
    } catch (error) {
      player.close();
      throw error;
    }
    return player;
  }

  constructor(context) {
    super(context, "rustle", { outputChannelCount: [2] });
    this.port.onmessage = ({ data: { id, result, error } }) => {
      const { resolve, reject } = this.#waiting.get(id);
      this.#waiting.delete(id);
      if (error === undefined) resolve(result);
      else reject(new Error(error));
    };
  }

  #call(method, ...values) {
    const id = this.#calls++;
    this.port.postMessage({ id, method, values });
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  /**
   * Note 60 is the sound's own pitch, and `velocity` goes from 0 to 1. With `seconds`, it is released after that long.
   * The promise says whether the note sustains.
   */
  noteOn(key, velocity, seconds) {
    return this.#call("noteOn", key, velocity, seconds);
  }

  /** Ends a note that sustains. A one-shot rings on. */
  noteOff(key) {
    return this.#call("tell", "note_off", key);
  }

  /** Sets a parameter by its id: to a number in its own units, or to a text such as "snow". */
  set(id, value) {
    return this.#call("tell", typeof value === "string" ? "set_text" : "set", id, value);
  }

  /** Fades everything out within a few milliseconds. */
  stop() {
    return this.#call("tell", "stop");
  }

  /** Frees its memory. It never sounds again. */
  close() {
    this.disconnect();
    return this.#call("close");
  }
}
