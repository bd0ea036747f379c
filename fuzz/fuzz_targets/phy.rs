//! A valid Kilosort/Phy folder with one file replaced. The first byte picks which.

#![no_main]

fn npy(header_and_data: &[u8]) -> Vec<u8> {
    let header = header_and_data.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header_and_data].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let valid = npy(b"{'descr': '|u1', 'shape': (2,)}\n\x01\x02");
    let replaced = match choice % 5 {
        0 => ("spike_times.npy", npy(bytes)),
        1 => ("spike_clusters.npy", npy(bytes)),
        2 => ("spike_times.npy", bytes.to_vec()),
        3 => ("params.py", bytes.to_vec()),
        _ => ("cluster_group.tsv", bytes.to_vec()),
    };
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, bytes) in [
        ("spike_times.npy", valid.clone()),
        ("spike_clusters.npy", valid),
        ("params.py", b"sample_rate = 30000.".to_vec()),
        replaced,
    ] {
        std::fs::write(folder.path().join(name), bytes).expect("a writable folder");
    }
    firstsight_read::check_readers(folder.path(), "()");
});
