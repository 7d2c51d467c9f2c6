//! What voices play: the recordings end to end on one line of time, and all that a walk asks about it.

use crate::compare::{cell_at, difference, quantile};
use crate::describe::{BANDS, CELL_S, Cell, DESCRIPTORS, Spectrum, decibels};
use crate::grains::{self, Grain, MFCCS};
use crate::model::{Model, without};
use crate::recording::{MIN_SECONDS, Recording};
use anyhow::{Result, ensure};
use rustle_core::Job;
use rustle_dsp::kd_tree::KdTree;
use rustle_dsp::{db_to_gain, dot};
use rustle_files::layout::Layout;
use std::sync::Arc;

/// Timbre is the mean spectrum of this many cells.
pub const WINDOW: usize = 4;
const DEPTH_DB: f32 = 70.0;
/// The output's mean power in the measured bands, unless that would take its peak too high.
const LEVEL_DB: f32 = -22.0;
const PEAK_DB: f32 = -3.5;
/// Less than this is heard to repeat.
const ENOUGH_S: f64 = 8.0;
/// Scraps between stretches that are kept out are not played, if there is anything longer.
const SCRAP_S: f64 = 0.35;

/// One cell.
#[derive(Clone, Default)]
pub(crate) struct Spot {
    /// The timbre of the window that starts here, in dB.
    pub timbre: Spectrum,
    pub recording: usize,
    pub grain: usize,
    /// The playable stretch that it is in, if any.
    pub room: Option<[f64; 2]>,
    #[cfg(feature = "editor")]
    pub peak: f32,
}

pub struct Sound {
    /// Each with the time at which it starts.
    pub(crate) recordings: Vec<(f64, Arc<Recording>)>,
    pub(crate) spots: Vec<Spot>,
    /// The cells that may play, and their length in all.
    pub(crate) open: Vec<usize>,
    pub(crate) open_s: f64,
    /// Those that are kept out too.
    pub(crate) grains: Vec<Grain>,
    /// Both have only the grains that may play.
    pub(crate) by_descriptors: KdTree<{ DESCRIPTORS.len() }>,
    pub(crate) by_mfccs: KdTree<MFCCS>,
    /// The cells where a note may start.
    pub(crate) starts: Vec<usize>,
    /// A large but usual change from one window to the next, and the variance of all windows, in dB².
    pub(crate) step: f32,
    pub(crate) variance: f32,
    /// The grain length that suits it.
    pub(crate) grain_s: f64,
    pub(crate) gain: f32,
    pub(crate) surround: Option<(usize, Layout)>,
    pub(crate) hint: Option<String>,
    /// Stretches that are unlike the rest, and are not yet kept out.
    pub outliers: Vec<[f64; 2]>,
}

