//! Goes through a tree of arrays, and lists whatever in it could be spikes.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::natural_order;

use super::roles::array_id_rank;
use crate::containers::array::{Array, element_count};
use crate::containers::limits::check_nesting;
use crate::containers::tree::{Node, Sparse};
use crate::gather::import::Import;
use crate::values::names::{Name, family_of};

/// The arrays that lie at one place in every cell or struct.
#[derive(Default)]
pub struct Candidate {
    /// Its fields, with points between them.
    pub name: String,
    pub parts: Vec<Part>,
    /// What the fields beside it say.
    pub rate_hz: Option<f64>,
    pub unit: Option<String>,
}

pub struct Part {
    pub place: Place,
    pub form: Form,
}

pub enum Form {
    Train(Array),
    /// The first column of a matrix.
    FirstColumn(Array),
    /// Lists of one length, side by side.
    Table(Vec<(String, Array)>),
    Matrix(Array),
    Sparse(Rc<Sparse>),
    /// It has three sides or more.
    Tensor(Array),
    /// Times, with the lists that the user has pointed at.
    Pointed(Box<Lists>),
}

/// All of one length.
pub struct Lists {
    pub times: Array,
    pub ids: Option<Array>,
    pub groups: Option<Array>,
    pub trials: Option<Array>,
    pub labels: Option<Array>,
}

impl Form {
    pub fn array(&self) -> Option<&Array> {
        match self {
            Self::Train(it) | Self::FirstColumn(it) | Self::Matrix(it) | Self::Tensor(it) => {
                Some(it)
            }
            Self::Table(columns) => Some(&columns[0].1),
            Self::Pointed(lists) => Some(&lists.times),
            Self::Sparse(_) => None,
        }
    }

    /// Its first numbers, with zeros in the proportion in which a sparse matrix leaves them out.
    pub fn glimpse(&self) -> Vec<f64> {
        let Self::Sparse(sparse) = self else {
            return self.array().map(Array::glimpse).unwrap_or_default();
        };
        let mut numbers = sparse.values.glimpse();
        numbers.resize(2 * numbers.len() + 1, 0.0);
        numbers
    }

    pub fn shape(&self) -> Vec<u64> {
        match self {
            Self::Sparse(sparse) => vec![sparse.height, sparse.width()],
            _ => self.array().map(|it| it.shape.clone()).unwrap_or_default(),
        }
    }
}

impl Candidate {
    /// The last part of its name.
    pub fn own_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    /// The rest, with its last point.
    pub fn record(&self) -> &str {
        &self.name[..self.name.len() - self.own_name().len()]
    }

    pub fn are_lists(&self) -> bool {
        self.parts.iter().all(|part| matches!(part.form, Form::Train(_)))
    }

    /// How many cells there are at each level.
    pub fn levels(&self) -> Vec<u64> {
        let depth = self.parts.iter().map(|part| part.place.indices.len()).fold(0, usize::max);
        let size = |level| {
            self.parts
                .iter()
                .filter_map(|part| part.place.indices.get(level))
                .max()
                .map_or(0, |&last| last as u64 + 1)
        };
        (0..depth).map(size).collect()
    }

    /// How many numbers it holds, not counting the columns beside the times.
    pub fn size(&self) -> u64 {
        self.parts
            .iter()
            .fold(0, |sum: u64, part| sum.saturating_add(element_count(&part.form.shape())))
    }

    /// Whether it has a list as long as each of the other's, in the same cells.
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        fn key(part: &Part) -> (&[usize], Option<u64>) {
            (&part.place.indices, part.form.array().map(Array::len))
        }
        self.name != other.name
            && self.are_lists()
            && other.are_lists()
            && self.parts.iter().map(key).eq(other.parts.iter().map(key))
    }
}

/// Where a part lies among cells and structs, and what those say of it.
#[derive(Clone, Default)]
pub struct Place {
    /// Its label at each level of nesting.
    pub levels: Vec<String>,
    /// Its place at each level, from 0, whatever the level counts.
    pub indices: Vec<usize>,
    /// Its own groups and id, from the fields of its struct.
    pub id: Vec<String>,
    pub trial: Option<String>,
    pub quality: Option<String>,
}

