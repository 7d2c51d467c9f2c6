// A menu or a slider for one parameter.

const STEPS = 1000;

function valueAt({ min, max, logarithmic, decimals }, share) {
  const value = logarithmic ? min * (max / min) ** share : min + share * (max - min);
  return Number(value.toFixed(decimals));
}

function shareOf({ min, max, logarithmic }, value) {
  return logarithmic ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
}

function shown({ auto, min, unit }, value) {
  return auto && value === min ? "auto" : `${Number(value.toPrecision(3))} ${unit}`.trim();
}

function menu(param, change) {
  const select = document.createElement("select");
  select.append(...param.choices.map((choice) => new Option(choice)));
  select.selectedIndex = param.value;
  select.onchange = () => change(select.selectedIndex);
  return [select];
}

function slider(param, change) {
  const output = document.createElement("span");
  const input = Object.assign(document.createElement("input"), { type: "range", max: STEPS, step: STEPS / 100 });
  const show = (value) => (output.textContent = input.ariaValueText = shown(param, value));
  input.value = STEPS * shareOf(param, param.value);
  show(param.value);
  input.oninput = () => {
    const value = valueAt(param, input.value / STEPS);
    show(value);
    change(value);
  };
  return [output, input];
}

/** `change` is given each new value, as a player takes it. */
export function control(param, change) {
  const label = Object.assign(document.createElement("label"), { title: param.help });
  const parts = (param.choices.length ? menu : slider)(param, change);
  parts.at(-1).name = param.id;
  label.append(param.name, ...parts);
  return label;
}
