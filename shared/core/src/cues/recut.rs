//! Imports cues over those of an earlier import, and keeps what the user has made of them.

use super::{Cue, Entry, FreeTakes, Sheet, align, moved};
use anyhow::Result;

/// `new`, with whatever the user has changed from `old` to `edited`.
fn with_edits(new: &Cue, old: &Cue, edited: &Cue) -> Cue {
    fn field<T: PartialEq + Clone>(new: &T, old: &T, edited: &T) -> T {
        if edited == old { new.clone() } else { edited.clone() }
    }
    let mut cue = new.clone();
    cue.seconds = if new.seconds == old.seconds {
        edited.seconds
    } else {
        new.seconds + (edited.seconds - old.seconds)
    };
    cue.force = field(&new.force, &old.force, &edited.force);
    cue.foot = field(&new.foot, &old.foot, &edited.foot);
    cue.kind = field(&new.kind, &old.kind, &edited.kind);
    cue.surface = field(&new.surface, &old.surface, &edited.surface);
    cue.length_s = field(&new.length_s, &old.length_s, &edited.length_s);
    cue
}

/// How far the cue nearest to `time_s` has moved. `moves` are old times and shifts, in order.
fn shift_near(moves: &[(f64, f64)], time_s: f64) -> f64 {
    let next = moves.partition_point(|&(old_s, _)| old_s < time_s);
    let neighbours = &moves[next.saturating_sub(1)..moves.len().min(next + 1)];
    let nearest = neighbours.iter().min_by(|a, b| (a.0 - time_s).abs().total_cmp(&(b.0 - time_s).abs()));
    nearest.map_or(0.0, |&(_, shift_s)| shift_s)
}

impl Sheet {
    /// How far the user has moved the imported cues, as a whole.
    pub fn offset_s(&self) -> f64 {
        let offset_s = |entry: &Entry| Some(entry.cue.seconds - entry.imported.as_ref()?.seconds);
        let mut offsets_s: Vec<f64> = self.entries.iter().filter_map(offset_s).collect();
        offsets_s.sort_by(f64::total_cmp);
        // If most were left where they are, or there are only two, a nudge is not a move of the whole.
        let is_most = |offset_s: &f64| {
            2 * offsets_s.iter().filter(|other| (*other - offset_s).abs() < 0.25).count() > offsets_s.len()
        };
        offsets_s.get(offsets_s.len() / 2).copied().filter(is_most).unwrap_or(0.0)
    }

