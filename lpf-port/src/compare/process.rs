//! Watching one run of a program, in bounded time and memory.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::ioctl_fionbio;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use super::feed::Feed;
use super::report::Ending;

/// The most that is kept of one output. A run that writes more has flooded it.
pub(super) const OUTPUT_BYTES: usize = 32 << 20;
const MESSAGE_BYTES: usize = 4 << 10;
const CHUNK_BYTES: usize = 64 << 10;
const TICK: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 5_000_000,
};

pub(super) struct Finished {
    pub ending: Ending,
    pub time: Duration,
    pub stdout: Vec<u8>,
    /// The end of standard error.
    pub stderr: Vec<u8>,
}

/// A child with a process group of its own, none of which outlives this value.
struct Group(Child);

impl Group {
    /// The child is not reaped here, so that no other group can take its number.
    fn has_ended(&self) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.0)), options)?.is_some())
    }

    fn kill(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        // It may have left its group.
        let _ = self.0.kill();
    }
}

/// Runs `command` until it ends, or until `verdict` on its time so far gives an ending.
pub(super) fn watch(
    command: &mut Command,
    feed: &mut Feed,
    mut verdict: impl FnMut(Duration) -> Option<Ending>,
) -> io::Result<Finished> {
    command
        .stdin(feed.stdio()?)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0);
    let start = Instant::now();
    let mut group = Group(command.spawn()?);
    let mut pipes = Pipes {
        stdin: group.0.stdin.take(),
        fed: 0,
        is_starved: false,
        stdout: Drain::new(group.0.stdout.take()),
        stderr: Drain::new(group.0.stderr.take()),
    };
    let stopped = pipes.unblock().and_then(|()| {
        loop {
            let has_ended = group.has_ended()?;
            let has_read = pipes.exchange(feed)?;
            if pipes.stdout.bytes.len() > OUTPUT_BYTES {
                break Ok(Some(Ending::Flooded));
            }
            if has_ended && !has_read {
                break Ok(None);
            }
            if let Some(ending) = verdict(start.elapsed()) {
                break Ok(Some(ending));
            }
            if has_ended {
                group.kill();
            } else if !has_read {
                pipes.wait();
            }
        }
    });
    let time = start.elapsed();
    group.kill();
    let status = group.0.wait()?;
    let own = status.code().map_or_else(
        || Ending::Signalled(status.signal().unwrap_or_default()),
        Ending::Exited,
    );
    Ok(Finished {
        ending: stopped?.unwrap_or(own),
        time,
        stdout: pipes.stdout.bytes,
        stderr: pipes.stderr.bytes,
    })
}

struct Pipes<O, E> {
    stdin: Option<ChildStdin>,
    fed: u64,
    /// Whether the feed had nothing to give when it was last asked.
    is_starved: bool,
    stdout: Drain<O>,
    stderr: Drain<E>,
}

impl<O: Read + AsFd, E: Read + AsFd> Pipes<O, E> {
    fn unblock(&self) -> io::Result<()> {
        let stdin = self.stdin.iter().map(AsFd::as_fd);
        let mut all = stdin.chain(self.stdout.fd()).chain(self.stderr.fd());
        Ok(all.try_for_each(|pipe| ioctl_fionbio(pipe, true))?)
    }

    /// Moves what can be moved without waiting, and tells whether the program had written anything.
    fn exchange(&mut self, feed: &mut Feed) -> io::Result<bool> {
        let mut buffer = [0; CHUNK_BYTES];
        if let Some(stdin) = &mut self.stdin {
            let count = feed.read_at(&mut buffer, self.fed)?;
            self.is_starved = count.is_none();
            match count.map(|count| stdin.write(&buffer[..count])) {
                None => {}
                Some(Ok(count @ 1..)) => self.fed += count as u64,
                Some(Err(error)) if is_passing(&error) => {}
                Some(_) => self.stdin = None,
            }
        }
        let has_read = self.stdout.read(&mut buffer) | self.stderr.read(&mut buffer);
        let surplus = self.stderr.bytes.len().saturating_sub(MESSAGE_BYTES);
        self.stderr.bytes.drain(..surplus);
        Ok(has_read)
    }

    fn wait(&self) {
        let stdin = self.stdin.iter().filter(|_| !self.is_starved);
        let outputs = self.stdout.fd().into_iter().chain(self.stderr.fd());
        let mut pipes: Vec<_> = outputs
            .map(|pipe| PollFd::from_borrowed_fd(pipe, PollFlags::IN))
            .chain(stdin.map(|pipe| PollFd::new(pipe, PollFlags::OUT)))
            .collect();
        // A signal only makes the wait shorter.
        let _ = poll(&mut pipes, Some(&TICK));
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// One of the program's outputs, until it is closed.
struct Drain<P> {
    pipe: Option<P>,
    bytes: Vec<u8>,
}

impl<P: Read + AsFd> Drain<P> {
    fn new(pipe: Option<P>) -> Self {
        let bytes = Vec::new();
        Self { pipe, bytes }
    }

    fn fd(&self) -> Option<std::os::fd::BorrowedFd<'_>> {
        self.pipe.as_ref().map(AsFd::as_fd)
    }

    fn read(&mut self, buffer: &mut [u8]) -> bool {
        match self.pipe.as_mut().map(|pipe| pipe.read(buffer)) {
            Some(Ok(count @ 1..)) => {
                self.bytes.extend_from_slice(&buffer[..count]);
                return true;
            }
            Some(Err(error)) if is_passing(&error) => {}
            _ => self.pipe = None,
        }
        false
    }
}
