//! The process that holds a lock, in words that can be a file's name.

use std::fmt::{self, Display};
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

#[derive(Clone, Debug, PartialEq)]
pub struct Owner {
    pub process: u32,
    /// Tells this process from an earlier one that had its number.
    token: u64,
    pub host: String,
}

impl Owner {
    pub fn this() -> &'static Self {
        static THIS: LazyLock<Owner> = LazyLock::new(|| {
            let host = gethostname::gethostname().to_string_lossy().to_lowercase();
            let fit = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '-' };
            Owner {
                process: std::process::id(),
                token: RandomState::new().hash_one(std::time::SystemTime::now()),
                host: host.chars().take(64).map(fit).collect(),
            }
        });
        &THIS
    }

    pub fn parse(text: &str) -> Option<Self> {
        let [process, token, host] = text.trim().splitn(3, '_').collect::<Vec<_>>()[..] else {
            return None;
        };
        let token = u64::from_str_radix(token, 16).ok()?;
        Some(Self { process: process.parse().ok()?, token, host: host.to_owned() })
    }

    /// Only its own computer can tell. Silence is no sign, as a laptop may sleep for days.
    pub fn has_surely_ended(&self) -> bool {
        let this = Self::this();
        self.host == this.host
            && if self.process == this.process { self != this } else { is_gone(self.process) }
    }
}

impl Display for Owner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}_{:x}_{}", self.process, self.token, self.host)
    }
}

#[cfg(unix)]
fn is_gone(process: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let process = i32::try_from(process).ok().and_then(Pid::from_raw);
    process.is_none_or(|process| test_kill_process(process) == Err(rustix::io::Errno::SRCH))
}

#[cfg(windows)]
fn is_gone(process: u32) -> bool {
    use winsafe::{HPROCESS, co};
    const STILL_ACTIVE: u32 = 259;
    match HPROCESS::OpenProcess(co::PROCESS::QUERY_LIMITED_INFORMATION, false, process) {
        // One that has ended can be opened for as long as its parent keeps a handle.
        Ok(handle) => handle.GetExitCodeProcess().is_ok_and(|code| code != STILL_ACTIVE),
        Err(error) => error == co::ERROR::INVALID_PARAMETER,
    }
}