#[derive(Clone, Default)]
struct Context {
    name: String,
    place: Place,
    rate_hz: Option<f64>,
    unit: Option<String>,
    /// From the lists beside a cell array: its cells' ids and qualities.
    labels: Rc<[(Name, Array)]>,
    /// A field beside it names its columns, the first of which is the time.
    starts_with_times: bool,
    depth: usize,
}

#[derive(Default)]
pub struct Survey {
    pub candidates: BTreeMap<String, Candidate>,
    /// What could not be looked at, by name.
    pub unread: Vec<(String, Error)>,
    first_number: usize,
    detail: Detail,
    looks_in_settings: bool,
    parts: usize,
    visited: HashSet<(usize, u64)>,
}

/// How far arrays are taken together.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Detail {
    /// Only what could be spikes, with lists of one length as a table.
    #[default]
    Spikes,
    /// Every array, with those whose names differ only in a number as one.
    Families,
    Every,
}

impl Survey {
    pub fn of(root: &Node, detail: Detail, import: &Import) -> Result<Self> {
        let mut survey = Self {
            first_number: import.first_number,
            detail,
            looks_in_settings: !import.options.uncorrected,
            ..Self::default()
        };
        survey.walk(root, &Context::default())?;
        Ok(survey)
    }

    fn add(&mut self, context: &Context, form: Form) {
        let name = context.name.clone();
        let unit = match &form {
            Form::Train(array) | Form::Matrix(array) => array.unit.clone(),
            Form::Table(columns) => columns.first().and_then(|column| column.1.unit.clone()),
            _ => None,
        };
        let fresh = || Candidate {
            name: name.clone(),
            rate_hz: context.rate_hz,
            unit: unit.or(context.unit.clone()),
            parts: Vec::new(),
        };
        self.candidates
            .entry(name.clone())
            .or_insert_with(fresh)
            .parts
            .push(Part { place: context.place.clone(), form });
    }

    fn walk(&mut self, node: &Node, context: &Context) -> Result<()> {
        self.parts += 1;
        check_nesting(context.depth, self.parts)?;
        let is_for_spikes = self.detail == Detail::Spikes;
        match node {
            Node::Array(array) if is_for_spikes && (array.is_text || array.len() == 0) => {}
            Node::Cells(..) if !is_for_spikes && let Some(texts) = node.as_list() => {
                self.add(context, Form::Train(texts))
            }
            Node::Array(array)
                if is_for_spikes && context.starts_with_times && array.shape.len() == 2 =>
            {
                self.add(context, Form::FirstColumn(array.clone()));
            }
            Node::Array(array) if array.is_list() => self.add(context, Form::Train(array.clone())),
            Node::Array(array) if array.sides().len() == 2 => {
                self.add(context, Form::Matrix(array.clone()))
            }
            Node::Array(array) => self.add(context, Form::Tensor(array.clone())),
            Node::Sparse(sparse) => self.add(context, Form::Sparse(sparse.clone())),
            Node::Cells(height, items) => self.walk_cells(*height, items, context)?,
            Node::Record(record)
                if record.identity().is_some_and(|it| !self.visited.insert(it)) => {}
            Node::Record(record) => match record.fields() {
                Ok(fields) => self.walk_fields(fields, context)?,
                Err(error) => self.unread.push((context.name.clone(), error)),
            },
            Node::Unread(error) => self.unread.push((context.name.clone(), error.clone())),
        }
        Ok(())
    }

