//! Open Ephys's Event Broadcaster.

use std::io;
use std::time::Instant;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::time::{MAX_NS, SECOND};
use firstsight_read::stream_id;
use serde::Deserialize;

use super::source::{MAX_MESSAGE_BYTES, Source, too_long};
use crate::address::Endpoint;
use crate::intake::Intake;
use crate::link::{Flow, Link};
use crate::zmq::{Socket, SocketType};

const FIX: &str = "Check that this is the Event Broadcaster's port";

pub struct Broadcaster(Socket);

/// Of a spike or of a TTL event.
#[derive(Deserialize)]
struct Fields {
    event_type: String,
    stream: String,
    sample_rate: f64,
    sample_number: i64,
    electrode: Option<String>,
    sorted_id: Option<i64>,
    channel_name: Option<String>,
    line: Option<i64>,
    state: Option<serde_json::Value>,
}

impl Broadcaster {
    pub fn open(endpoint: &Endpoint) -> io::Result<Self> {
        Socket::greet(Link::connect(endpoint)?, SocketType::Sub).map(Self)
    }
}

impl Source for Broadcaster {
    fn read(&mut self, intake: &mut Intake) -> io::Result<Flow> {
        let flow = self.0.read();
        intake.set_now(Instant::now());
        while let Some(message) = self.0.take() {
            let outcome = match message.part_bytes(1).filter(|_| message.len() == 2) {
                Some(body) => hear(&body, intake),
                None => Err(Error::new(
                    format_args!("a message has {} frames, and not 2", message.len()),
                    FIX,
                )),
            };
            intake.check(outcome);
        }
        flow
    }
}

pub fn hear(body: &[u8], intake: &mut Intake) -> Result<()> {
    if body.len() > MAX_MESSAGE_BYTES {
        return Err(too_long());
    }
    if !body.trim_ascii_start().starts_with(b"{") {
        let fix = "In the Event Broadcaster, set the format to JSON in place of raw binary";
        return Err(Error::new("a message is not JSON", fix));
    }
    let unfit = |why: &str| {
        Error::new(format_args!("a message is no spike or TTL event ({})", excerpt(why)), FIX)
    };
    let fields: Fields = serde_json::from_slice(body).map_err(|error| unfit(&error.to_string()))?;
    let time_ns = time_ns(fields.sample_number, fields.sample_rate)
        .ok_or_else(|| unfit("its sample_number and sample_rate give no time"))?;
    let stream = stream_id(&format!("{}/", fields.stream))?;
    let stream = stream.trim_end_matches('/');
    match (fields.event_type.as_str(), fields.electrode, fields.line) {
        ("spike", Some(electrode), _) => {
            let id = format!("{stream}/{electrode}/{}", fields.sorted_id.unwrap_or_default());
            intake.spike(stream, time_ns, &stream_id(&id)?)
        }
        ("ttl", _, Some(line)) => {
            let is_high = fields.state.and_then(|it| it.as_bool().or(it.as_u64().map(|it| it > 0)));
            let name =
                format!("{stream}/{}/{line}", fields.channel_name.as_deref().unwrap_or("TTL"));
            intake.edge(
                stream,
                time_ns,
                &stream_id(&name)?,
                is_high.ok_or_else(|| unfit("it has no state"))?,
            )
        }
        (kind, ..) => Err(unfit(&format!("a `{kind}` with no electrode or line"))),
    }
}

fn time_ns(sample: i64, rate_hz: f64) -> Option<i64> {
    // Whole seconds apart, so that a late clock keeps its nanoseconds.
    let (sample, second_ns) = (sample as f64, SECOND as f64);
    let rest = sample.rem_euclid(rate_hz);
    let whole_s = ((sample - rest) / rate_hz).round();
    ((1.0..=1e9).contains(&rate_hz) && whole_s.abs() < (MAX_NS / SECOND - 1) as f64)
        .then(|| whole_s as i64 * SECOND + (rest / rate_hz * second_ns).round() as i64)
}
