//! The thesis's scores of a listener, each with its 95% interval. page/statistics.js has the same for the page.

/// The normal distribution's 97.5th percentile.
const Z: f64 = 1.959_964;

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub least: f64,
    pub most: f64,
}

impl Estimate {
    /// A share, with Wilson's interval.
    fn of_share(successes: u32, trials: u32) -> Self {
        let (successes, trials) = (f64::from(successes), f64::from(trials));
        let value = successes / trials;
        let centre = (successes + Z * Z / 2.0) / (trials + Z * Z);
        let half = Z * (trials * value * (1.0 - value) + Z * Z / 4.0).sqrt() / (trials + Z * Z);
        Self { value, least: (centre - half).max(0.0), most: (centre + half).min(1.0) }
    }

    /// The mean of two or more listeners' scores, with Student's interval.
    pub fn of_mean(scores: &[f64]) -> Self {
        let (value, error) = mean_and_its_error(scores);
        let half = students_percentile(scores.len() - 1) * error;
        Self { value, least: (value - half).max(0.0), most: (value + half).min(1.0) }
    }
}

pub fn mean_and_its_error(scores: &[f64]) -> (f64, f64) {
    let count = scores.len() as f64;
    let mean = scores.iter().sum::<f64>() / count;
    let variance = scores.iter().map(|score| (score - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (mean, (variance / count).sqrt())
}

/// The 97.5th. Past the first few, it is the Cornish-Fisher series, which is within 0.003.
fn students_percentile(degrees: usize) -> f64 {
    const FIRST: [f64; 5] = [12.706, 4.303, 3.182, 2.776, 2.571];
    let inverse = (degrees as f64).recip();
    FIRST.get(degrees - 1).copied().unwrap_or(Z + inverse * (2.372 + inverse * (2.823 + inverse * 2.556)))
}

/// Answers, with synthetic as the positive class.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    /// Synthetic sounds that were called synthetic, and that were called real.
    pub caught: u32,
    pub missed: u32,
    /// Real sounds that were called synthetic, and that were called real.
    pub accused: u32,
    pub trusted: u32,
}

impl Counts {
    pub fn total(self) -> u32 {
        self.caught + self.missed + self.accused + self.trusted
    }

    pub fn has_both_kinds(self) -> bool {
        self.caught + self.missed > 0 && self.accused + self.trusted > 0
    }

    /// Accuracy, the discrimination factor and the F-measure.
    pub fn scores(self) -> [Estimate; 3] {
        [
            Estimate::of_share(self.caught + self.trusted, self.total()),
            self.discrimination(),
            self.f_measure(),
        ]
    }

    /// d = (P(caught) - P(accused) + 1) / 2, which is the mean of the two kinds' accuracies. The interval is Newcombe's.
    fn discrimination(self) -> Estimate {
        let synthetic = Estimate::of_share(self.caught, self.caught + self.missed);
        let real = Estimate::of_share(self.trusted, self.trusted + self.accused);
        let value = (synthetic.value + real.value) / 2.0;
        let below = (synthetic.value - synthetic.least).hypot(real.value - real.least) / 2.0;
        let above = (synthetic.most - synthetic.value).hypot(real.most - real.value) / 2.0;
        Estimate { value, least: value - below, most: value + above }
    }

    /// The harmonic mean of precision and recall. That is 2J / (1 + J) of a plain share J, whose interval it takes.
    fn f_measure(self) -> Estimate {
        let share = Estimate::of_share(self.caught, self.caught + self.missed + self.accused);
        let [value, least, most] = [share.value, share.least, share.most].map(|j| 2.0 * j / (1.0 + j));
        Estimate { value, least, most }
    }
}
