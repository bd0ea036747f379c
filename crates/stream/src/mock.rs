//! Stand-ins for Open Ephys's two plugins, on a free port of the loopback address.

use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::link::Link;
use crate::zmq::{Socket, SocketType};

pub const RATE_HZ: f64 = 30_000.0;

/// With 0, on any free port.
pub fn server(port: u16) -> (TcpListener, u16) {
    let listener = TcpListener::bind(("127.0.0.1", port)).expect("a free port");
    let port = listener.local_addr().expect("an address").port();
    (listener, port)
}

fn accept(listener: &TcpListener, kind: SocketType) -> Option<Socket> {
    Socket::greet(Link::new(listener.accept().ok()?.0).ok()?, kind).ok()
}

pub struct Broadcaster(Socket);

impl Broadcaster {
    /// Waits for a subscriber.
    pub fn accept(listener: &TcpListener) -> Self {
        Self(
            std::iter::repeat_with(|| accept(listener, SocketType::Pub))
                .flatten()
                .next()
                .expect("a subscriber"),
        )
    }

    /// A subscriber that has gone misses it.
    pub fn send(&mut self, kind: u16, body: &[u8]) {
        self.0.send([&kind.to_le_bytes(), body]).ok();
    }

    pub fn spike(&mut self, time_s: f64, electrode: &str) {
        let (sample, electrode) = ((time_s * RATE_HZ).round(), serde_json::Value::from(electrode));
        let body = format!(
            r#"{{"event_type": "spike", "stream": "probe", "source_node": 101, "electrode": {electrode},
            "num_channels": 1, "sample_rate": {RATE_HZ}, "sample_number": {sample}, "sorted_id": 0, "amp1": 80.0}}"#
        );
        self.send(1, body.as_bytes());
    }

    pub fn ttl(&mut self, time_s: f64, line: u8, is_high: bool) {
        let sample = (time_s * RATE_HZ).round();
        let body = format!(
            r#"{{"event_type": "ttl", "stream": "probe", "channel_name": "TTL", "sample_rate": {RATE_HZ},
            "sample_number": {sample}, "line": {line}, "state": {is_high}}}"#
        );
        self.send(0, body.as_bytes());
    }

    /// Closes once the subscriber has all that was sent.
    pub fn close(mut self) {
        // Closing with the subscription unread would reset the connection.
        self.0.read().ok();
    }
}

/// It serves until the process ends.
pub struct NetworkEvents {
    pub port: u16,
    requests: Arc<Mutex<Vec<(Instant, String)>>>,
}

impl NetworkEvents {
    pub fn handling() -> Self {
        Self::answering(|request| Some(request.replace("TTL", "TTLHandled:")))
    }

    pub fn answering(reply: fn(&str) -> Option<String>) -> Self {
        let ((listener, port), requests) = (server(0), Arc::<Mutex<Vec<_>>>::default());
        let log = requests.clone();
        std::thread::spawn(move || {
            loop {
                let Some(mut socket) = accept(&listener, SocketType::Rep) else { continue };
                loop {
                    while let Some(request) = socket.take_text() {
                        log.lock().expect("a log").push((Instant::now(), request.clone()));
                        reply(&request).map(|reply| socket.send([b"", reply.as_bytes()]));
                    }
                    if socket.read().is_err() {
                        break;
                    }
                }
            }
        });
        Self { port, requests }
    }

    pub fn timed_requests(&self) -> Vec<(Instant, String)> {
        self.requests.lock().expect("a log").clone()
    }

    pub fn requests(&self) -> Vec<String> {
        self.timed_requests().into_iter().map(|it| it.1).collect()
    }
}