    fn walk_cells(&mut self, height: usize, items: &[Node], outer: &Context) -> Result<()> {
        let beside = |rank: &dyn Fn(&Name) -> u8| {
            let fitting = outer
                .labels
                .iter()
                .filter(|it| it.1.len() == items.len() as u64 && rank(&it.0) > 0);
            fitting.rev().max_by_key(|it| rank(&it.0)).and_then(|it| it.1.values().ok())
        };
        let ids = beside(&|name| array_id_rank(name).max(u8::from(name.has("name names"))));
        let qualities = beside(&|name| u8::from(name.is_quality()));
        let is_trials = Name::new(outer.name.rsplit('.').next().unwrap_or_default()).is_trial();
        for (at, item) in items.iter().enumerate() {
            let mut context =
                Context { labels: Rc::default(), depth: outer.depth + 1, ..outer.clone() };
            let (place, first) = (&mut context.place, self.first_number);
            let number = |at: usize| (at + first).to_string();
            let is_grid = height > 1 && height < items.len();
            place.indices.extend(if is_grid { vec![at % height, at / height] } else { vec![at] });
            if is_grid {
                place.levels.extend([number(at % height), number(at / height)]);
            } else if is_trials && place.trial.is_none() {
                place.trial = Some(number(at));
            } else {
                place.levels.push(number(at));
            }
            place.id.extend(ids.iter().map(|ids| ids.cell(at).to_string()));
            place.quality =
                qualities.as_ref().map(|it| it.cell(at).to_string()).or(place.quality.take());
            self.walk(item, &context)?;
        }
        Ok(())
    }

    fn walk_fields(&mut self, fields: Vec<(String, Node)>, outer: &Context) -> Result<()> {
        let mut shared =
            Context { depth: outer.depth + 1, starts_with_times: false, ..outer.clone() };
        let names: Vec<Name> = fields.iter().map(|field| Name::new(&field.0)).collect();
        if self.looks_in_settings {
            shared.rate_hz = rate_in_settings(&fields, &names).or(shared.rate_hz);
        }
        read_details(&fields, &names, &mut shared);
        let lists: Vec<Option<Array>> =
            fields.iter().map(|field| field.1.as_list().filter(|it| it.len() > 1)).collect();
        let listed = fields
            .iter()
            .zip(&lists)
            .filter_map(|(field, list)| Some((Name::new(&field.0), list.clone()?)));
        shared.labels = listed.collect();
        let within = |name: &str| {
            let name = if outer.name.is_empty() {
                name.to_owned()
            } else {
                format!("{}.{name}", outer.name)
            };
            Context { name, ..shared.clone() }
        };

        let (is_for_spikes, has_families) =
            (self.detail == Detail::Spikes, self.detail != Detail::Every);
        let mut is_taken = vec![false; fields.len()];
        let mut by_length: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        lists.iter().enumerate().for_each(|(at, list)| {
            list.iter().for_each(|it| by_length.entry(it.len()).or_default().push(at))
        });
        for mut places in by_length
            .into_values()
            .filter(|places| is_for_spikes && (2..=50).contains(&places.len()))
        {
            places.sort_by_key(|&at| std::cmp::Reverse(names[at].time_rank()));
            let columns: Vec<(String, Array)> = places
                .iter()
                .filter_map(|&at| Some((fields[at].0.clone(), lists[at].clone()?)))
                .collect();
            if is_table(&columns, outer.place.levels.is_empty() && outer.place.trial.is_none()) {
                places.iter().for_each(|&at| is_taken[at] = true);
                self.add(&within(&columns[0].0), Form::Table(columns));
            }
        }

        let mut families: BTreeMap<String, usize> = BTreeMap::new();
        let family =
            |at: usize| member_family(&fields[at]).filter(|_| has_families && !is_taken[at]);
        (0..fields.len())
            .filter_map(family)
            .for_each(|family| *families.entry(family).or_default() += 1);
        let is_described = fields
            .iter()
            .any(|it| it.0 == "fields" && it.1.text().is_some_and(|it| it.starts_with("time")));
        let mut ordered: Vec<_> = fields.iter().enumerate().filter(|it| !is_taken[it.0]).collect();
        if !is_for_spikes {
            ordered.sort_by(|one, other| natural_order(&one.1.0, &other.1.0));
        }
        let mut met: BTreeMap<String, usize> = BTreeMap::new();
        for (at, (name, node)) in ordered {
            let context = match family(at).filter(|family| families[family] > 1) {
                None => {
                    Context { starts_with_times: is_described && name == "data", ..within(name) }
                }
                Some(family) => {
                    let mut context = within(&family);
                    context
                        .place
                        .indices
                        .push(*met.entry(family.clone()).and_modify(|it| *it += 1).or_default());
                    if Name::new(&family).is_trial() {
                        context.place.trial = Some(name.clone());
                    } else {
                        context.place.levels.push(name.clone());
                    }
                    context
                }
            };
            self.walk(node, &context)?;
        }
        Ok(())
    }
}

