//! Reads and parses a stream's lines on a thread of their own, passing on all that has arrived at once.

use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::parser::{Parsed, Parser};
use crate::basics::diagnostic::{Code, Diagnostic, Place};

const READ_BYTES: usize = 1 << 16;
/// No event is longer, so such a line is passed over rather than held.
const LONGEST_LINE: usize = 1 << 16;
/// How far reading may run ahead of calculating. It bounds memory.
const BATCHES_AHEAD: usize = 4;

pub(crate) struct Batch {
    pub bytes: Vec<u8>,
    /// Each line's number, its place in `bytes`, and what it says.
    pub lines: Vec<(usize, Range<usize>, Result<Parsed, Diagnostic>)>,
}

/// It closes when the input ends. An error is the last thing sent.
pub(crate) type Batches = Receiver<Result<Batch, Diagnostic>>;

pub(crate) fn spawn(file: String, input: Box<dyn Read + Send>, parser: Parser) -> Batches {
    let (sender, receiver) = sync_channel(BATCHES_AHEAD);
    std::thread::spawn(move || read(&file, input, parser, &sender));
    receiver
}

fn read(
    file: &str,
    mut input: Box<dyn Read + Send>,
    mut parser: Parser,
    sender: &SyncSender<Result<Batch, Diagnostic>>,
) {
    let mut buffer = vec![0; READ_BYTES];
    let mut bytes = Vec::new();
    let mut line = 0;
    let mut is_overlong = false;
    loop {
        let count = match input.read(&mut buffer) {
            Ok(count) => count,
            Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
            Err(cause) => return drop(sender.send(Err(Diagnostic::io("read", file, cause)))),
        };
        bytes.extend_from_slice(if count == 0 { b"\n" } else { &buffer[..count] });
        let mut lines = Vec::new();
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', &bytes) {
            line += 1;
            if std::mem::take(&mut is_overlong) {
                // It was reported when it reached the limit.
            } else if end - start > LONGEST_LINE {
                lines.push((line, start..end, Err(too_long(file, line))));
            } else if !bytes[start..end].trim_ascii().is_empty() {
                lines.push((line, start..end, parser.parse(&bytes[start..end], line)));
            }
            start = end + 1;
        }
        let mut rest = bytes.split_off(start);
        if rest.len() > LONGEST_LINE {
            lines.extend((!is_overlong).then(|| (line + 1, 0..0, Err(too_long(file, line + 1)))));
            rest = Vec::new();
            is_overlong = true;
        }
        let batch = Batch { bytes: std::mem::replace(&mut bytes, rest), lines };
        if !batch.lines.is_empty() && sender.send(Ok(batch)).is_err() || count == 0 {
            return;
        }
    }
}

fn too_long(file: &str, line: usize) -> Diagnostic {
    Diagnostic::error(Code::LimitExceeded, format!("this line is longer than the limit of {} KiB", LONGEST_LINE >> 10))
        .at(Place::new(file, line, 0))
        .fix("end each event with a line feed")
}
