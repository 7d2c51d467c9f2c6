//! Shuffled rounds, in which nothing comes twice in a row.

use rustle_dsp::random::Random;

/// Which of `count` things comes at a turn. Each round has them all once.
pub fn pick(random: &Random, turn: u32, count: usize) -> usize {
    let (round, place) = (u64::from(turn) / count as u64, turn as usize % count);
    let nth = |round: u64, place: usize| {
        let key = |index: usize| random.branch(if count > 2 { round } else { 0 }).branch(index as u64).bits();
        (0..count)
            .find(|&index| (0..count).filter(|&other| key(other) < key(index)).count() == place)
            .unwrap_or(0)
    };
    // If a round would open with the last one's end, its first two change places.
    let repeats = count > 2 && round > 0 && place < 2 && nth(round, 0) == nth(round - 1, count - 1);
    nth(round, if repeats { 1 - place } else { place })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_round_has_everything_and_nothing_comes_twice_in_a_row() {
        for count in 2..9 {
            let picks: Vec<usize> =
                (0..40 * count as u32).map(|turn| pick(&Random::new(3), turn, count)).collect();
            assert!(picks.windows(2).all(|pair| pair[0] != pair[1]));
            assert!(picks.chunks(count).all(|round| (0..count).all(|index| round.contains(&index))));
        }
    }
}
