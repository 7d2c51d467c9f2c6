// One instrument's WebAssembly, which is the C library, with JavaScript's types around it.

const OK = 0;

// A worklet has no TextEncoder or TextDecoder.
const encode = (text) => Uint8Array.from(unescape(encodeURIComponent(text)) + "\0", (byte) => byte.charCodeAt(0));
const decode = (bytes) => decodeURIComponent(escape(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")));

/** The module needs nothing. A dependency's unused glue may ask for imports, and calling one is a failure. */
function refusals(module) {
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = () => {
      throw new Error(`the module called ${from}.${name}`);
    };
  }
  return imports;
}

export class Library {
  constructor(moduleBytes) {
    const module = new WebAssembly.Module(moduleBytes);
    this.exports = new WebAssembly.Instance(module, refusals(module)).exports;
  }

  allocate(length) {
    const address = this.exports.rustle_allocate(length) >>> 0;
    if (!address) throw new Error("there is not enough memory");
    return address;
  }

  text(address) {
    const rest = new Uint8Array(this.exports.memory.buffer, address >>> 0);
    return decode(rest.subarray(0, rest.indexOf(0)));
  }

  /** Calls `rustle_NAME`. Texts and bytes are copied into the module's memory for as long as the call lasts. */
  call(name, ...values) {
    const lent = [];
    const lend = (value) => {
      const bytes = typeof value === "string" ? encode(value) : value;
      if (!(bytes instanceof Uint8Array)) return value;
      const address = this.allocate(bytes.length);
      new Uint8Array(this.exports.memory.buffer).set(bytes, address);
      lent.push([address, bytes.length]);
      return address;
    };
    try {
      return this.exports[`rustle_${name}`](...values.map(lend));
    } finally {
      lent.forEach((loan) => this.exports.rustle_deallocate(...loan));
    }
  }

  refusal() {
    return new Error(this.text(this.call("last_error")));
  }

  /** The same for a call that makes a handle. */
  make(name, ...values) {
    const handle = this.call(name, ...values);
    if (!handle) throw this.refusal();
    return handle;
  }

  /** The same for a call that gives a status. */
  tell(name, ...values) {
    if (this.call(name, ...values) !== OK) throw this.refusal();
  }
}

/** A preset that has been opened. */
export class Sound {
  constructor(library, presetBytes) {
    this.library = library;
    this.handle = library.make("sound_open", presetBytes, presetBytes.length);
    this.description = JSON.parse(library.text(library.make("sound_describe", this.handle)));
  }

  free() {
    this.library.call("sound_free", this.handle);
  }
}

/** A player of a sound, which renders up to `mostFrames` of stereo at a time. */
export class Renderer {
  constructor(sound, rate, mostFrames) {
    this.library = sound.library;
    this.handle = this.library.make("player_new", sound.handle, rate);
    this.latency = this.library.call("player_latency", this.handle);
    this.samples = 2 * mostFrames;
    this.address = this.library.allocate(this.samples * Float32Array.BYTES_PER_ELEMENT);
    this.view = new Float32Array();
  }

  /** Calls `rustle_player_NAME`. */
  tell(name, ...values) {
    this.library.tell(`player_${name}`, this.handle, ...values);
  }

  /** Whether a note goes on until it is released, with the parameters as they are now. */
  get sustains() {
    return Boolean(this.library.call("player_sustains", this.handle));
  }

  /** The interleaved block. A view goes empty whenever the module's memory grows. */
  get block() {
    if (!this.view.length) this.view = new Float32Array(this.library.exports.memory.buffer, this.address, this.samples);
    return this.view;
  }

  /** Fills `left` and `right`. `input` has any number of channels, or none. */
  render(input, [left, right]) {
    const { exports } = this.library;
    const block = this.block;
    if (input.length) {
      for (let frame = 0; frame < left.length; frame++) {
        block[2 * frame] = input[0][frame];
        block[2 * frame + 1] = (input[1] ?? input[0])[frame];
      }
    }
    const work = input.length ? exports.rustle_player_process : exports.rustle_player_render;
    work(this.handle, this.address, left.length, 2);
    for (let frame = 0; frame < left.length; frame++) {
      left[frame] = block[2 * frame];
      right[frame] = block[2 * frame + 1];
    }
  }

  free() {
    this.library.call("player_free", this.handle);
    this.library.call("deallocate", this.address, this.samples * Float32Array.BYTES_PER_ELEMENT);
  }
}
