// What a listener is shown at the end, and what they save.

const COLUMNS = ["listener", "trial", "file", "kind", "answer", "emotion", "heard", "plays"];

const part = (id) => document.getElementById(id);

function table(caption, header, rows) {
  const made = document.createElement("table");
  made.createCaption().textContent = caption;
  made.insertRow().append(...header.map((text) => Object.assign(document.createElement("th"), { textContent: text })));
  for (const cells of rows) {
    const row = made.insertRow();
    for (const text of cells) row.insertCell().textContent = text;
  }
  return made;
}

function confusions(answers, emotions, kind) {
  const count = (emotion, heard) => answers.filter((own) => own.kind === kind && own.emotion === emotion && own.heard === heard).length;
  const rows = emotions.map((emotion) => [emotion, ...emotions.map((heard) => count(emotion, heard))]);
  return table(`The ${kind} sounds: what was meant, and what you heard`, ["", ...emotions], rows);
}

function verdict(answers, [, least, most]) {
  if (answers.some((own) => own.kind === "acid" && own.answer === "real")) return "You called the beep real, so these answers will not count.";
  if (least > 0.5) return "You told them apart more often than guessing would.";
  return most < 0.5 ? "You were right less often than guessing would be." : "Your answers could have come from guessing.";
}

function showResults(answers, emotions) {
  const { accuracy, d, fMeasure } = scores(answers);
  const row = (name, [value, least, most], shown) => [name, shown(value), `${shown(least)} to ${shown(most)}`];
  const percent = (share) => `${Math.round(100 * share)}%`;
  const decimal = (value) => value.toFixed(2);
  const rows = [row("Accuracy", accuracy, percent), row("Discrimination factor d", d, decimal), row("F-measure", fMeasure, decimal)];
  part("verdict").textContent = verdict(answers, accuracy);
  part("scores").append(table("", ["", "Your score", "95% interval"], rows));
  if (emotions.length) part("confusions").append(...["real", "synthetic"].map((kind) => confusions(answers, emotions, kind)));
  part("answers").append(table("", ["File", "It is", "You said"], answers.map((own) => [own.file, own.kind, own.answer])));
}

/** A spreadsheet would run a cell that starts like a formula. An apostrophe before it keeps it text. */
function cell(value) {
  if (typeof value === "number") return value;
  const text = (value ?? "").replace(/^(?=\s*[=+\-@]|[\t\r\n])/, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveCsv(answers) {
  const lines = [COLUMNS, ...answers.map((own) => COLUMNS.map((column) => cell(own[column])))];
  // The mark tells spreadsheets that it is UTF-8.
  const file = new Blob(["\ufeff", ...lines.map((cells) => `${cells.join(",")}\r\n`)], { type: "text/csv" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${answers[0].listener}.csv`;
  link.click();
}
