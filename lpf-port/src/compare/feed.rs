//! One standard input for many runs.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::FileExt;
use std::process::Stdio;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use tempfile::NamedTempFile;

/// A stream is read only as fast as a program takes it, so it need never end.
pub(super) struct Feed {
    /// All that has been read.
    spool: NamedTempFile,
    /// The rest, until it ends.
    stream: Option<File>,
    is_file: bool,
}

impl Feed {
    pub fn new(source: Option<&File>) -> io::Result<Self> {
        let mut feed = Self {
            spool: NamedTempFile::with_prefix("lpf-port-")?,
            stream: None,
            is_file: true,
        };
        match source {
            Some(mut file) if file.metadata()?.is_file() => {
                io::copy(&mut file, feed.spool.as_file_mut())?;
            }
            Some(stream) => (feed.stream, feed.is_file) = (Some(stream.try_clone()?), false),
            None => {}
        }
        Ok(feed)
    }

    /// A file stays a file, which a program may rewind. A pipe must be filled from [`Self::read_at`].
    pub fn stdio(&self) -> io::Result<Stdio> {
        Ok(match self.is_file {
            true => File::open(self.spool.path())?.into(),
            false => Stdio::piped(),
        })
    }

    pub fn is_open(&self) -> bool {
        self.stream.is_some()
    }

    /// Gives the number of bytes, which is zero at the end, or nothing if more has yet to come.
    pub fn read_at(&mut self, buffer: &mut [u8], offset: u64) -> io::Result<Option<usize>> {
        let count = self.spool.as_file().read_at(buffer, offset)?;
        let Some(stream) = self.stream.as_mut().filter(|_| count == 0) else {
            return Ok(Some(count));
        };
        let mut waiting = [PollFd::new(stream, PollFlags::IN)];
        if poll(&mut waiting, Some(&Timespec::default())).unwrap_or(0) == 0 {
            return Ok(None);
        }
        // What cannot be read, such as the input that `nohup` leaves, is empty.
        let count = stream.read(buffer).unwrap_or(0);
        if count == 0 {
            self.stream = None;
        }
        self.spool.write_all(&buffer[..count])?;
        Ok(Some(count))
    }
}
