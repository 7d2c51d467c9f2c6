//! One knocking action, drawn from the styles and bent to what the user has fixed. Nothing here allocates.

pub use crate::params::Hand;
use crate::params::{Params, Timing};
pub use crate::rhythm::{Hit, LEVELS_DB, MAX_GAP_S, MAX_KNOCKS, MIN_GAP_S};
use crate::rhythm::{mean_and_irregularity, slope_db_per_s};
use crate::style::{self, NEUTRAL, PLACES, Style};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// The most that a drawn slope changes the level over an action.
const MAX_SWELL_DB: f32 = 15.0;
/// At the usual Variation, the standard deviations of a gap's logarithm and of a knock's level.
const TIME_JITTER: f32 = 0.06;
const LEVEL_JITTER_DB: f32 = 0.7;
/// What full Intensity adds: to the count as a share, to the rate in octaves, and to the force in dB.
const INTENSITY: [f32; 3] = [0.35, 0.3, 4.0];

#[derive(Clone)]
pub struct Action {
    pub(crate) hits: [Hit; MAX_KNOCKS],
    pub(crate) count: usize,
    /// When the next action would start.
    pub period_s: f32,
    pub force_db: f32,
    pub hand: Hand,
    /// The style that its phrase and hand are from.
    pub style: usize,
}

impl Default for Action {
    fn default() -> Self {
        Self {
            hits: [Hit::default(); MAX_KNOCKS],
            count: 0,
            period_s: 0.0,
            force_db: 0.0,
            hand: Hand::Knuckle,
            style: 0,
        }
    }
}

/// The index that `share`, from 0 to 1, falls on when the weights are laid end to end.
fn pick(weights: &[f32], share: f32) -> usize {
    let mut left = share * weights.iter().sum::<f32>();
    weights
        .iter()
        .position(|weight| {
            left -= weight;
            left < 0.0
        })
        .unwrap_or(0)
}

/// The chosen emotion, or the key's.
pub(crate) fn emotion(styles: &[Style], params: &Params, key: u8) -> usize {
    if params.keys {
        return (i32::from(key) - 60).rem_euclid(styles.len() as i32) as usize;
    }
    if params.emotion < styles.len() { params.emotion } else { NEUTRAL }
}

/// Its place on the pad, with the offsets. A label of the user's has neutral's.
pub(crate) fn place(emotion: usize, params: &Params) -> [f32; 2] {
    let [x, y] = PLACES.get(emotion).unwrap_or(&PLACES[NEUTRAL]);
    [x + params.valence / 100.0, y + params.arousal / 100.0].map(|at| at.clamp(-1.0, 1.0))
}

/// The style at one of the pad's corners. A chosen label of the user's stands in neutral's place.
pub(crate) fn style_at(corner: usize, emotion: usize) -> usize {
    if corner == NEUTRAL && emotion >= PLACES.len() { emotion } else { corner }
}

/// The emotion that has the largest share once the offsets are added, and that share.
pub(crate) fn prevailing(emotion: usize, params: &Params) -> (usize, f32) {
    let shares = style::shares(place(emotion, params));
    let corner = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(NEUTRAL);
    (style_at(corner, emotion), shares[corner])
}

/// What an action is before its knocks are placed. `None` leaves the phrase's own.
struct Outline {
    count: f32,
    rate_hz: Option<f32>,
    irregularity: Option<f32>,
    slope_db_per_s: Option<f32>,
}

impl Action {
    pub fn hits(&self) -> &[Hit] {
        &self.hits[..self.count]
    }

    /// A `rhythm` that is not empty takes the place of the styles' phrases.
    pub(crate) fn draw(
        styles: &[Style],
        rhythm: &[Hit],
        params: &Params,
        key: u8,
        random: &mut Random,
    ) -> Self {
        let emotion = emotion(styles, params, key);
        let spread = params.spread();
        let intensity = params.intensity / 50.0 - 1.0;
        let index = |corner: usize| style_at(corner, emotion);
        let shares = style::shares(place(emotion, params));
        let chances = [0; 5].map(|_| spread * random.bell().clamp(-2.0, 2.0));
        let [count, rate_hz, irregularity, slope, force_db] = std::array::from_fn(|feature| {
            let drawn = |corner: usize| {
                let [mean, deviation] = styles[index(corner)].features()[feature];
                shares[corner] * (mean + deviation * chances[feature])
            };
            (0..shares.len()).map(drawn).sum::<f32>()
        });
        let style = index(pick(&shares, random.unit()));
        let hand = params.hand.unwrap_or(Hand::ALL[pick(&styles[style].hands, random.branch(0).unit())]);
        let force_db = (force_db + INTENSITY[2] * intensity).clamp(*LEVELS_DB.start(), *LEVELS_DB.end());
        let mut action = Self { force_db, hand, style, ..Self::default() };
        if params.timing == Timing::Single {
            action.hits[0].level_db = spread * LEVEL_JITTER_DB * random.bell();
            action.count = 1;
        } else if rhythm.is_empty() {
            let outline = Outline {
                count: count * (1.0 + INTENSITY[0] * intensity)
                    + spread.min(1.0) * 0.5 * styles[style].count[1].min(1.0) * (random.unit() - 0.5),
                rate_hz: Some((rate_hz * (INTENSITY[1] * intensity).pinned_exp2()).max(1.0 / MAX_GAP_S)),
                irregularity: Some(irregularity.max(0.0)),
                slope_db_per_s: Some(slope),
            };
            action.perform(&styles[style], outline.fixed(params), params, random);
        } else {
            action.repeat(rhythm, params, random);
        }
        action
    }

