use crate::support::*;

/// The share of the gaps that are within a tenth of the median one.
fn punctuality(times: &[usize]) -> f32 {
    let gaps: Vec<f32> = times.windows(2).map(|pair| (pair[1] - pair[0]) as f32).collect();
    let [usual] = rustle_dsp::quantiles(gaps.clone(), [0.5]);
    gaps.iter().filter(|gap| (*gap / usual - 1.0).abs() <= 0.1).count() as f32 / gaps.len() as f32
}

#[test]
fn a_cut_between_two_levels_has_no_edge() {
    let [soft, loud] = [(1, -30.0), (2, -21.0)].map(|(seed, db)| noise(10.0, seed, |_| db));
    // The silence keeps the walk from ever playing through from one to the other.
    let source = [soft, vec![0.0; 12 * SECOND], loud].concat();
    let [gliding, cutting] = ["on", "off"].map(|glide| {
        let levels = levels(&extend(&source, &[("glide", glide)], 90.0), 0.25);
        assert!(range(&levels) > 7.0, "{glide}: it never crossed");
        largest_step(&levels)
    });
    assert!(gliding < 0.7 * cutting, "{gliding} dB against {cutting}");
}

#[test]
fn a_recording_s_one_gust_does_not_come_back_by_the_clock() {
    let source = noise(30.0, 1, |time_s| -35.0 + 8.0 * (-((time_s - 15.0) / 2.0).powi(2)).exp());
    let [uneven, even] = ["on", "off"].map(|glide| {
        let levels = levels(&extend(&source, &[("glide", glide)], 900.0), 1.0);
        let gust_db = levels.iter().copied().fold(f32::MIN, f32::max) - 4.0;
        let mut gusts: Vec<usize> = (0..levels.len()).filter(|&second| levels[second] > gust_db).collect();
        gusts.dedup_by(|later, earlier| *later < *earlier + 8);
        assert!(gusts.len() > 8, "{glide}: {gusts:?}");
        punctuality(&gusts)
    });
    assert!(even > 0.4 && uneven < 0.5 * even, "{uneven} against {even}");
}
