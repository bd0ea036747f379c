//! Any bytes after the opening of a MATLAB 5 or NumPy file, and as LZF.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    firstsight_read::unpack_lzf(data, 1 << 16);
    let bytes = if data.starts_with(b"\x93NUMPY") {
        data.to_vec()
    } else {
        [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").as_bytes(), data].concat()
    };
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("spikes");
    std::fs::write(&path, bytes).expect("a writable folder");
    firstsight_read::check_readers(&path, "(sample_rate_hz: Some(10.0))");
});
