// node compare.mjs MODULE.wasm RUSTLE: every instrument's first preset, in WebAssembly and from the command line.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const SECONDS = 3;
const RATE = 48000;
const LIMIT_DB = -90;

const [modulePath, rustle] = process.argv.slice(2);
const module = new WebAssembly.Module(readFileSync(modulePath));

// The module is given nothing. A dependency's unused glue may ask for imports, and calling one is a failure.
const imports = {};
for (const { module: from, name } of WebAssembly.Module.imports(module)) {
  (imports[from] ??= {})[name] = () => {
    throw new Error(`the module called ${from}.${name}`);
  };
}
const wasm = new WebAssembly.Instance(module, imports).exports;

function answer() {
  const start = wasm.answer_address() >>> 0;
  return Buffer.from(wasm.memory.buffer.slice(start, start + wasm.answer_length()));
}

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

function native(id) {
  const folder = mkdtempSync(join(tmpdir(), "rustle-wasm-"));
  try {
    const path = join(folder, "native.wav");
    execFileSync(rustle, ["render", id, "--seconds", `${SECONDS}`, "--bits", "32f", "-o", path]);
    return audioOf(readFileSync(path));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const peakDb = (samples) => 20 * Math.log10(samples.reduce((top, x) => Math.max(top, Math.abs(x)), 0));

wasm.list();
console.log("instrument   peak  difference, in dBFS");
answer().toString().split(" ").forEach((id, index) => {
  if (!wasm.render(index, SECONDS * RATE)) throw new Error(`${id}: ${answer()}`);
  const ours = floats(answer());
  const theirs = native(id);
  const differenceDb = peakDb(theirs.map((x, n) => x - ours[n]));
  const agrees = ours.length === theirs.length && peakDb(theirs) > -40 && differenceDb <= LIMIT_DB;
  console.log(`${id.padEnd(10)}${peakDb(theirs).toFixed(1).padStart(7)}${differenceDb.toFixed(1).padStart(12)}${agrees ? "" : "  FAILED"}`);
  if (!agrees) process.exitCode = 1;
});
