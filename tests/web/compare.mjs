// node compare.mjs SITE RUSTLE: the page's presets, in its WebAssembly with no imports and from the command line.
// It plays every eighth preset and the last, or with RUSTLE_THOROUGH, all of them.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const SECONDS = 3;
const RATE = 48000;
const LIMIT_DB = -90;
const EVERY = process.env.RUSTLE_THOROUGH ? 1 : 8;

const [site, rustle] = process.argv.slice(2);
const read = (...path) => readFileSync(join(site, ...path));
// Node would take a .js file for a script, and not for a module.
const { Library, Renderer, Sound } = await import(`data:text/javascript;base64,${read("library.js").toString("base64")}`);

function floats(bytes) {
  return Float32Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readFloatLE(4 * index));
}

function audioOf(wav) {
  for (let at = 12; ; ) {
    const size = wav.readUInt32LE(at + 4);
    if (wav.toString("latin1", at, at + 4) === "data") return floats(wav.subarray(at + 8, at + 8 + size));
    at += 8 + size + (size % 2);
  }
}

function native(id, name) {
  const folder = mkdtempSync(join(tmpdir(), "rustle-wasm-"));
  try {
    const path = join(folder, "native.wav");
    execFileSync(rustle, ["render", id, "--preset", name, "--seconds", `${SECONDS}`, "--bits", "32f", "-o", path]);
    return audioOf(readFileSync(path));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function inWebAssembly(library, preset) {
  const sound = new Sound(library, preset);
  const renderer = new Renderer(sound, RATE, SECONDS * RATE);
  const { latency } = renderer;
  const sides = [0, 1].map(() => new Float32Array(SECONDS * RATE + latency));
  renderer.tell("note_on", 60, 100 / 127);
  renderer.render([], sides.map((side) => side.subarray(0, SECONDS * RATE)));
  renderer.tell("note_off", 60);
  renderer.render([], sides.map((side) => side.subarray(SECONDS * RATE)));
  renderer.free();
  sound.free();
  return Float32Array.from({ length: 2 * SECONDS * RATE }, (_, index) => sides[index % 2][latency + (index >> 1)]);
}

const peakDb = (samples) => 20 * Math.log10(samples.reduce((top, x) => Math.max(top, Math.abs(x)), 0));

console.log(`${"preset".padEnd(36)}peak  difference, in dBFS`);
for (const { id, presets } of JSON.parse(read("instruments.json"))) {
  const library = new Library(read("instruments", `${id}.wasm`));
  for (const { name, file } of presets.filter((_, index) => index % EVERY === 0 || index === presets.length - 1)) {
    const ours = inWebAssembly(library, read("presets", id, file));
    const theirs = native(id, name);
    const differenceDb = peakDb(theirs.map((x, n) => x - ours[n]));
    const agrees = ours.length === theirs.length && peakDb(theirs) > -40 && differenceDb <= LIMIT_DB;
    const figures = peakDb(theirs).toFixed(1).padStart(7) + differenceDb.toFixed(1).padStart(12);
    console.log(`${id}: ${name}`.padEnd(33) + figures + (agrees ? "" : "  FAILED"));
    if (!agrees) process.exitCode = 1;
  }
}
