//! Makes fitted takes those of another object of the same kind, so that they can no longer rebuild their recordings.

use crate::event::{Atom, Body, Take};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// Frequencies move by a smooth random curve with this standard deviation in octaves. More puts the cancelling of close
/// atoms out, which smears attacks.
const DEVIATION: f32 = 0.05;
const KNOTS_PER_OCTAVE: f32 = 2.0;

/// Its start moves by up to half a cycle, to where it stays in phase with the other atoms of its partial.
fn retuned(atom: Atom, hz: f32) -> Atom {
    let in_phase_s = atom.start_s * atom.hz / hz;
    let half_cycles = (2.0 * hz * (atom.start_s - in_phase_s)).round().max((-2.0 * hz * in_phase_s).ceil());
    Atom {
        start_s: (in_phase_s + 0.5 * half_cycles / hz).max(0.0),
        hz,
        amplitude: if half_cycles % 2.0 == 0.0 { atom.amplitude } else { -atom.amplitude },
        ..atom
    }
}

impl Take {
    /// Takes that are warped with the same `curve` are still of one object.
    #[must_use]
    pub fn warped(mut self, curve: &Random) -> Self {
        for event in &mut self.events {
            let Body::Fitted { atoms, .. } = &mut event.body else { continue };
            for atom in atoms.iter_mut() {
                let place = KNOTS_PER_OCTAVE * atom.hz.max(1.0).pinned_log2();
                *atom = retuned(*atom, atom.hz * (DEVIATION * curve.curve(0, place.into())).pinned_exp2());
            }
            atoms.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn atoms_of_one_partial_stay_in_phase_and_in_their_places() {
        let mut random = Random::new(1);
        for _ in 0..200 {
            let old = Atom {
                start_s: 0.05 * random.unit(),
                hz: random.among([50.0, 8000.0]),
                decay: 0.0,
                amplitude: 1.0,
            };
            let new = retuned(old, old.hz * random.between(0.9, 1.1));
            let at_zero =
                |atom: Atom| atom.amplitude * (-std::f32::consts::TAU * atom.hz * atom.start_s).sin();
            assert!((at_zero(old) - at_zero(new)).abs() < 2e-3, "{old:?} {new:?}");
            assert!((new.start_s - old.start_s).abs() <= 0.501 / new.hz);
        }
    }
}
