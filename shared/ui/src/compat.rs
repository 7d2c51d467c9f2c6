//! The names of 0.1.0, for editors that were written against it.

#[deprecated = "it is called `PlayedNote`"]
pub type Hit = crate::PlayedNote;
