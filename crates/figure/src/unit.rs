//! The unit in which a length of time reads best.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    pub seconds: f64,
    /// It serves for lengths from this on.
    from_s: f64,
}

const UNITS: [Unit; 4] = [
    Unit { name: "ms", seconds: 0.001, from_s: 0.0 },
    Unit { name: "s", seconds: 1.0, from_s: 2.0 },
    Unit { name: "min", seconds: 60.0, from_s: 1800.0 },
    Unit { name: "h", seconds: 3600.0, from_s: 18_000.0 },
];

impl Unit {
    pub fn suiting(length_s: f64) -> Self {
        UNITS.into_iter().rfind(|unit| length_s >= unit.from_s).unwrap_or(UNITS[0])
    }

    /// The one that a title such as `Latency (ms)` ends in.
    pub fn of_title(title: &str) -> Option<Self> {
        let (_, name) = title.strip_suffix(')')?.rsplit_once('(')?;
        UNITS.into_iter().find(|unit| unit.name == name)
    }

    /// To about three figures, without the unit.
    pub fn number(self, time_s: f64) -> String {
        let value = time_s / self.seconds;
        format!(
            "{value:.*}",
            usize::from(value < 99.95) + usize::from(value < 9.995 && self.seconds >= 1.0)
        )
    }
}
