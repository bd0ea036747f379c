//! Which inputs the raster shows, and in what order.

use std::collections::BTreeMap;
use std::sync::Arc;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::PatternId;
use firstsight_engine::input::Input;
use firstsight_pattern::PatternList;

/// Of the generator's inputs. More would be a grey wash.
const USUAL_GENERATED_ROWS: usize = 100;
const USUAL_RECORDED_ROWS: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub struct InputRows {
    /// The input in each row.
    pub inputs: Vec<u32>,
    /// For each input.
    pub row_of: Vec<Option<u32>>,
    pub is_shown: Arc<[bool]>,
    /// For each row, the pattern that it belongs to.
    pub patterns: Vec<Option<PatternId>>,
    /// The axis's title.
    pub title: &'static str,
}

impl InputRows {
    pub fn new(mut inputs: Vec<u32>, count: usize, title: &'static str) -> Self {
        let (mut row_of, mut rows) = (vec![None; count], 0..);
        inputs.retain(|&input| {
            row_of[input as usize].is_none() && {
                row_of[input as usize] = rows.next();
                true
            }
        });
        let is_shown = row_of.iter().map(Option::is_some).collect();
        Self { patterns: vec![None; inputs.len()], inputs, row_of, is_shown, title }
    }

    /// By pattern, and within each by when its members fire. Those in no pattern keep the order of
    /// `all`, and while more patterns may come they all keep their rows.
    pub fn sorted(list: &PatternList, all: &[u32], may_grow: bool) -> Self {
        let (count, mut order) = (all.len(), list.input_order(all));
        let members = order.iter().filter(|row| row.1.is_some()).count();
        // A crowd of inputs in no pattern would squeeze the patterns flat.
        order.truncate(if may_grow { USUAL_RECORDED_ROWS } else { (2 * members).max(60) });
        let (inputs, patterns) = order.into_iter().unzip();
        let title = if members == 0 { "Input" } else { "Input, sorted" };
        Self { patterns, ..Self::new(inputs, count, title) }
    }

    /// The text that chooses the usual rows.
    pub fn usual_choice(input: &Input, count: usize) -> String {
        let rows = if input.is_generated() { USUAL_GENERATED_ROWS } else { USUAL_RECORDED_ROWS };
        if count <= rows {
            "all".to_owned()
        } else {
            format!("{}-{}", input.name(0), input.name(rows - 1))
        }
    }

    /// Reads ids and ranges of ids, such as `0-99, 250`, or `all`. `order` has every input.
    pub fn parse(text: &str, input: &Input, order: &[u32]) -> Result<Self> {
        let (count, name) = (order.len(), |place: usize| input.name(order[place] as usize));
        let index_of: BTreeMap<String, u32> = (0..count).map(name).zip(0..).collect();
        let find = |id: &str| index_of.get(id.trim()).copied();
        let mut inputs = Vec::new();
        for part in text.split(',').map(str::trim).take(200) {
            // An id may hold a hyphen itself, so try each.
            let mut ranges = part
                .match_indices(['-', '–'])
                .filter_map(|(at, dash)| find(&part[..at]).zip(find(&part[at + dash.len()..])));
            let all = part.eq_ignore_ascii_case("all").then_some((0, count as u32 - 1));
            let (first, last) = find(part)
                .map(|index| (index, index))
                .or(all)
                .or_else(|| ranges.next())
                .ok_or_else(|| {
                    let fix = format!(
                        "List ids or ranges from {} to {}, or write all",
                        name(0),
                        name(count - 1)
                    );
                    Error::new(format_args!("there is no input `{}`", excerpt(part)), fix)
                })?;
            inputs.extend(&order[first.min(last) as usize..=first.max(last) as usize]);
        }
        Ok(Self::new(inputs, count, "Input"))
    }
}
