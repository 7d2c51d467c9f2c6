//! A host's stream, which may take or give any number of bytes at a time, and need not be able to seek.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::{IBStream, IBStreamTrait, kResultOk};
use std::io::{self, Read, Write};

pub struct Stream<'a>(pub ComRef<'a, IBStream>);

fn length(bytes: &[u8]) -> i32 {
    i32::try_from(bytes.len()).unwrap_or(i32::MAX)
}

impl Read for Stream<'_> {
    /// Hosts differ in whether reaching the end is an error, so only the count is believed.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        // SAFETY: there is room for as many bytes as are asked for.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), length(bytes), &mut count) };
        Ok(count.clamp(0, length(bytes)) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A host that does not count has taken them all.
        let mut count = length(bytes);
        // SAFETY: there are as many bytes as it is told of, and it only reads them.
        let result = unsafe { self.0.write(bytes.as_ptr().cast_mut().cast(), length(bytes), &mut count) };
        if result != kResultOk {
            return Err(io::Error::other("the host's stream failed"));
        }
        Ok(count.clamp(0, length(bytes)) as usize)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
