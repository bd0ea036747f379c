//! A TCP connection that is never waited on for long.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};

use crate::address::Endpoint;

/// The longest that a read waits.
pub const TICK: Duration = Duration::from_millis(20);
/// For a connection, a write or a reply.
pub const PATIENCE: Duration = Duration::from_secs(1);
pub const READ_BYTES: usize = 16 << 10;

/// What a read found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// Nothing more is waiting.
    Drained,
    More,
    Ended,
}

impl Flow {
    pub fn after(bytes: usize) -> Self {
        if bytes < READ_BYTES { Self::Drained } else { Self::More }
    }
}

pub struct Link {
    stream: TcpStream,
    buffer: Vec<u8>,
}

impl Link {
    pub fn connect(endpoint: &Endpoint) -> io::Result<Self> {
        let mut failure = ErrorKind::NotFound.into();
        for address in endpoint.to_string().to_socket_addrs()? {
            match TcpStream::connect_timeout(&address, PATIENCE) {
                // Trying a free port of this machine again and again can connect a socket to itself.
                Ok(stream) if stream.local_addr()? == address => {
                    failure = ErrorKind::ConnectionRefused.into()
                }
                Ok(stream) => return Self::new(stream),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    pub fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(TICK))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        // A listener sends nothing, and would never notice that the rig has lost power.
        let probes = TcpKeepalive::new().with_time(2 * PATIENCE).with_interval(PATIENCE);
        SockRef::from(&stream).set_tcp_keepalive(&probes).ok();
        Ok(Self { stream, buffer: vec![0; READ_BYTES] })
    }

    /// Its end is an error.
    pub fn read(&mut self) -> io::Result<(&[u8], Flow)> {
        match self.stream.read(&mut self.buffer) {
            Ok(0) => Err(io::Error::other("the other side closed the connection")),
            Ok(bytes) => Ok((&self.buffer[..bytes], Flow::after(bytes))),
            Err(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => Ok((&[], Flow::Drained)),
                ErrorKind::Interrupted => Ok((&[], Flow::More)),
                _ => Err(error),
            },
        }
    }

    /// Whether a read would give something, if only the end.
    pub fn has_news(&self) -> io::Result<bool> {
        self.stream.set_nonblocking(true)?;
        let is_idle =
            self.stream.peek(&mut [0]).is_err_and(|it| it.kind() == ErrorKind::WouldBlock);
        self.stream.set_nonblocking(false).map(|()| !is_idle)
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream.write_all(bytes)
    }
}
