//! Kilosort/Phy folders, and the NumPy arrays in them.

use super::*;

const SPIKES: &str = "0.25=4 0.5=2 1.5=4";

fn npy(element: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{element}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), data].concat()
}

/// A valid folder, in which `changed` files are then replaced or added.
fn folder(changed: &[(&str, &[u8])]) -> TempDir {
    let times = npy("<u8", "3, 1", [5000_u64, 10_000, 30_000].map(u64::to_le_bytes).as_flattened());
    let clusters = npy("<i4", "3,", [4, 2, 4].map(i32::to_le_bytes).as_flattened());
    let parameters = b"# sample_rate = 1\ndtype = 'int16'\nsample_rate = 20_000.  # Hz\n";
    let valid: [(&str, &[u8]); 3] =
        [("spike_times.npy", &times), ("spike_clusters.npy", &clusters), ("params.py", parameters)];
    folder_with(&[&valid, changed].concat())
}

#[test]
fn the_folder_or_any_key_file_opens_it() {
    let folder = folder(&[]);
    for name in ["", "params.py", "spike_times.npy", "spike_clusters.npy"] {
        let outcome = read_path(&folder.path().join(name), "");
        assert_eq!((listed(&outcome).as_str(), warnings(&outcome).as_str()), (SPIKES, ""));
    }
}

#[test]
fn parameters_may_end_in_semicolons() {
    let folder = folder(&[("params.py", b"dtype = 'int16';\nsample_rate = 20000.; # Hz\n")]);
    assert_eq!(listed(&read_path(folder.path(), "")), SPIKES);
}

#[test]
fn arrays_of_any_number_type() {
    for (element, data) in [
        (">i4", [5000, 10_000, 30_000].map(i32::to_be_bytes).as_flattened()),
        ("<u2", [5000, 10_000, 30_000].map(u16::to_le_bytes).as_flattened()),
        ("<f4", [5e3, 1e4, 3e4].map(f32::to_le_bytes).as_flattened()),
        (">f8", [5e3, 1e4, 3e4].map(f64::to_be_bytes).as_flattened()),
    ] {
        let folder = folder(&[("spike_times.npy", &npy(element, "1L, 3L", data))]);
        assert_eq!(listed(&read_path(folder.path(), "")), SPIKES, "{element}");
    }
    let folder = folder(&[("spike_clusters.npy", &npy("|i1", "3,", &[255, 0, 127]))]);
    assert_eq!(listed(&read_path(folder.path(), "")), "0.25=-1 0.5=0 1.5=127");
}

#[test]
fn templates_stand_in_for_missing_clusters() {
    let folder = folder(&[("spike_templates.npy", &npy("|u1", "3,", &[7, 8, 9]))]);
    assert_eq!(listed(&read_path(folder.path(), "")), SPIKES);
    std::fs::remove_file(folder.path().join("spike_clusters.npy")).unwrap();
    assert_eq!(listed(&read_path(folder.path(), "")), "0.25=7 0.5=8 1.5=9");
}

#[test]
fn noise_clusters_are_left_out_unless_asked_for() {
    for (name, text) in [
        ("cluster_group.tsv", "cluster_id\tgroup\n2\tnoise\n4\tmua\n"),
        ("cluster_groups.csv", "cluster_id,group\r\n2,Noise\r\n4,good\r\n"),
        ("cluster_info.tsv", "id\tKSLabel\tgroup\tn_spikes\n2\tgood\tnoise\t1\n4\tgood\t\t2\n"),
    ] {
        let folder = folder(&[(name, text.as_bytes())]);
        assert_eq!(listed(&read_path(folder.path(), "")), "0.25=4 1.5=4", "{name}");
        assert_warns(&read_path(folder.path(), ""), "with 1 of the 3 spikes");
        assert_eq!(listed(&read_path(folder.path(), "--keep-noise")), SPIKES);
    }
}

#[test]
fn without_its_parameters_the_rate_must_be_given() {
    let folder = folder(&[]);
    std::fs::remove_file(folder.path().join("params.py")).unwrap();
    assert_refused(read_path(folder.path(), ""), "--sample-rate");
    assert_eq!(listed(&read_path(folder.path(), "--sample-rate 20000")), SPIKES);
}

