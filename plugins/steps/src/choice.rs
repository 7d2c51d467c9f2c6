//! What can be walked on.

/// The choices of Surface. A list of choices never grows, so Ground has the rest.
pub const SURFACES: &[&str] =
    &["own", "concrete", "wood", "metal", "gravel", "grass", "dirt", "snow", "carpet", "water"];
/// The choices of Ground.
pub const GROUNDS: &[&str] = &[
    "auto",
    "rock",
    "tile",
    "wood",
    "metal",
    "metal 2",
    "carpet",
    "gravel",
    "sand",
    "dirt",
    "mud",
    "grass",
    "leaves",
    "snow",
    "hard snow",
    "water",
    "water 2",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// The patch's.
    #[default]
    Own,
    /// These count from the second entries of [`SURFACES`] and of [`GROUNDS`].
    Surface(usize),
    Ground(usize),
}

fn place(names: &[&str], name: &str) -> Option<usize> {
    names[1..].iter().position(|other| *other == name)
}

impl Choice {
    /// From the values of the two parameters.
    pub fn of(surface: usize, ground: usize) -> Self {
        match (surface.checked_sub(1), ground.checked_sub(1)) {
            (_, Some(ground)) => Self::Ground(ground),
            (Some(surface), None) => Self::Surface(surface),
            (None, None) => Self::Own,
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        place(SURFACES, name).map(Self::Surface).or(place(GROUNDS, name).map(Self::Ground))
    }

    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Own => None,
            Self::Surface(index) => Some(SURFACES[index + 1]),
            Self::Ground(index) => Some(GROUNDS[index + 1]),
        }
    }

    /// The factory ground whose events it plays.
    pub fn ground(self) -> Option<usize> {
        match self {
            Self::Ground(index) => Some(index),
            _ => self.name().and_then(|name| place(GROUNDS, if name == "concrete" { "rock" } else { name })),
        }
    }
}
