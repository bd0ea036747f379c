//! Where a rig is.

use std::fmt::{self, Display};

use firstsight_base::error::{Error, Result, excerpt};

pub const OPEN_EPHYS: &str = "open-ephys://";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Endpoint {
    pub host: String,
    pub port: u16,
}

impl Endpoint {
    pub const SPIKES_PORT: u16 = 5557;
    pub const EVENTS_PORT: u16 = 5556;

    /// Reads `HOST:PORT`.
    pub fn parse(text: &str, usual_port: Option<u16>) -> Result<Self> {
        let text = text.trim().trim_end_matches('/');
        let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok().filter(|&port| port > 0)),
            None => (text, usual_port),
        };
        let bracketed = host.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
        let is_host = match bracketed {
            Some(address) => address.parse::<std::net::Ipv6Addr>().is_ok(),
            None => {
                !host.is_empty()
                    && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c))
            }
        };
        let wrong = || {
            let cause = format!("`{}` is not a host and a port", excerpt(text));
            Error::new(cause, "Write HOST:PORT, such as localhost:5557")
        };
        Ok(Self {
            host: host.to_ascii_lowercase(),
            port: port.filter(|_| is_host).ok_or_else(wrong)?,
        })
    }
}

impl Display for Endpoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.host, self.port)
    }
}

/// One of the TTL lines of Open Ephys's Network Events.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub rig: Endpoint,
    pub number: u16,
}

impl Line {
    pub const NUMBERS: std::ops::RangeInclusive<u16> = 1..=256;

    /// Reads `PATTERN=open-ephys://HOST:PORT/LINE`.
    pub fn parse_trigger(text: &str) -> Result<(u32, Self)> {
        let wrong = |cause: &str| {
            let fix = "Write PATTERN=open-ephys://HOST:PORT/LINE, such as 1=open-ephys://localhost:5556/3";
            Error::new(cause, fix)
        };
        let (pattern, address) = text.split_once('=').ok_or_else(|| wrong("there is no `=`"))?;
        let pattern = pattern.trim().parse().ok().filter(|&number| number > 0);
        let pattern = pattern.ok_or_else(|| wrong("patterns are numbered from 1"))?;
        let (rig, number) = after_scheme(address, OPEN_EPHYS)
            .ok_or_else(|| wrong("a trigger goes to Open Ephys"))?
            .split_once('/')
            .ok_or_else(|| wrong("no line is named"))?;
        let number = number.parse().ok().filter(|it| Self::NUMBERS.contains(it));
        let number = number.ok_or_else(|| wrong("lines are numbered from 1 to 256"))?;
        Ok((pattern, Self { rig: Endpoint::parse(rig, Some(Endpoint::EVENTS_PORT))?, number }))
    }
}

impl Display for Line {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{OPEN_EPHYS}{}/{}", self.rig, self.number)
    }
}

pub fn after_scheme<'a>(text: &'a str, scheme: &str) -> Option<&'a str> {
    let (start, rest) = text.trim().split_at_checked(scheme.len())?;
    start.eq_ignore_ascii_case(scheme).then_some(rest)
}