    /// Puts `new` in place of the cues that were imported before. One that is still there keeps its take and its edits,
    /// wherever it now is, and one that the user deleted stays deleted. The user's own move with their neighbours.
    pub fn import(&mut self, new: &[Cue]) -> Result<()> {
        let mut new = new.to_vec();
        new.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let kept =
            self.entries.iter().filter_map(|entry| Some((entry.imported.clone()?, Some(entry.clone()))));
        let mut earlier: Vec<(Cue, Option<Entry>)> =
            kept.chain(self.deleted.iter().map(|cue| (cue.clone(), None))).collect();
        earlier.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
        let (old, old_entries): (Vec<Cue>, Vec<Option<Entry>>) = earlier.into_iter().unzip();

        let (offset_s, mut takes) = (self.offset_s(), FreeTakes::of(&self.entries));
        let (mut entries, mut deleted, mut moves) = (Vec::new(), Vec::new(), Vec::new());
        for (partner, cue) in align::partners(&old, &new).into_iter().zip(new) {
            match partner.map(|place| (&old[place], &old_entries[place])) {
                Some((old, Some(entry))) => {
                    moves.push((entry.cue.seconds, cue.seconds - old.seconds));
                    entries.push(Entry {
                        cue: with_edits(&cue, old, &entry.cue),
                        take: entry.take,
                        imported: Some(cue),
                    });
                }
                Some((_, None)) => deleted.push(cue),
                None => entries.push(Entry {
                    take: takes.at(cue.seconds),
                    cue: moved(&cue, offset_s),
                    imported: Some(cue),
                }),
            }
        }
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        for own in self.entries.iter().filter(|entry| entry.imported.is_none()) {
            entries.push(Entry { cue: moved(&own.cue, shift_near(&moves, own.cue.seconds)), ..own.clone() });
        }
        self.change(|sheet| {
            sheet.entries = entries;
            sheet.deleted = deleted;
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;
    use std::collections::HashSet;

    /// On frames at 24 a second, as an editor's markers are.
    fn walk(random: &mut Random, count: usize) -> Vec<Cue> {
        let mut frame = 0;
        let step = |_| {
            frame += 11 + random.index(5);
            Cue::at(frame as f64 / 24.0)
        };
        (0..count).map(step).collect()
    }

    fn find(sheet: &Sheet, take: u64) -> Option<&Cue> {
        sheet.entries().iter().find(|entry| entry.take == take).map(|entry| &entry.cue)
    }

    #[test]
    fn a_recut_keeps_takes_and_edits() {
        for seed in 0..40 {
            let mut random = Random::new(seed);
            let old = walk(&mut random, 60);
            let mut sheet = Sheet::default();
            sheet.import(&old).unwrap();
            let takes: Vec<u64> = sheet.entries().iter().map(|entry| entry.take).collect();
            let nudge = |cue: &mut Cue| {
                cue.seconds += 0.04;
                cue.surface = "wood".into();
            };
            sheet.edit(&HashSet::from([takes[40]]), nudge).unwrap();
            sheet.delete(&HashSet::from([takes[45]]));
            let own = sheet.add([Cue::at(old[50].seconds + 0.1)]).unwrap()[0];
            let edited = sheet.clone();
            sheet.import(&old).unwrap();
            assert_eq!(sheet, edited);

            // Five steps are cut out, with some frames more or less, and one step is moved alone.
            let cut_s = old[25].seconds - old[20].seconds + (6.5 + random.index(3) as f64) / 24.0 - 0.5;
            let mut new: Vec<Cue> =
                old[..20].iter().cloned().chain(old[25..].iter().map(|cue| moved(cue, -cut_s))).collect();
            new[5].seconds += 0.125;
            sheet.import(&new).unwrap();

            assert_eq!(sheet.entries().len(), 55);
            for (place, (cue, &take)) in old.iter().zip(&takes).enumerate() {
                let shift_s = match place {
                    20..25 | 45 => None,
                    5 => Some(0.125),
                    40 => Some(0.04 - cut_s),
                    ..20 => Some(0.0),
                    _ => Some(-cut_s),
                };
                let in_ms = |shift_s: f64| (1e3 * shift_s + 0.25).round();
                assert_eq!(
                    find(&sheet, take).map(|now| in_ms(now.seconds - cue.seconds)),
                    shift_s.map(in_ms),
                    "{place} of {seed}"
                );
            }
            assert_eq!(find(&sheet, takes[40]).unwrap().surface, "wood");
            assert!((find(&sheet, own).unwrap().seconds - (old[50].seconds + 0.1 - cut_s)).abs() < 1e-6);
        }
    }

    #[test]
    fn new_cues_join_an_import_that_was_moved_as_a_whole() {
        let cues = walk(&mut Random::new(1), 9);
        let mut sheet = Sheet::default();
        sheet.import(&cues[..6]).unwrap();
        let all = sheet.entries().iter().map(|entry| entry.take).collect();
        sheet.edit(&all, |cue| cue.seconds += 100.0).unwrap();
        sheet.import(&cues).unwrap();
        assert_eq!(sheet.entries().len(), 9);
        assert!(sheet.cues().zip(&cues).all(|(now, cue)| (now.seconds - cue.seconds - 100.0).abs() < 1e-9));
    }

    #[test]
    fn cues_at_one_time_are_different_takes_and_too_many_change_nothing() {
        let mut sheet = Sheet::default();
        let takes = sheet.add(vec![Cue::at(1.0); super::super::MAX_CUES]).unwrap();
        assert_eq!(takes.iter().collect::<HashSet<_>>().len(), takes.len());
        assert!(sheet.add([Cue::at(2.0)]).is_err());
        assert_eq!(sheet.entries().len(), takes.len());
    }
}
