// Renders one note offline, as a WAV file.

import { Player } from "../rustle.js";

const RATE = 48000;
/** How long a note is held, and how long it is then given to die away. */
const HOLD_S = 4;
const TAIL_S = 12;
const SILENCE = 1e-6;

/** `settings` maps the ids of parameters to their values. */
export async function renderTake(instrument, preset, settings, key, velocity) {
  const context = new OfflineAudioContext(2, (HOLD_S + TAIL_S) * RATE, RATE);
  const player = await Player.open(context, instrument, preset);
  player.connect(context.destination);
  for (const [id, value] of settings) await player.set(id, value);
  await player.noteOn(key, velocity, HOLD_S);
  const audio = await context.startRendering();
  await player.close();
  const channels = [0, 1].map((side) => audio.getChannelData(side).subarray(player.description.latency));
  const frames = 1 + Math.max(...channels.map((channel) => channel.findLastIndex((x) => Math.abs(x) > SILENCE)));
  return wav(channels, frames);
}

/** In 32-bit floats. */
function wav(channels, frames) {
  const samples = Float32Array.from({ length: 2 * frames }, (_, index) => channels[index % 2][index >> 1]);
  const [floats, frameBytes, bits] = [3, 8, 32];
  const long = (value) => Uint32Array.of(value);
  const format = [Uint16Array.of(floats, 2), long(RATE), long(RATE * frameBytes), Uint16Array.of(frameBytes, bits)];
  const body = new Blob(["WAVEfmt ", long(16), ...format, "data", long(samples.byteLength), samples]);
  return new Blob(["RIFF", long(body.size), body], { type: "audio/wav" });
}