impl Sound {
    pub(crate) fn new(recordings: Vec<Arc<Recording>>, model: &Model, job: &Job) -> Result<Self> {
        let (recordings, cells, stretches) = lay_out(recordings);
        let floor_db = decibels(cells.iter().flat_map(|cell| cell.power).fold(0.0, f32::max)) - DEPTH_DB;
        let grains = grains::cut(&stretches, &cells, floor_db);
        let mut rooms = without(&stretches, &model.kept_out);
        let longest_s = rooms.iter().map(|[start, end]| end - start).fold(0.0, f64::max);
        let is_whole = |room: &[f64; 2]| {
            stretches
                .binary_search_by(|other| other[0].total_cmp(&room[0]))
                .is_ok_and(|at| stretches[at] == *room)
        };
        rooms.retain(|room| {
            room[1] - room[0] >= if is_whole(room) { MIN_SECONDS } else { SCRAP_S }.min(longest_s)
        });
        ensure!(
            recordings.is_empty() || longest_s >= 0.5 * MIN_SECONDS,
            if model.kept_out.is_empty() {
                "the recording is too short, once its silence is left out"
            } else {
                "all of the recording is kept out"
            }
        );
        job.report(0.3)?;

        let mut spots = spots(&recordings, &cells, &grains, floor_db);
        for &room in &rooms {
            spots[cell_at(room[0])..=cell_at(room[1] - 1e-5)]
                .iter_mut()
                .for_each(|spot| spot.room = Some(room));
        }
        let open: Vec<usize> = (0..spots.len()).filter(|&cell| spots[cell].room.is_some()).collect();
        let open_s = rooms.iter().map(|[start, end]| end - start).sum();
        let playing =
            || grains.iter().enumerate().filter(|(_, grain)| spots[cell_at(grain.middle_s())].room.is_some());
        let by_descriptors = KdTree::new(playing().map(|(index, grain)| (index, grain.descriptors)));
        let by_mfccs = KdTree::new(playing().map(|(index, grain)| (index, grain.mfccs)));
        job.report(0.6)?;
        let outliers = grains::outliers(&grains, &by_descriptors).into_iter().map(|index| grains[index].span);
        let outliers = without(&outliers.collect::<Vec<_>>(), &model.kept_out);

        let surround = recordings.first().and_then(|first| first.1.surround);
        let is_alike = recordings.iter().all(|(_, recording)| recording.surround == surround);
        let hint = if open_s < ENOUGH_S && !open.is_empty() {
            let decimals = if open_s < 0.1 { 2 } else { 1 };
            Some(format!(
                "With only {open_s:.decimals$} s to draw on, it will repeat. Use 20 s or more, or raise Pitch Variation."
            ))
        } else {
            (!is_alike).then(|| "The recordings have different channels, so they play in stereo.".to_owned())
        };
        let mut sound = Self {
            starts: Vec::new(),
            step: 0.0,
            variance: 0.0,
            grain_s: 0.0,
            gain: gain(&recordings, &open, &cells),
            surround: surround.filter(|_| is_alike),
            recordings,
            spots,
            open,
            open_s,
            grains,
            by_descriptors,
            by_mfccs,
            hint,
            outliers,
        };
        sound.measure_change();
        sound.starts = sound.choose_starts(model, &cells);
        Ok(sound)
    }

    fn measure_change(&mut self) {
        let change = |cells: usize, share: f32| {
            let later = |&cell: &usize| {
                let other =
                    self.spots.get(cell + cells).filter(|other| other.room == self.spots[cell].room)?;
                Some(difference(&self.spots[cell].timbre, &other.timbre))
            };
            quantile(self.open.iter().filter_map(later).collect(), share)
        };
        let timbres = || self.open.iter().map(|&cell| &self.spots[cell].timbre);
        let count = self.open.len().max(1) as f32;
        let mean = std::array::from_fn(|band| timbres().map(|timbre| timbre[band]).sum::<f32>() / count);
        // Timbre that keeps moving one way has slow events, such as waves, which need longer grains.
        let drift = (change(4 * WINDOW, 0.5) / change(WINDOW, 0.5).max(0.01)).sqrt().clamp(1.0, 2.0);
        (self.step, self.variance, self.grain_s) = (
            change(WINDOW + 1, 0.85).max(0.1),
            (timbres().map(|timbre| difference(timbre, &mean)).sum::<f32>() / count).max(0.1),
            (grains::GRAIN_S * f64::from(drift)).min((self.open_s / 12.0).max(0.25)),
        );
    }

    /// The user's start, or else the cells of ordinary level, so that a note neither startles nor seems silent.
    fn choose_starts(&self, model: &Model, cells: &[Cell]) -> Vec<usize> {
        if let Some(start_s) = model.start_s {
            return self
                .open
                .iter()
                .copied()
                .min_by_key(|cell| cell.abs_diff(cell_at(start_s)))
                .into_iter()
                .collect();
        }
        let levels: Vec<f32> = self.open.iter().map(|&cell| cells[cell].level_db()).collect();
        let mean_db =
            decibels(levels.iter().map(|db| db_to_gain(2.0 * db)).sum::<f32>() / levels.len().max(1) as f32);
        let audible = levels.iter().copied().filter(|&db| db > mean_db - DEPTH_DB);
        let usual_db = mean_db.min(quantile(audible.clone().collect(), 0.8));
        let reach = quantile(audible.map(|db| (db - usual_db).abs()).collect(), 0.25).max(1.0);
        self.open
            .iter()
            .zip(levels)
            .filter(|(_, db)| (db - usual_db).abs() <= reach)
            .map(|(&cell, _)| cell)
            .collect()
    }

