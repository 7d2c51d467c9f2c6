//! How someone knocks: the spread of each feature over their actions, and their phrases.

use crate::rhythm::{MAX_GAP_S, MAX_KNOCKS};
use serde::{Deserialize, Serialize};

pub const NEUTRAL: usize = 3;
pub const MAX_PHRASES: usize = 32;
/// Where each emotion is on the pad: valence and arousal, from -1 to 1.
pub const PLACES: [[f32; 2]; 5] = [[-0.8, 0.55], [-0.1, 0.8], [0.8, 0.3], [0.0, 0.0], [-0.55, -0.7]];

/// A mean and a standard deviation.
pub type Spread = [f32; 2];
/// For each knock, the time to the next on any scale, and its accent in dB. It goes round.
pub type Phrase = Vec<[f32; 2]>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Style {
    pub name: String,
    pub count: Spread,
    /// One over the mean gap.
    pub rate_hz: Spread,
    /// The standard deviation of an action's gaps over their mean.
    pub irregularity: Spread,
    pub slope_db_per_s: Spread,
    /// The loudest knock, against an angry one.
    pub force_db: Spread,
    /// The chances of knuckle, fist and palm.
    pub hands: [f32; 3],
    pub phrases: Vec<Phrase>,
}

impl Style {
    pub fn features(&self) -> [Spread; 5] {
        [self.count, self.rate_hz, self.irregularity, self.slope_db_per_s, self.force_db]
    }

    pub(crate) fn is_possible(&self) -> bool {
        let is_knock =
            |&[gap, accent]: &[f32; 2]| (0.001..=100.0 * MAX_GAP_S).contains(&gap) && accent.abs() <= 60.0;
        let is_phrase =
            |phrase: &Phrase| (1..=MAX_KNOCKS).contains(&phrase.len()) && phrase.iter().all(is_knock);
        self.name.len() <= 255
            && self.features().as_flattened().iter().all(|x| x.abs() <= 1000.0)
            && self.hands.iter().all(|chance| (0.0..=1.0).contains(chance))
            && (1..=MAX_PHRASES).contains(&self.phrases.len())
            && self.phrases.iter().all(is_phrase)
    }
}

/// From a grid on which `x` is a knock, `X` a harder one and `.` a rest.
fn phrase(grid: &str) -> Phrase {
    let mut knocks = Phrase::new();
    for step in grid.chars() {
        match knocks.last_mut() {
            Some([gap, _]) if step == '.' => *gap += 1.0,
            _ => knocks.push([1.0, if step == 'X' { 0.0 } else { -3.0 }]),
        }
    }
    knocks
}

/// In the order of the parameter's choices. They are designed, and untested with listeners.
pub fn designed() -> Vec<Style> {
    let style = |name: &str,
                 [count, rate_hz, irregularity, slope_db_per_s, force_db]: [Spread; 5],
                 hands,
                 grids: &str| Style {
        name: name.to_owned(),
        count,
        rate_hz,
        irregularity,
        slope_db_per_s,
        force_db,
        hands,
        phrases: grids.split(' ').map(phrase).collect(),
    };
    vec![
        style("anger", [[6.5, 1.2], [5.8, 0.5], [0.06, 0.02], [2.0, 1.5], [0.0, 0.5]], [0.0, 0.8, 0.2], "X"),
        style(
            "fear",
            [[10.0, 1.3], [7.0, 0.5], [0.58, 0.06], [1.0, 1.0], [-3.0, 0.8]],
            [0.75, 0.0, 0.25],
            "XxX..xxXX.. XxxX..XxxX.. XxX..XxX..XxX.. XxxX..xXxxX.. XxxxX..XxxxX.. XxX..XxX..xXxX.. XxxX..XxX..XxxX.. XxxX..XxxX..XxxX..",
        ),
        style(
            "happiness",
            [[5.8, 0.9], [4.3, 0.35], [0.36, 0.04], [0.5, 1.0], [-5.0, 0.8]],
            [1.0, 0.0, 0.0],
            "X.xxX... X.xxX.X... xxX.xxX... X.xX.xX.X... X.xX.xX... X.xxX.x...X.X... xxX.xxX.X... X.xxX.xxX...",
        ),
        style(
            "neutral",
            [[3.6, 0.5], [4.1, 0.3], [0.03, 0.015], [0.0, 1.0], [-6.0, 0.8]],
            [1.0, 0.0, 0.0],
            "X",
        ),
        style(
            "sadness",
            [[3.1, 0.4], [1.7, 0.2], [0.09, 0.04], [-5.0, 1.3], [-10.5, 0.8]],
            [1.0, 0.0, 0.0],
            "X",
        ),
    ]
}

/// The emotions' shares at a place on the pad. On an emotion, it has them all.
pub fn shares([x, y]: [f32; 2]) -> [f32; 5] {
    let weights = PLACES.map(|[own_x, own_y]| ((x - own_x).powi(2) + (y - own_y).powi(2) + 1e-9).powi(-2));
    weights.map(|weight| weight / weights.iter().sum::<f32>())
}
