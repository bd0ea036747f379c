//! The thread that talks to one rig's Network Events, so that nothing else ever waits for it.

use std::io;
use std::sync::Weak;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use firstsight_base::error::{Error, excerpt};
use firstsight_base::interrupt::{self, ExitDelay};

use super::pulse::{Outcome, Pulse, Tell, Told, TriggerRules};
use crate::address::Endpoint;
use crate::feed::Arrival;
use crate::link::{Link, PATIENCE};
use crate::zmq::{Socket, SocketType};

const LOOK_INTERVAL: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_millis(250);
/// How long it goes on trying to lower a line, on the way out.
const LAST_EFFORT: Duration = Duration::from_secs(2);

pub struct Order {
    pub pulse: Pulse,
    pub arrival: Arrival,
    /// Gone once the trigger is disarmed.
    pub arming: Weak<()>,
}

/// A line that is high, or may be.
struct Raised {
    fall: Pulse,
    due: Instant,
    has_failed: bool,
    _delay: ExitDelay,
}

pub struct Rig {
    endpoint: Endpoint,
    rules: TriggerRules,
    tell: Tell,
    socket: Option<Socket>,
    retry_at: Instant,
    is_missed: bool,
    raised: Vec<Raised>,
}

impl Rig {
    pub fn new(endpoint: Endpoint, rules: TriggerRules, tell: Tell) -> Self {
        Self {
            endpoint,
            rules,
            tell,
            socket: None,
            retry_at: Instant::now(),
            is_missed: false,
            raised: Vec::new(),
        }
    }

    pub fn serve(mut self, orders: &Receiver<Order>) {
        loop {
            self.keep_connected();
            let now = Instant::now();
            self.lower(|it| it.due <= now || interrupt::is_requested() && !it.has_failed);
            match orders.recv_deadline(
                self.raised.iter().map(|it| it.due).fold(now + LOOK_INTERVAL, Instant::min),
            ) {
                Ok(order) => self.raise(order),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    /// Ahead of any pulse, which must not wait for a connection.
    fn keep_connected(&mut self) {
        self.socket.take_if(|socket| {
            socket
                .link
                .has_news()
                .and_then(|has_news| has_news.then(|| socket.read()).transpose())
                .is_err()
                || socket.take().is_some()
        });
        if self.socket.is_some() || Instant::now() < self.retry_at {
            return;
        }
        match Link::connect(&self.endpoint).and_then(|link| Socket::greet(link, SocketType::Req)) {
            Ok(socket) => (self.socket, self.is_missed) = (Some(socket), false),
            Err(error) => {
                if !std::mem::replace(&mut self.is_missed, true) {
                    let cause = format!("triggers cannot be sent: {}", excerpt(&error.to_string()));
                    let fix = "Check the port of Network Events. It is tried again and again";
                    (self.tell)(Told::Trouble(Error::new(cause, fix).at(&self.endpoint)));
                }
                self.retry_at = Instant::now() + RETRY;
            }
        }
    }

    fn raise(&mut self, Order { mut pulse, arrival, arming }: Order) {
        self.lower(|it| it.fall.line == pulse.line && !it.has_failed);
        // Before the last look at whether to stop, so that no exit can come between.
        let delay = ExitDelay::begin();
        if arming.strong_count() == 0 || interrupt::is_requested() {
            pulse.outcome = Outcome::Disarmed;
        } else if arrival.not_before.elapsed() > self.rules.max_age {
            pulse.outcome = Outcome::TooOld;
        } else if self.socket.is_none() {
            pulse.outcome = Outcome::NoRig;
        } else {
            let (fall, due) =
                (Pulse { is_rise: false, ..pulse.clone() }, Instant::now() + self.rules.length);
            self.raised.retain(|it| it.fall.line != pulse.line);
            self.raised.push(Raised { fall, due, has_failed: false, _delay: delay });
            let left_at;
            (pulse.outcome, left_at) = self.ask(&pulse);
            pulse.delay = left_at.map(|it| it - arrival.read_at);
        }
        (self.tell)(Told::Pulse(pulse));
    }

    /// One that gets no reply is tried again later.
    fn lower(&mut self, is_wanted: impl Fn(&Raised) -> bool) {
        for mut raised in self.raised.extract_if(.., |it| is_wanted(it)).collect::<Vec<_>>() {
            self.keep_connected();
            let outcome = self.ask(&raised.fall).0;
            let has_failed = matches!(outcome, Outcome::NoReply | Outcome::NoRig);
            if !std::mem::replace(&mut raised.has_failed, has_failed) || !has_failed {
                (self.tell)(Told::Pulse(Pulse { outcome, ..raised.fall.clone() }));
            }
            self.raised
                .extend(has_failed.then(|| Raised { due: Instant::now() + RETRY, ..raised }));
        }
    }

    /// Also gives when the request left.
    fn ask(&mut self, pulse: &Pulse) -> (Outcome, Option<Instant>) {
        let Some(socket) = &mut self.socket else { return (Outcome::NoRig, None) };
        let (request, left_at) = (pulse.request(), Instant::now());
        let sent = socket.send([b"", request.as_bytes()]);
        let left = sent.is_ok().then_some(left_at);
        let Ok(reply) = sent.and_then(|()| await_reply(socket, left_at + PATIENCE)) else {
            // A REQ socket is of no use until its reply comes.
            self.socket = None;
            return (Outcome::NoReply, left);
        };
        let (expected, reply) = (request.replace("TTL", "TTLHandled:"), excerpt(&reply));
        let is_right = reply.trim().eq_ignore_ascii_case(&expected);
        (if is_right { Outcome::Handled(reply) } else { Outcome::WrongReply(reply) }, left)
    }
}

fn await_reply(socket: &mut Socket, deadline: Instant) -> io::Result<String> {
    while Instant::now() < deadline {
        socket.read()?;
        if let Some(reply) = socket.take_text() {
            return Ok(reply);
        }
    }
    Err(io::ErrorKind::TimedOut.into())
}

/// On every way out, a panic too.
impl Drop for Rig {
    fn drop(&mut self) {
        let (deadline, last_due) =
            (Instant::now() + LAST_EFFORT, self.raised.iter().map(|it| it.due).max());
        // A short pulse keeps its length.
        std::thread::sleep(
            last_due
                .map_or(Duration::ZERO, |due| due.saturating_duration_since(Instant::now()))
                .min(LOOK_INTERVAL),
        );
        self.retry_at = Instant::now();
        self.lower(|_| true);
        while !self.raised.is_empty() && Instant::now() < deadline {
            std::thread::sleep(RETRY);
            self.lower(|_| true);
        }
        for Raised { fall, .. } in &self.raised {
            let error = Error::new(
                "the line may still be high, as the rig did not answer",
                "Lower it on the rig",
            );
            (self.tell)(Told::Trouble(error.at(&fall.line)));
        }
    }
}
