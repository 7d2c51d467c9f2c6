// The page on which a newcomer hears the factory presets.

import { Player } from "../rustle.js";
import { control } from "./controls.js";
import { spectrogram } from "./picture.js";
import { renderTake } from "./take.js";

// What `rustle render` plays.
const KEY = 60;
const VELOCITY = 100 / 127;

const part = (id) => document.getElementById(id);

let context;
let output;
/** What is on show: the `instrument`, its `preset`, the `settings` that were changed, and the promise of a `player`. */
let chosen;

function say(text, isError = false) {
  part("status").textContent = text;
  part("status").classList.toggle("error", isError);
}

function button(text, click) {
  const made = Object.assign(document.createElement("button"), { textContent: text });
  made.onclick = click;
  return made;
}

function markCurrent(list, text) {
  for (const own of part(list).querySelectorAll("button")) own.ariaCurrent = own.textContent === text;
}

const shortName = (instrument) => instrument.name.replace("Rustle ", "");
const addressOf = ({ instrument, preset }) => `presets/${instrument.id}/${preset.file}`;

function hold(choice, isHeld) {
  choice.isHeld = isHeld;
  if (choice === chosen) part("play").textContent = isHeld ? "Stop" : "Play";
}

async function open(choice) {
  say("Loading…");
  const player = await Player.open(context, choice.instrument.id, addressOf(choice));
  if (choice !== chosen) return player;
  player.connect(output);
  const change = (id) => (value) => {
    choice.settings.set(id, value);
    return player.set(id, value);
  };
  const main = player.description.params.filter((param) => param.main);
  part("controls").replaceChildren(...main.map((param) => control(param, change(param.id))));
  say(player.description.sustains ? "It plays until you stop it, and never loops." : "Every press of Play is a new take.");
  return player;
}

function choose(instrument, preset) {
  // A player that failed to open has said so already.
  chosen?.player.then((player) => player.close(), () => {});
  chosen = { instrument, preset, settings: new Map(), saved: 0 };
  chosen.player = open(chosen);
  hold(chosen, false);
  markCurrent("presets", preset.name);
  part("name").textContent = preset.name;
  part("controls").replaceChildren();
}

async function play() {
  const choice = chosen;
  // A browser starts audio only within a click or a key press.
  context.resume();
  const player = await choice.player;
  if (choice !== chosen) return;
  if (choice.isHeld) {
    hold(choice, false);
    await player.noteOff(KEY);
    return;
  }
  hold(choice, await player.noteOn(KEY, VELOCITY));
}

async function save() {
  const choice = chosen;
  const { params } = (await choice.player).description;
  const seed = params.find((param) => param.id === "seed").value + choice.saved;
  part("save").disabled = true;
  try {
    const settings = [...choice.settings, ["seed", seed]];
    const file = await renderTake(choice.instrument.id, addressOf(choice), settings, KEY, VELOCITY);
    choice.saved += 1;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(file);
    link.download = `${choice.preset.name} ${choice.saved}.wav`;
    link.click();
    URL.revokeObjectURL(link.href);
  } finally {
    part("save").disabled = false;
  }
}

function show(instrument) {
  document.body.dataset.instrument = instrument.id;
  history.replaceState(null, "", `#${instrument.id}`);
  markCurrent("instruments", shortName(instrument));
  part("description").textContent = `${instrument.name}: ${instrument.description}`;
  part("presets").replaceChildren();
  let group;
  for (const preset of instrument.presets) {
    if (preset.group !== group) part("presets").append(Object.assign(document.createElement("h3"), { textContent: preset.group }));
    group = preset.group;
    const audition = () => {
      choose(instrument, preset);
      return play();
    };
    part("presets").append(button(preset.name, audition));
  }
  choose(instrument, instrument.presets[0]);
}

async function start() {
  context = new AudioContext();
  output = spectrogram(context, part("picture"));
  output.connect(context.destination);
  const instruments = await (await fetch("instruments.json")).json();
  part("instruments").append(...instruments.map((own) => button(shortName(own), () => show(own))));
  part("play").onclick = play;
  part("save").onclick = save;
  show(instruments.find((own) => `#${own.id}` === location.hash) ?? instruments[0]);
}

addEventListener("unhandledrejection", ({ reason }) => say(reason.message, true));
start();
