//! What each colour stands for, on a light and on a dark ground.

use firstsight_base::recording::PatternId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ink {
    /// Spikes outside any pattern, and whatever is background.
    Faint,
    /// Spikes that are few enough to be seen one by one.
    Spike,
    Strong,
    /// The selection, and the main curve.
    Accent,
    /// What the main curve is compared with.
    Contrast,
    Pattern(PatternId),
}

pub type Rgb = [u8; 3];

const fn rgb(hex: u32) -> Rgb {
    [(hex >> 16) as u8, (hex >> 8) as u8, hex as u8]
}

/// Okabe and Ito's colour-blind-safe hues and a violet, each for a light and for a dark ground.
const PATTERNS: [[u32; 2]; 8] = [
    [0xE69F00, 0xF5B028],
    [0x3A9FDB, 0x56B4E9],
    [0x009E73, 0x1FC496],
    [0xCC79A7, 0xE48FC0],
    [0xD55E00, 0xF2762A],
    [0x005A9C, 0x4A86E8],
    [0xA89B00, 0xF0E442],
    [0x7B4FC9, 0xB392F0],
];

impl Ink {
    pub fn of(pattern: Option<PatternId>) -> Self {
        pattern.map_or(Self::Faint, Self::Pattern)
    }

    pub fn rgb(self, is_dark: bool) -> Rgb {
        let pair = match self {
            Self::Faint => [0x69717E, 0x808998],
            Self::Spike => [0x39414E, 0xB4BCCA],
            Self::Strong => [0x1B1F27, 0xE8ECF2],
            Self::Accent => [0x4353D9, 0x8FA2FF],
            Self::Contrast => [0xC2410C, 0xFF9D6B],
            // Added patterns count from the far end, to differ from the generator's own.
            Self::Pattern(id) => {
                let index = id.added_index().or(id.shown_index().map(|shown| shown + 1));
                let index = index.map_or(id.0, |added| !added);
                PATTERNS[index as usize % PATTERNS.len()]
            }
        };
        rgb(pair[usize::from(is_dark)])
    }
}

/// The viridis scale, from 0 to 1.
pub fn heat(share: f64) -> Rgb {
    const STOPS: [u32; 6] = [0x440154, 0x414487, 0x2A788E, 0x22A884, 0x7AD151, 0xFDE725];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let index = (place as usize).min(STOPS.len() - 2);
    let (low, high) = (rgb(STOPS[index]), rgb(STOPS[index + 1]));
    let mix = |low: u8, high: u8| {
        f64::from(low) + (f64::from(high) - f64::from(low)) * (place - index as f64)
    };
    std::array::from_fn(|channel| mix(low[channel], high[channel]).round() as u8)
}
