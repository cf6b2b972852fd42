//! A running server, and requests to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::support::Scratch;

pub struct Served {
    child: Child,
    pub address: String,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Response {
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub fn has(self, text: &str) -> Self {
        assert!(self.body.contains(text), "expected `{text}` in:\n{}", self.body);
        self
    }
}

impl Served {
    pub fn start(scratch: &Scratch, flags: &str) -> Self {
        let mut command = scratch.command(&format!("serve --port 0 {flags}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let served = Self { child, address: line.trim().replace("http://", "") };
        assert!(line.starts_with("http://127.0.0.1:"), "{line}");
        served
    }

    /// `headers` end with a line break each, and may replace `Host`.
    pub fn send(&self, request: &str, headers: &str, body: &str) -> Response {
        let host = if headers.contains("Host:") { String::new() } else { format!("Host: {}\r\n", self.address) };
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let mut bytes = Vec::new();
        let text = format!(
            "{request} HTTP/1.1\r\n{host}{headers}Connection: close\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        // The server may answer, and hang up, before it has read all.
        _ = stream.write_all(text.as_bytes());
        _ = stream.read_to_end(&mut bytes);
        let text = String::from_utf8(bytes).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Response { status: head[9..12].parse().unwrap(), head: head.to_owned(), body: body.to_owned() }
    }

    /// Sends SIGTERM, and returns the exit code.
    #[cfg(unix)]
    pub fn terminate(&mut self) -> Option<i32> {
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -TERM {}", self.child.id())])
                .status()
                .unwrap()
                .success()
        );
        self.child.wait().unwrap().code()
    }

    pub fn get(&self, path: &str) -> Response {
        self.send(&format!("GET {path}"), "", "")
    }

    pub fn preview(&self, body: &Value) -> Response {
        self.send("POST /api/v1/preview", "", &body.to_string())
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
