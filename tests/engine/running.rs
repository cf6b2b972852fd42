//! A stream whose input stays open.

// The tests of the stream and of the ledger each use their own part of this.
#![allow(dead_code)]

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::{Outcome, Scratch};

/// Only so that a broken build fails instead of hanging.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Running {
    child: Child,
    lines: Receiver<String>,
}

impl Running {
    /// Returns once the header is written.
    pub fn start(scratch: &Scratch, arguments: &str) -> Self {
        let mut command = scratch.command(&format!("stream {arguments} --data data"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = channel();
        std::thread::spawn(move || stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        let running = Self { child, lines };
        assert!(running.line().starts_with("index,time,series,value,status,yield,duration,constituents"));
        running
    }

    pub fn send(&mut self, events: &str) {
        self.child.stdin.as_mut().unwrap().write_all(events.as_bytes()).unwrap();
    }

    #[track_caller]
    pub fn line(&self) -> String {
        self.lines.recv_timeout(PATIENCE).expect("the stream gave no further line")
    }

    /// Ends the input. The outcome has the lines not yet taken.
    pub fn finish(mut self) -> Outcome {
        drop(self.child.stdin.take());
        let mut stderr = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        let stdout = self.lines.iter().map(|line| line + "\n").collect();
        Outcome { code: self.child.wait().unwrap().code(), stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