    pub(crate) fn spot(&self, time_s: f64) -> &Spot {
        &self.spots[cell_at(time_s).min(self.spots.len() - 1)]
    }

    pub(crate) fn grain(&self, time_s: f64) -> &Grain {
        &self.grains[self.spot(time_s).grain]
    }

    /// The recording that sounds at a time, and when it starts.
    pub(crate) fn recording(&self, time_s: f64) -> (f64, &Recording) {
        let (start_s, recording) = &self.recordings[self.spot(time_s).recording];
        (*start_s, recording)
    }

    pub(crate) fn has_recordings_of(&self, other: &Self) -> bool {
        self.recordings.len() == other.recordings.len()
            && self.recordings.iter().zip(&other.recordings).all(|(a, b)| Arc::ptr_eq(&a.1, &b.1))
    }
}

type Placed = Vec<(f64, Arc<Recording>)>;

/// Puts the recordings end to end, with their levels relative to the highest peak of all.
fn lay_out(recordings: Vec<Arc<Recording>>) -> (Placed, Vec<Cell>, Vec<[f64; 2]>) {
    let top = recordings.iter().map(|recording| recording.peak).fold(0.0, f32::max);
    let (mut placed, mut cells, mut stretches) = (Vec::new(), Vec::<Cell>::new(), Vec::new());
    for recording in recordings {
        let (start_s, share) = (cells.len() as f64 * CELL_S, recording.peak / top);
        cells.extend(recording.cells.iter().map(|&Cell { power, mut descriptors, peak }| {
            descriptors[0] += decibels(share * share);
            Cell { power: power.map(|power| power * share * share), descriptors, peak: peak * share }
        }));
        stretches.extend(recording.stretches.iter().map(|span| span.map(|time_s| start_s + time_s)));
        placed.push((start_s, recording));
    }
    (placed, cells, stretches)
}

fn spots(recordings: &Placed, cells: &[Cell], grains: &[Grain], floor_db: f32) -> Vec<Spot> {
    let spot = |recording: usize, cell: usize, end: usize| {
        let window = &cells[cell..end.min(cell + WINDOW)];
        let level = |band: usize| {
            decibels(window.iter().map(|cell| cell.power[band]).sum::<f32>() / window.len() as f32)
        };
        Spot {
            timbre: std::array::from_fn(|band| level(band).max(floor_db)),
            recording,
            grain: grains.partition_point(|grain| cell_at(grain.span[0]) <= cell).saturating_sub(1),
            room: None,
            #[cfg(feature = "editor")]
            peak: cells[cell].peak,
        }
    };
    let each = recordings.iter().enumerate().flat_map(|(index, (start_s, recording))| {
        let own = cell_at(*start_s)..cell_at(*start_s) + recording.cells.len();
        own.clone().map(move |cell| (index, cell, own.end))
    });
    each.map(|(recording, cell, end)| spot(recording, cell, end)).collect()
}

/// What brings the cells that play to the suite's level.
fn gain(recordings: &Placed, open: &[usize], cells: &[Cell]) -> f32 {
    let most =
        |value: fn(&Recording) -> f32| recordings.iter().map(|placed| value(&placed.1)).fold(1e-9, f32::max);
    let power = open.iter().map(|&cell| dot(&cells[cell].power, &[1.0; BANDS])).sum::<f32>()
        / open.len().max(1) as f32;
    let peak = open.iter().map(|&cell| cells[cell].peak).fold(1e-5, f32::max)
        * most(|recording| recording.overshoot);
    db_to_gain(LEVEL_DB - decibels(power)).min(db_to_gain(PEAK_DB) / peak) / most(|recording| recording.peak)
}
