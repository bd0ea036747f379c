//! A 64-bit hash after FNV-1a. Unlike `std`'s, it is the same in every release, so it may be saved.

#[derive(Clone, Copy)]
pub struct Checksum(u64);

impl Default for Checksum {
    fn default() -> Self {
        Self::new()
    }
}

impl Checksum {
    pub fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    pub fn number(self, value: u64) -> Self {
        let mixed = (self.0 ^ value).wrapping_mul(0x0000_0100_0000_01b3);
        // Whole words go in at once, so fold the high bits down to where the next product spreads them.
        Self(mixed ^ (mixed >> 32))
    }

    pub fn text(self, text: &str) -> Self {
        text.bytes().fold(self, |sum, byte| sum.number(byte.into())).number(u64::MAX)
    }

    pub fn value(self) -> u64 {
        self.0
    }
}
