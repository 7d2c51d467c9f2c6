//! An animation as a project keeps it, in little-endian numbers of 32 bits: [`MAGIC`], the clock, the unit in metres or
//! zero, the counts of frames, points, faces and lines, and then the stamps in 64 bits, the positions, faces and lines.

use super::{Animation, Clock, check_size, is_possible};
use anyhow::{Context, Result};

const MAGIC: &[u8] = b"RSTLANI1";
const CLOCKS: [Clock; 3] = [Clock::Frames, Clock::Seconds, Clock::NominalSeconds];

impl Animation {
    pub fn to_bytes(&self) -> Vec<u8> {
        let counts =
            [self.stamps.len(), self.points(), self.faces.len(), self.lines.len()].map(|count| count as u32);
        let mut bytes = Vec::with_capacity(
            32 + 8 * self.stamps.len()
                + 12 * (self.positions.len() + self.faces.len())
                + 8 * self.lines.len(),
        );
        bytes.extend(MAGIC);
        bytes.extend(
            [self.clock as u32, self.metres.unwrap_or(0.0).to_bits()]
                .into_iter()
                .chain(counts)
                .flat_map(u32::to_le_bytes),
        );
        bytes.extend(self.stamps.iter().flat_map(|stamp| stamp.to_le_bytes()));
        bytes.extend(self.positions.as_flattened().iter().flat_map(|x| x.to_le_bytes()));
        bytes.extend(
            self.faces
                .as_flattened()
                .iter()
                .chain(self.lines.as_flattened())
                .flat_map(|corner| corner.to_le_bytes()),
        );
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let read = || {
            let (head, rest) = bytes.strip_prefix(MAGIC)?.as_chunks::<4>().0.split_first_chunk::<6>()?;
            let [clock, metres, frames, points, faces, lines] =
                head.map(|word| u32::from_le_bytes(word) as usize);
            check_size(points, frames).ok()?;
            let (stamps, rest) = rest.split_at_checked(2 * frames)?;
            let (positions, rest) = rest.split_at_checked(3 * points * frames)?;
            let (faces, ends) = rest.split_at_checked(3 * faces)?;
            let animation = Self {
                stamps: stamps
                    .as_flattened()
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&word| f64::from_le_bytes(word))
                    .collect(),
                clock: *CLOCKS.get(clock)?,
                positions: positions.as_chunks().0.iter().map(|row| row.map(f32::from_le_bytes)).collect(),
                faces: faces.as_chunks().0.iter().map(|row| row.map(u32::from_le_bytes)).collect(),
                lines: ends.as_chunks().0.iter().map(|row| row.map(u32::from_le_bytes)).collect(),
                metres: Some(f32::from_bits(metres as u32)).filter(|metres| (1e-3..=1.0).contains(metres)),
            };
            let is_whole = ends.len() == 2 * lines
                && animation.stamps.is_sorted_by(|a, b| a < b)
                && animation.stamps.iter().all(|stamp| (0.0..1e18).contains(stamp))
                && animation.positions.iter().all(is_possible)
                && rest.iter().all(|&word| (u32::from_le_bytes(word) as usize) < points);
            is_whole.then_some(animation)
        };
        read().context("the animation is damaged")
    }
}
