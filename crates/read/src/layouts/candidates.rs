//! Goes through a tree of arrays, and lists whatever in it could be spikes.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use firstsight_base::error::{Error, Result};

use super::roles::array_id_rank;
use crate::containers::array::Array;
use crate::containers::limits::check_nesting;
use crate::containers::tree::{Node, Sparse};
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
}

/// Where a part lies among cells and structs, and what those say of it.
#[derive(Clone, Default)]
pub struct Place {
    /// Its label at each level of nesting.
    pub levels: Vec<String>,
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
    parts: usize,
    visited: HashSet<(usize, u64)>,
}

impl Survey {
    /// Cells count from `first_number`.
    pub fn of(root: &Node, first_number: usize) -> Result<Self> {
        let mut survey = Self { first_number, ..Self::default() };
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
        match node {
            Node::Array(array) if array.is_text || array.len() == 0 => {}
            Node::Array(array) if context.starts_with_times && array.shape.len() == 2 => {
                self.add(context, Form::FirstColumn(array.clone()));
            }
            Node::Array(array) if array.is_list() => self.add(context, Form::Train(array.clone())),
            Node::Array(array) if array.sides().len() == 2 => {
                self.add(context, Form::Matrix(array.clone()))
            }
            Node::Array(array) => {
                let cause = format!(
                    "it has {} dimensions, whose meanings the file does not give",
                    array.sides().len()
                );
                let fix = "Save a matrix for each trial in a cell array, or a table of trial, neuron and time";
                self.unread.push((context.name.clone(), Error::new(cause, fix)));
            }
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
            if height > 1 && height < items.len() {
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

        let mut is_taken = vec![false; fields.len()];
        let mut by_length: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        lists.iter().enumerate().for_each(|(at, list)| {
            list.iter().for_each(|it| by_length.entry(it.len()).or_default().push(at))
        });
        for mut places in by_length.into_values().filter(|places| (2..=50).contains(&places.len()))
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
        let family = |at: usize| member_family(&fields[at]).filter(|_| !is_taken[at]);
        (0..fields.len())
            .filter_map(family)
            .for_each(|family| *families.entry(family).or_default() += 1);
        let is_described = fields
            .iter()
            .any(|it| it.0 == "fields" && it.1.text().is_some_and(|it| it.starts_with("time")));
        for (at, (name, node)) in fields.iter().enumerate().filter(|it| !is_taken[it.0]) {
            let context = match family(at).filter(|family| families[family] > 1) {
                None => {
                    Context { starts_with_times: is_described && name == "data", ..within(name) }
                }
                Some(family) => {
                    let mut context = within(&family);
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
