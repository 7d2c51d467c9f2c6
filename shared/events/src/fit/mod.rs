//! Fits a take as parameters: atoms by matching pursuit, and the levels of what they leave.

mod low_cut;
mod pursuit;
mod remainder;
mod search;
mod whiten;

use crate::cuts;
use crate::event::{Atom, Body, Event, Take};
use crate::noise::CELL_S;

pub const FIT_RATE: u32 = 44_100;

impl Take {
    /// `samples` are mono at [`FIT_RATE`], and begin with the take's first contact.
    pub fn fitted(samples: &[f32], max_atoms: usize) -> Self {
        let (mut atoms, remainder) = pursuit::decompose(samples, max_atoms);
        atoms.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        let explained: Vec<f32> = remainder
            .iter()
            .zip(samples.iter().chain(std::iter::repeat(&0.0)))
            .map(|(left, x)| x - left)
            .collect();
        let levels = remainder::Levels::new(samples, &explained, &remainder);
        let mut atoms = &atoms[..];
        let mut events = Vec::new();
        for (start, outline) in cuts::outlines(samples, FIT_RATE) {
            let own;
            (own, atoms) =
                atoms.split_at(atoms.partition_point(|atom| atom.start_s < outline.start_s + outline.gap_s));
            let own =
                own.iter().map(|atom| Atom { start_s: (atom.start_s - outline.start_s).max(0.0), ..*atom });
            let noise = levels.cells(start, (outline.gap_s / CELL_S).ceil() as usize);
            events.push(Event { outline, body: Body::Fitted { atoms: own.collect(), noise } });
        }
        Self { events, low_cut_hz: Some(low_cut::corner_hz(samples, &explained)) }
    }
}
