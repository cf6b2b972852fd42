//! A stand-in for the ISS service on a loopback port, which can also misbehave.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::support::{Outcome, Scratch};
use crate::tables::spelling::json;

#[derive(Clone)]
pub enum Reply {
    Response(String),
    Status(u16),
    /// With status 200.
    Raw(&'static str),
    /// Fewer bytes than it promises.
    CutOff,
    /// Nothing, until the client hangs up.
    Silence,
}

pub struct Server {
    address: SocketAddr,
    requests: Arc<Mutex<Vec<String>>>,
    is_done: Arc<AtomicBool>,
}

impl Server {
    /// `reply` gets the path after `/iss/`, and how often it was asked for before.
    pub fn start(reply: impl Fn(&str, usize) -> Reply + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server =
            Self { address: listener.local_addr().unwrap(), requests: Arc::default(), is_done: Arc::default() };
        let requests = server.requests.clone();
        let is_done = server.is_done.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !is_done.load(Ordering::SeqCst)) {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
                let head: Vec<String> = lines.collect();
                let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)?.strip_prefix("/iss/")) else {
                    continue;
                };
                let mut requests = requests.lock().unwrap();
                let before = requests.iter().filter(|known| *known == path).count();
                requests.push(path.to_owned());
                drop(requests);
                // The client may have given up already.
                let _ = send(stream, reply(path, before));
            }
        });
        server
    }

    pub fn fetch(&self, scratch: &Scratch, arguments: &str) -> Outcome {
        scratch.run(&format!("fetch {arguments} --data data {}", self.flags()))
    }

    /// What makes `fetch` ask this server.
    pub fn flags(&self) -> String {
        format!("--delay 0 --base-url http://{}", self.address)
    }

    /// How many requests had `text` in their path.
    pub fn count(&self, text: &str) -> usize {
        self.requests.lock().unwrap().iter().filter(|path| path.contains(text)).count()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.is_done.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}

fn send(mut stream: TcpStream, reply: Reply) -> std::io::Result<()> {
    let (status, body, missing) = match reply {
        Reply::Response(response) => (200, json(&response), 0),
        Reply::Status(status) => (status, Vec::new(), 0),
        Reply::Raw(text) => (200, text.into(), 0),
        Reply::CutOff => (200, b"{\"params\":".to_vec(), 100),
        Reply::Silence => return stream.read(&mut [0]).map(drop),
    };
    let head = format!("HTTP/1.1 {status} X\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len() + missing);
    stream.write_all(&[head.into_bytes(), body].concat())
}
