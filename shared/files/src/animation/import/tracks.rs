//! Joins the tracks of single points, which may each have missed frames, into one animation.

use crate::animation::{Animation, Point, check_size};
use crate::notes;
use anyhow::{Result, ensure};

/// Where one point was seen, in order of time.
#[derive(Clone, Default)]
pub struct Track {
    /// That of its object, for a note.
    pub name: String,
    pub seen: Vec<(f64, Point)>,
}

impl Track {
    pub fn is_still(&self) -> bool {
        self.seen.iter().all(|(_, point)| *point == self.seen[0].1)
    }

    /// On a straight line across a gap, and held before the first sighting and after the last.
    /// `passed` counts the sightings up to an earlier stamp, and is moved on.
    fn at(&self, stamp: f64, passed: &mut usize) -> Point {
        *passed += self.seen[*passed..].iter().take_while(|(own, _)| *own <= stamp).count();
        let (from_stamp, from) = self.seen[passed.saturating_sub(1)];
        match self.seen.get(*passed).filter(|_| from_stamp < stamp) {
            Some((to_stamp, to)) => {
                let share = ((stamp - from_stamp) / (to_stamp - from_stamp)) as f32;
                std::array::from_fn(|axis| from[axis] + share * (to[axis] - from[axis]))
            }
            None => from,
        }
    }
}

/// A frame in which no point was seen is left out, which keeps the arc of a flight across it.
pub fn join(mut tracks: Vec<Track>, origin: f64) -> Result<Animation> {
    tracks.retain(|track| !track.seen.is_empty());
    ensure!(!tracks.is_empty(), "there are no rows of a time and x, y and z");
    let mut stamps: Vec<f64> = tracks.iter().flat_map(|track| &track.seen).map(|seen| seen.0).collect();
    let sightings = stamps.len();
    stamps.sort_unstable_by(f64::total_cmp);
    stamps.dedup();
    check_size(tracks.len(), stamps.len())?;
    let missed = tracks.len() * stamps.len() - sightings;
    if missed > 0 {
        notes::say(format!(
            "{missed} of its {} positions are missing, and are filled in from the frames around them",
            missed + sightings
        ));
    }
    let (mut positions, mut passed) = (Vec::with_capacity(sightings + missed), vec![0; tracks.len()]);
    for &stamp in &stamps {
        positions.extend(tracks.iter().zip(&mut passed).map(|(track, passed)| track.at(stamp, passed)));
    }
    stamps.iter_mut().for_each(|stamp| *stamp -= origin);
    ensure!(stamps.is_sorted_by(|a, b| a < b), "its times are too close together to tell apart");
    Ok(Animation { stamps, positions, ..Animation::default() })
}
