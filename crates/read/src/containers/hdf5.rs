//! HDF5 files as trees. Whatever uses one runs under [`super::guard::guarded`].

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use firstsight_base::error::Result;
use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::group::Group;
use hdf5_reader::{
    Attribute, Dataset, ExternalLinkResolver, FilterRegistry, Hdf5File, OpenOptions,
};

use super::hdf5_data::{self, damaged};
use super::lzf;
use super::tree::{Node, Record};

const MAX_READ_BYTES: usize = 256 << 20;
const LZF: u16 = 32_000;
/// From the HDF Group's list of registered filters.
const OTHER_FILTERS: [(u16, &str); 9] = [
    (305, "LZO"),
    (307, "bzip2"),
    (32_001, "Blosc"),
    (32_003, "Snappy"),
    (32_008, "bitshuffle"),
    (32_013, "ZFP"),
    (32_015, "Zstandard"),
    (32_017, "SZ"),
    (32_026, "Blosc2"),
];

/// The other files that a file links to, and whether each was found.
pub struct Links {
    folder: PathBuf,
    files: Mutex<BTreeMap<PathBuf, Option<Hdf5File>>>,
}

impl Links {
    pub fn list(&self) -> Vec<(PathBuf, bool)> {
        let files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        files.iter().map(|(path, file)| (path.clone(), file.is_some())).collect()
    }
}

impl ExternalLinkResolver for Links {
    fn resolve_external_link(&self, name: &str) -> hdf5_reader::error::Result<Option<Hdf5File>> {
        // Files that were moved together keep the paths of their old place.
        let beside = self.folder.join(name.rsplit(['/', '\\']).next().unwrap_or(name));
        let path = Some(self.folder.join(name)).filter(|path| path.is_file()).unwrap_or(beside);
        let open = || path.is_file().then(|| Hdf5File::open_with_options(&path, options()).ok())?;
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(files.entry(path.clone()).or_insert_with(open).clone())
    }
}

pub fn open_root(path: &Path) -> Result<(Group, Arc<Links>)> {
    let folder = path.parent().unwrap_or(path).to_owned();
    let links = Arc::new(Links { folder, files: Mutex::default() });
    let options = options().with_external_link_resolver(links.clone());
    let file = Hdf5File::open_with_options(path, options).map_err(damaged)?;
    let root = file.root_group().map_err(damaged)?;
    root.names().map(|_| (root, links))
}

fn options() -> OpenOptions {
    let mut filters = FilterRegistry::new();
    let broken = || Hdf5Error::InvalidData("a chunk is not valid LZF".to_owned());
    filters.register(
        LZF,
        Box::new(move |_, packed, _| lzf::unpack(packed, MAX_READ_BYTES).ok_or_else(broken)),
    );
    for (id, name) in OTHER_FILTERS {
        filters.register(
            id,
            Box::new(move |_, _, _| Err(Hdf5Error::UnsupportedFilter(name.to_owned()))),
        );
    }
    OpenOptions::default()
        .with_max_read_bytes(MAX_READ_BYTES)
        .with_chunk_cache_bytes(16 << 20)
        .with_filter_registry(filters)
}

pub fn node_of(group: Group) -> Node {
    Node::Record(Rc::new(group))
}

impl Record for Group {
    fn names(&self) -> Result<Vec<String>> {
        let mut names = self.names_as_made()?;
        names.sort();
        Ok(names)
    }

    fn names_as_made(&self) -> Result<Vec<String>> {
        let (groups, datasets) = self.member_names().map_err(damaged)?;
        Ok([groups, datasets].concat())
    }

    fn get(&self, name: &str) -> Option<Node> {
        if let Some(name) = name.strip_prefix('@') {
            return Node::of_text(&text_of(self.attribute(name).ok()?)?).ok();
        }
        match self.dataset(name) {
            Ok(dataset) => Some(of_dataset(dataset)),
            Err(Hdf5Error::DatasetNotFound(_)) => self.group(name).ok().map(node_of),
            Err(error) => {
                let is_listed = self.names().is_ok_and(|names| names.iter().any(|it| it == name));
                is_listed.then(|| Node::Unread(damaged(error)))
            }
        }
    }

    fn identity(&self) -> Option<(usize, u64)> {
        Some((std::ptr::from_ref(self.storage()).addr(), self.address()))
    }
}

fn of_dataset(dataset: Dataset) -> Node {
    // The raw list also has an attribute that is too damaged to decode.
    let raw = dataset.raw_attributes().unwrap_or_default();
    let name = ["units", "unit"].into_iter().find(|name| raw.iter().any(|it| it.name() == *name));
    let unit = name.map(|name| {
        dataset.attribute(name).ok().and_then(text_of).unwrap_or_else(|| "?".to_owned())
    });
    let mut node = hdf5_data::node_of(dataset).unwrap_or_else(Node::Unread);
    if let Node::Array(array) = &mut node {
        array.unit = unit;
    }
    node
}

pub fn text_of(attribute: Attribute) -> Option<String> {
    attribute.read_string().ok().or_else(|| Some(attribute.read_as_f64().ok()?.to_string()))
}