/// Numbered lists belong together, but numbered structs only if they are neurons or trials.
fn member_family((name, node): &(String, Node)) -> Option<String> {
    let family = family_of(name)?;
    let stem = Name::new(&family);
    let is_member = match node {
        Node::Array(array) if array.is_list() => true,
        Node::Array(_) | Node::Sparse(_) | Node::Cells(..) => stem.is_trial(),
        _ => {
            stem.id_rank() > 0
                || stem.is_trial()
                || stem.is_index()
                || stem.has("unit cell neuron cluster tt tetrode spk sig")
        }
    };
    is_member.then_some(family)
}

/// Times come first among `columns`, if any are named so.
fn is_table(columns: &[(String, Array)], is_outermost: bool) -> bool {
    let least_rank = if is_outermost { 1 } else { Name::SURE_ID_RANK };
    let repeats = |array: &Array| {
        let numbers = array.glimpse();
        array.is_text
            || (numbers.iter().all(|it| it.fract() == 0.0)
                && numbers.iter().map(|it| it.to_bits()).collect::<HashSet<_>>().len()
                    < numbers.len())
    };
    let has_ids =
        columns[1..].iter().any(|column| array_id_rank(&Name::new(&column.0)) >= least_rank);
    (Name::new(&columns[0].0).time_rank() > 0 && has_ids)
        || (is_outermost && columns.len() == 2 && repeats(&columns[0].1) != repeats(&columns[1].1))
}

/// A rate within a struct or group of settings beside the data.
fn rate_in_settings(fields: &[(String, Node)], names: &[Name]) -> Option<f64> {
    let settings = fields
        .iter()
        .zip(names)
        .filter(|it| it.1.has_only("settings params parameters par ops config info meta metadata"));
    settings.into_iter().find_map(|((_, node), _)| {
        let Node::Record(record) = node else { return None };
        let name = record.names().ok()?.into_iter().find(|it| Name::new(it).is_rate())?;
        node.number_at(&name).filter(|it| *it > 0.0)
    })
}

/// The single values among a struct's fields.
fn read_details(fields: &[(String, Node)], names: &[Name], context: &mut Context) {
    let is_within_cells = !context.place.levels.is_empty() || context.place.trial.is_some();
    let (mut groups, mut id, mut trial) = (Vec::new(), (0, None), None);
    for ((_, node), name) in fields.iter().zip(names) {
        let value = || node.text().filter(|text| !text.is_empty());
        let number = || value()?.parse::<f64>().ok().filter(|it| *it > 0.0);
        let is_text = matches!(node, Node::Array(Array { is_text: true, .. }));
        let rank = name.id_rank().max(u8::from(name.is("name")));
        if name.is_rate() {
            context.rate_hz = number().or(context.rate_hz);
        } else if is_text
            && name.has("unit units")
            && name.has_only("unit units time times")
            && value().is_some_and(|it| Name::new(&it).is_only_unit())
        {
            context.unit = value();
        } else if !is_within_cells {
            continue;
        } else if name.is_trial() {
            trial = value().or(trial);
        } else if name.is_quality() {
            context.place.quality = value();
        } else if rank > id.0 && value().is_some() {
            groups.extend(std::mem::replace(&mut id, (rank, value())).1);
        } else if name.is_site() || name.is_population() {
            groups.extend(value());
        }
    }
    if trial.is_some() {
        // The struct's number says no more than its trial and its id do.
        if context.place.trial.is_none() {
            context.place.levels.pop();
        }
        context.place.trial = trial;
    }
    if let Some(id) = id.1 {
        context.place.id = [groups, vec![id]].concat();
    }
}
