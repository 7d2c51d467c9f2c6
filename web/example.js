// The least that plays a preset. example.html runs it.

// example: begin
import { Player } from "./rustle.js";

document.querySelector("button").onclick = async () => {
  const context = new AudioContext();
  const walker = await Player.open(context, "steps", "presets/steps/gravel-path.rustle");
  walker.connect(context.destination);
  walker.set("ground", "snow");
  walker.set("pace", 140);
  walker.noteOn(60, 0.8, 5);
};
// example: end
