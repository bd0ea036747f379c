//! MATLAB 7.3: HDF5, with arrays stored column by column and cells as references.

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use firstsight_base::error::{Error, Result};
use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Datatype};

use super::array::{Array, element_count};
use super::hdf5::{open_root, text_of};
use super::hdf5_data::{self, damaged};
use super::limits::check_nesting;
use super::tree::{Node, Record, Sparse, matlab_object, matlab_texts};

enum Object {
    Group(Group),
    Dataset(Box<Dataset>),
}

struct File {
    root: Group,
    /// What the cells refer to, by address.
    referred: OnceCell<Result<HashMap<u64, Object>>>,
    parts: Cell<usize>,
}

pub fn open(path: &Path) -> Result<Node> {
    let root = open_root(path)?.0;
    let file = Rc::new(File { root: root.clone(), referred: OnceCell::new(), parts: Cell::new(0) });
    Ok(Node::Record(Rc::new(Struct { file, group: root, depth: 0 })))
}

struct Struct {
    file: Rc<File>,
    group: Group,
    depth: usize,
}

impl Record for Struct {
    fn names(&self) -> Result<Vec<String>> {
        Ok(self.group.names()?.into_iter().filter(|name| !name.starts_with('#')).collect())
    }

    fn get(&self, name: &str) -> Option<Node> {
        let node = match self.group.dataset(name) {
            Ok(dataset) => of_dataset(&self.file, &dataset, self.depth + 1),
            Err(_) => of_group(&self.file, &self.group.group(name).ok()?, self.depth + 1),
        };
        Some(node.unwrap_or_else(Node::Unread))
    }
}

fn of_group(file: &Rc<File>, group: &Group, depth: usize) -> Result<Node> {
    check_nesting(depth, 0)?;
    if let Some(height) = group.attribute("MATLAB_sparse").ok().and_then(text_of) {
        // A matrix of zeros has neither rows nor values.
        let part = |name| match group.get(name) {
            Some(Node::Array(array)) => array,
            _ => Array::list(Default::default()),
        };
        let height = height.parse().map_err(damaged)?;
        let sparse =
            Sparse { height, column_starts: part("jc"), rows: part("ir"), values: part("data") };
        return Ok(Node::Sparse(Rc::new(sparse)));
    }
    // An array of structs keeps, for each field, references that have no class of their own.
    let datasets = group.datasets().map_err(damaged)?;
    let is_field = |it: &Dataset| is_references(it) && it.attribute("MATLAB_class").is_err();
    if datasets.is_empty() || !datasets.iter().all(is_field) {
        return Ok(Node::Record(Rc::new(Struct {
            file: file.clone(),
            group: group.clone(),
            depth,
        })));
    }
    let mut structs = Vec::new();
    for dataset in &datasets {
        let items = referred(file, dataset, depth)?;
        structs.resize(structs.len().max(items.len()), Vec::new());
        structs
            .iter_mut()
            .zip(items)
            .for_each(|(fields, item)| fields.push((dataset.name().to_owned(), item)));
    }
    Ok(Node::Cells(height_of(&datasets[0]), structs.into_iter().map(Node::record).collect()))
}

fn of_dataset(file: &Rc<File>, dataset: &Dataset, depth: usize) -> Result<Node> {
    let class = dataset.attribute("MATLAB_class").ok().and_then(text_of).unwrap_or_default();
    if dataset.attribute("MATLAB_empty").is_ok() {
        return if class == "char" { Node::of_text("") } else { Ok(Node::empty()) };
    }
    if dataset.attribute("MATLAB_object_decode").is_ok() {
        return Ok(matlab_object());
    }
    if is_references(dataset) {
        return Ok(Node::Cells(height_of(dataset), referred(file, dataset, depth)?.into()));
    }
    match hdf5_data::node_of(dataset.clone())? {
        Node::Array(array) if class == "char" => {
            matlab_texts(&*array.values()?, height_of(dataset))
        }
        Node::Array(mut array) => {
            array.shape.reverse();
            array.is_column_major = true;
            Ok(Node::Array(array))
        }
        _ => Err(damaged("complex numbers")),
    }
}

fn is_references(dataset: &Dataset) -> bool {
    matches!(dataset.dtype(), Datatype::Reference { size: 8, .. })
}

fn height_of(dataset: &Dataset) -> usize {
    dataset.shape().last().map_or(1, |&side| side as usize)
}

fn referred(file: &Rc<File>, dataset: &Dataset, depth: usize) -> Result<Vec<Node>> {
    file.parts.set(file.parts.get().saturating_add(element_count(dataset.shape()) as usize));
    check_nesting(depth, file.parts.get())?;
    let list = || {
        let (groups, datasets) =
            file.root.group("#refs#").and_then(|it| it.members()).map_err(damaged)?;
        let groups = groups.into_iter().map(|it| (it.address(), Object::Group(it)));
        Ok(groups
            .chain(datasets.into_iter().map(|it| (it.address(), Object::Dataset(Box::new(it)))))
            .collect())
    };
    let objects = file.referred.get_or_init(list).as_ref().map_err(Error::clone)?;
    let item = |address: &[u8; 8]| match objects.get(&u64::from_le_bytes(*address)) {
        Some(Object::Group(group)) => of_group(file, group, depth + 1),
        Some(Object::Dataset(dataset)) => of_dataset(file, dataset, depth + 1),
        None => Err(damaged("a cell refers to nothing")),
    };
    hdf5_data::raw_bytes(dataset)?.as_chunks().0.iter().map(item).collect()
}