    fn perform(&mut self, style: &Style, outline: Outline, params: &Params, random: &mut Random) {
        let misfits = style
            .phrases
            .iter()
            .map(|phrase| (phrase.len().abs_diff(outline.count as usize), random.bits(), phrase));
        let Some((.., phrase)) = misfits.min_by_key(|&(misfit, chance, _)| (misfit, chance)) else { return };
        // Even gaps need some unevenness to be scaled up from.
        let knocks = phrase.iter().cycle().map(|[gap, accent]| {
            [
                gap * (TIME_JITTER * random.spread()).pinned_exp(),
                accent + params.spread() * LEVEL_JITTER_DB * random.bell(),
            ]
        });
        self.place(knocks, &outline, params);
    }

    fn repeat(&mut self, rhythm: &[Hit], params: &Params, random: &mut Random) {
        let (first, last) = (rhythm[0], rhythm[rhythm.len() - 1]);
        let pause_s = 2.0 * (last.time_s - first.time_s + 0.25) / rhythm.len() as f32;
        let knock = |(index, hit): (usize, &Hit)| {
            [rhythm.get(index + 1).map_or(pause_s, |next| next.time_s - hit.time_s), hit.level_db]
        };
        let knocks = rhythm
            .iter()
            .enumerate()
            .map(knock)
            .cycle()
            .map(|[gap, level]| [gap, level + params.spread() * LEVEL_JITTER_DB * random.bell()]);
        let outline =
            Outline { count: rhythm.len() as f32, rate_hz: None, irregularity: None, slope_db_per_s: None };
        self.place(knocks, &outline.fixed(params), params);
        self.hits.iter_mut().for_each(|hit| hit.time_s += first.time_s);
    }

    /// `knocks` are each one's gap and level.
    fn place(&mut self, knocks: impl Iterator<Item = [f32; 2]>, outline: &Outline, params: &Params) {
        let (mut gaps, count) = ([0.0; MAX_KNOCKS], outline.count as usize);
        for ((gap, hit), knock) in gaps.iter_mut().zip(&mut self.hits).zip(knocks).take(count) {
            [*gap, hit.level_db] = knock;
        }
        let (gaps, hits) = (&mut gaps[..count], &mut self.hits[..count]);
        let (mean, irregularity) = mean_and_irregularity(&gaps[..(count - 1).max(1)]);
        let mean_s = outline.rate_hz.map_or(mean, f32::recip).clamp(MIN_GAP_S, MAX_GAP_S);
        let stretch = outline.irregularity.map_or(1.0, |wanted| wanted / (irregularity + 1e-6));
        // The shortest gap limits how uneven they can be at this rate.
        let shortest = gaps[..count - 1].iter().fold(1.0, |least, gap| (gap / mean).min(least));
        let stretch = stretch.min((1.0 - MIN_GAP_S / mean_s) / (1.0 - shortest + 1e-9));
        let mut time_s = 0.0;
        for (index, (gap, hit)) in gaps.iter().zip(hits.iter_mut()).enumerate() {
            hit.time_s = time_s;
            time_s += (mean_s * (1.0 + (gap / mean - 1.0) * if index + 1 < count { stretch } else { 1.0 }))
                .max(MIN_GAP_S);
        }
        let length_s = hits[count - 1].time_s.max(1e-3);
        let drawn = outline.slope_db_per_s.map(|slope| (slope * length_s).clamp(-MAX_SWELL_DB, MAX_SWELL_DB));
        if let Some(swell_db) = params.crescendo_db().or(drawn) {
            let slope = swell_db / length_s - slope_db_per_s(hits);
            let top = hits.iter().map(|hit| hit.level_db + slope * hit.time_s).fold(f32::MIN, f32::max);
            hits.iter_mut().for_each(|hit| hit.level_db += slope * hit.time_s - top);
        }
        hits.iter_mut()
            .for_each(|hit| hit.level_db = hit.level_db.clamp(*LEVELS_DB.start(), *LEVELS_DB.end()));
        (self.count, self.period_s) = (count, time_s);
    }
}

impl Outline {
    /// With what the user has fixed, and a whole count.
    fn fixed(self, params: &Params) -> Self {
        let given = |value: f32| (value > 0.0).then_some(value);
        let (rate_hz, duration_s) = (given(params.rate).or(self.rate_hz), given(params.duration));
        let filling =
            duration_s.zip(rate_hz).map(|(duration_s, rate_hz)| 1.0 + (duration_s * rate_hz).max(1.0));
        let count =
            given(params.count).or(filling).unwrap_or(self.count).round().clamp(1.0, MAX_KNOCKS as f32);
        Self {
            count,
            rate_hz: duration_s
                .filter(|_| count > 1.0)
                .map(|duration_s| (count - 1.0) / duration_s)
                .or(rate_hz),
            irregularity: (params.regularity >= 0.0)
                .then_some(params.regularity)
                .map(|percent| 1.0 - percent / 100.0)
                .or(self.irregularity),
            ..self
        }
    }
}
