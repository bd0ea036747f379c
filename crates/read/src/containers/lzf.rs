//! LZF, the compression that h5py offers beside gzip.

/// `None` if it is damaged, or unpacks to more than `limit` bytes.
pub fn unpack(mut packed: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let (length, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if length == 0 {
            bytes.extend_from_slice(packed.split_off(..low_bits + 1)?);
        } else {
            let more = if length == 7 { usize::from(*packed.split_off_first()?) } else { 0 };
            let distance = (low_bits << 8 | usize::from(*packed.split_off_first()?)) + 1;
            let start = bytes.len().checked_sub(distance)?;
            // The copy may run into its own output.
            (start..start + length + more + 2).for_each(|at| bytes.push(bytes[at]));
        }
        if bytes.len() > limit {
            return None;
        }
    }
    Some(bytes)
}
