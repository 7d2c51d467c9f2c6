//! The presets and models that are built into an instrument.

/// A preset that is built in.
pub struct Factory {
    pub name: &'static str,
    pub group: &'static str,
    /// A preset file or a model. [`embedded`](crate::embedded) gives a file's bytes.
    pub file: &'static [u8],
    /// Parameters that differ from the file's, as `--set` takes them.
    pub settings: &'static [(&'static str, &'static str)],
}

/// Factory presets or their files, or none of them in a build without the `factory` feature.
#[inline(always)]
pub const fn built_in<T>(all: &'static [T]) -> &'static [T] {
    if cfg!(feature = "factory") { all } else { &[] }
}

/// Like `include_bytes!`, but the program holds the file once.
///
/// Bytes without a name are copied into each crate that reaches them through a constant, such as
/// [`Instrument::FACTORY`](crate::Instrument::FACTORY).
#[macro_export]
macro_rules! embedded {
    ($path:expr) => {{
        static FILE: [u8; include_bytes!($path).len()] = *include_bytes!($path);
        &FILE
    }};
}
