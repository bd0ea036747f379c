//! A ZeroMQ socket with one peer.

use std::io::{self, ErrorKind};
use std::time::Instant;

use omq_proto::proto::{Command, Connection, ConnectionConfig, Role};
pub use omq_proto::{Message, SocketType};

use crate::link::{Flow, Link, PATIENCE};

/// A longer message cannot be skipped, and ends the connection.
const MAX_BUFFERED_BYTES: usize = 16 << 20;

pub struct Socket {
    pub link: Link,
    codec: Connection,
}

fn protocol_error(error: omq_proto::Error) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("ZeroMQ: {error}"))
}

impl Socket {
    pub fn greet(link: Link, kind: SocketType) -> io::Result<Self> {
        let config = ConnectionConfig::new(Role::Client, kind).max_message_size(MAX_BUFFERED_BYTES);
        let (mut socket, deadline) =
            (Self { link, codec: Connection::new(config) }, Instant::now() + 2 * PATIENCE);
        socket.flush()?;
        while !socket.codec.is_ready() {
            if Instant::now() > deadline {
                return Err(io::Error::new(ErrorKind::InvalidData, "it does not answer as ZeroMQ"));
            }
            socket.read()?;
        }
        if kind == SocketType::Sub {
            let everything = Command::Subscribe(Vec::new().into());
            socket.codec.send_command(&everything).map_err(protocol_error)?;
            socket.flush()?;
        }
        Ok(socket)
    }

    fn flush(&mut self) -> io::Result<()> {
        while self.codec.has_pending_transmit() {
            let bytes = self.codec.poll_transmit();
            self.link.write(&bytes)?;
            self.codec.advance_transmit(bytes.len());
        }
        Ok(())
    }

    /// The messages that came before an error can still be taken.
    pub fn read(&mut self) -> io::Result<Flow> {
        let (bytes, flow) = self.link.read()?;
        self.codec.handle_input(bytes.to_vec().into()).map_err(protocol_error)?;
        while self.codec.poll_event().is_some() {}
        self.flush().map(|()| flow)
    }

    pub fn take(&mut self) -> Option<Message> {
        self.codec.poll_message()
    }

    pub fn send(&mut self, frames: [&[u8]; 2]) -> io::Result<()> {
        let message = Message::multipart(frames.map(<[u8]>::to_vec));
        self.codec.send_message(&message).map_err(protocol_error)?;
        self.flush()
    }

    /// The text of a request or a reply, which follows an empty frame.
    pub fn take_text(&mut self) -> Option<String> {
        Some(String::from_utf8_lossy(&self.take()?.part_bytes(1).unwrap_or_default()).into_owned())
    }
}
