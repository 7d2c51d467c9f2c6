// Plays the sounds in random order, and asks about each.

const data = JSON.parse(part("data").textContent);
const bytesOf = (base64) => Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
const key = JSON.parse(new TextDecoder().decode(bytesOf(data.key).map((byte) => byte ^ data.mask)));
const emotions = [...new Set(key.map((own) => own.emotion).filter(Boolean))].sort();
const random = () => crypto.getRandomValues(new Uint32Array(1))[0];

/** For each key that does something just now, the button that it presses. */
let shortcuts = {};
let context;
let playing;
let hasUnsavedAnswers = false;

function show(section, keys) {
  for (const own of document.querySelectorAll("section")) own.hidden = own.id !== section;
  shortcuts = keys;
}

function bufferOf(index) {
  const samples = new Int16Array(bytesOf(data.sounds[index]).buffer);
  const frames = samples.length / data.channels;
  const buffer = context.createBuffer(data.channels, frames, data.rate);
  for (let channel = 0; channel < data.channels; channel++) {
    const own = samples.subarray(channel * frames, (channel + 1) * frames);
    buffer.copyToChannel(Float32Array.from(own, (x) => x / 32768), channel);
  }
  return buffer;
}

/** A pause comes first, so that the click of a key does not cover the attack. */
function play(buffer) {
  playing?.stop();
  playing = new AudioBufferSourceNode(context, { buffer });
  playing.connect(context.destination);
  playing.start(context.currentTime + 0.25);
}

/** Each choice is a text and its key. The promise is of the text that is chosen. */
function ask(question, choices) {
  return new Promise((resolve) => {
    const keys = { " ": part("again") };
    part("choices").replaceChildren();
    for (const [text, shortcut] of choices) {
      const button = Object.assign(document.createElement("button"), { textContent: text[0].toUpperCase() + text.slice(1) });
      button.append(Object.assign(document.createElement("kbd"), { textContent: shortcut.toUpperCase() }));
      // The second click of a double-click would answer the next question.
      button.onclick = ({ detail }) => detail < 2 && resolve(text);
      part("choices").append(button);
      keys[shortcut] = button;
    }
    part("question").textContent = question;
    show("trial", keys);
    part("question").focus();
  });
}

async function trial(index, number) {
  const buffer = bufferOf(index);
  let plays = 0;
  part("again").onclick = () => {
    plays += 1;
    play(buffer);
  };
  part("again").click();
  part("place").textContent = `Sound ${number} of ${key.length}`;
  Object.assign(part("progress"), { max: key.length, value: number - 1 });
  const answer = await ask("Is this sound real or synthetic?", [["real", "r"], ["synthetic", "s"]]);
  const choices = emotions.map((emotion, place) => [emotion, `${place + 1}`]);
  const heard = key[index].emotion && emotions.length > 1 ? await ask("Which emotion does it have?", choices) : null;
  return { ...key[index], trial: number, answer, heard, plays };
}

async function run() {
  context = new AudioContext();
  const listener = `listener-${random().toString(36)}${random().toString(36)}`;
  const order = key.map((_, index) => [random(), index]).sort(([a], [b]) => a - b);
  const answers = [];
  for (const [, index] of order) {
    answers.push({ listener, ...(await trial(index, answers.length + 1)) });
    hasUnsavedAnswers = true;
  }
  playing.stop();
  showResults(answers, emotions.length > 1 ? emotions : []);
  part("save").onclick = () => {
    saveCsv(answers);
    hasUnsavedAnswers = false;
  };
  show("results", { enter: part("save") });
  part("verdict").focus();
}

addEventListener("keydown", (event) => {
  const pressed = event.key.toLowerCase();
  // Space and Enter belong to whatever Tab has reached.
  const isTaken = [" ", "enter"].includes(pressed) && event.target.matches("button, summary");
  if (!Object.hasOwn(shortcuts, pressed) || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (!event.repeat) shortcuts[pressed].click();
});
addEventListener("beforeunload", (event) => hasUnsavedAnswers && event.preventDefault());

part("count").textContent = key.length;
part("start").onclick = run;
show("welcome", { enter: part("start") });