#[test]
fn a_damaged_folder_is_refused() {
    let seconds = npy("<f4", "3,", [0.25, 0.5, 1.5].map(f32::to_le_bytes).as_flattened());
    let cases: [(&str, &[u8], &str); 9] = [
        ("spike_times.npy", b"1,2,3", "not a NumPy array"),
        ("spike_times.npy", &npy("|O", "3,", &[0; 24]), "pickle"),
        ("spike_times.npy", &npy("|u1", "3, 2", &[0; 6]), "not one list of numbers"),
        ("spike_times.npy", &npy("<u8", "3,", &[0; 16]), "too short for its 3 numbers"),
        ("spike_times.npy", &npy("<u8", &format!("{},", u64::MAX), &[]), "spikes, but"),
        ("spike_times.npy", &seconds, "--time-unit s"),
        ("spike_clusters.npy", &npy("|u1", "2,", &[1, 2]), "has 3 spikes, but"),
        ("params.py", b"\nsample_rate = rate()\n", "params.py, line 2"),
        ("cluster_group.tsv", b"cluster_id\tgroup\n2\tnoise\n4\tnoise\n", "--keep-noise"),
    ];
    for (name, bytes, part) in cases {
        assert_refused(read_path(folder(&[(name, bytes)]).path(), ""), part);
    }
}

#[test]
fn too_many_spikes_are_refused_unread() {
    let header = npy("|u1", "100000001,", &[]);
    let names = ["spike_times.npy", "spike_clusters.npy"];
    let folder = folder(&names.map(|name| (name, &header[..])));
    for name in names {
        let file = std::fs::File::options().write(true).open(folder.path().join(name)).unwrap();
        file.set_len(header.len() as u64 + 100_000_001).unwrap();
    }
    assert_refused(read_path(folder.path(), ""), "limit of 100 million spikes");
}

#[test]
fn the_rate_may_be_written_as_numpy_2_does() {
    for rate in ["np.float64(20000.0)", "float(2e4)", "numpy.int32(20000)"] {
        let folder = folder(&[("params.py", format!("sample_rate = {rate}").as_bytes())]);
        assert_eq!(listed(&read_path(folder.path(), "")), SPIKES, "{rate}");
    }
}

#[test]
fn sample_numbers_that_have_wrapped_round_give_a_warning() {
    let with = |element, data: &[u8]| {
        read_path(folder(&[("spike_times.npy", &npy(element, "3,", data))]).path(), "")
    };
    assert_warns(
        &with("<i4", [i32::MAX - 9, i32::MAX, i32::MIN + 5].map(i32::to_le_bytes).as_flattened()),
        "overflow",
    );
    assert_warns(
        &with("<u4", [u32::MAX - 9, 5, 70].map(u32::to_le_bytes).as_flattened()),
        "overflow",
    );
    let early = with("<u8", [-5000, 10_000, 30_000].map(i64::to_le_bytes).as_flattened());
    assert_eq!(listed(&early), "-0.25=4 0.5=2 1.5=4");
    assert_warns(&early, "--from 0");
}

#[test]
fn the_sorter_s_verdicts_count_until_there_are_a_curator_s() {
    let by_sorter: (&str, &[u8]) =
        ("cluster_KSLabel.tsv", b"cluster_id\tKSLabel\n2\tgood\n4\tmua\n");
    assert_eq!(listed(&read_path(folder(&[by_sorter]).path(), "--quality good")), "0.5=2");
    let curated = folder(&[by_sorter, ("cluster_group.tsv", b"cluster_id\tgroup\n4\tgood\n")]);
    assert_eq!(listed(&read_path(curated.path(), "--quality good")), "0.25=4 1.5=4");
}

#[test]
fn of_several_probes_one_must_be_named() {
    let outer = firstsight_base::testing::folder();
    for name in ["probe00", "probe01"] {
        std::fs::rename(folder(&[]).keep(), outer.path().join(name)).unwrap();
    }
    assert_refused(read_path(outer.path(), ""), "`probe00`, `probe01`");
    assert_eq!(listed(&read_path(outer.path(), "--variable probe01")), SPIKES);
}
