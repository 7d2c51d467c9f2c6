// The same scores as statistics.rs, which explains them. Each is its value, and the ends of its 95% interval.

const Z = 1.959964;

function wilson(successes, trials) {
  const share = successes / trials;
  const centre = (successes + Z ** 2 / 2) / (trials + Z ** 2);
  const half = (Z * Math.sqrt(trials * share * (1 - share) + Z ** 2 / 4)) / (trials + Z ** 2);
  return [share, Math.max(0, centre - half), Math.min(1, centre + half)];
}

function scores(answers) {
  const count = (kind, answer) => answers.filter((own) => own.kind === kind && own.answer === answer).length;
  const [caught, missed] = [count("synthetic", "synthetic"), count("synthetic", "real")];
  const [accused, trusted] = [count("real", "synthetic"), count("real", "real")];
  const rates = [wilson(caught, caught + missed), wilson(trusted, accused + trusted)];
  const d = (rates[0][0] + rates[1][0]) / 2;
  const reach = (end) => Math.hypot(...rates.map((rate) => rate[end] - rate[0])) / 2;
  return {
    accuracy: wilson(caught + trusted, caught + missed + accused + trusted),
    d: [d, d - reach(1), d + reach(2)],
    fMeasure: wilson(caught, caught + missed + accused).map((share) => (2 * share) / (1 + share)),
  };
}
