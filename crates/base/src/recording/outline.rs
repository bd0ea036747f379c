//! What a file holds, as a tree, and the likeliest ways to read it.

use crate::error::excerpt;
use crate::preset::ReadOptions;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// In order of their names.
    pub variables: Vec<Variable>,
    /// How many more there are.
    pub left_out: usize,
    /// The likeliest first.
    pub suggestions: Vec<ReadOptions>,
}

/// An array, or those that lie at one place in each of some cells or structs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variable {
    /// With points between its parts, as the flags take it.
    pub path: String,
    /// Such as `6 cells of 12 × 1500–2000`.
    pub shape: String,
    pub kind: String,
    /// Its first few, or why it cannot be read.
    pub values: String,
    /// The longest along each level of cells, and then along each side that is longer than 1.
    pub axes: Vec<u64>,
    /// How many of those are levels.
    pub levels: usize,
}

impl Variable {
    pub fn is_list(&self) -> bool {
        self.axes.len() <= self.levels + 1
    }
}

/// A line of the tree: a variable, or a struct or group above some.
pub struct Branch<'a> {
    pub depth: usize,
    pub name: String,
    pub variable: Option<&'a Variable>,
}

impl Outline {
    pub fn branches(&self) -> Vec<Branch<'_>> {
        let (mut branches, mut open) = (Vec::new(), Vec::new());
        for variable in &self.variables {
            let mut groups: Vec<&str> = variable.path.split('.').collect();
            let own = groups.pop().filter(|it| !it.is_empty()).unwrap_or("the array");
            let shared = groups.iter().zip(&open).take_while(|(one, other)| one == other).count();
            let heading =
                |depth: usize| Branch { depth, name: excerpt(groups[depth]), variable: None };
            branches.extend((shared..groups.len()).map(heading));
            branches.push(Branch {
                depth: groups.len(),
                name: excerpt(own),
                variable: Some(variable),
            });
            open = groups;
        }
        branches
    }

    /// For a terminal. Empty if there is nothing to show.
    pub fn text(&self) -> String {
        let cells = |it: &Branch<'_>| {
            let facts = it.variable.cloned().unwrap_or_default();
            [
                format!("{}{}", "  ".repeat(it.depth + 1), it.name),
                facts.shape,
                facts.kind,
                facts.values,
            ]
        };
        let rows: Vec<[String; 4]> = self.branches().iter().map(cells).collect();
        let [name, shape, kind] =
            [0, 1, 2].map(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
        let line = |[a, b, c, d]: &[String; 4]| {
            format!("{a:name$}  {b:shape$}  {c:kind$}  {d}").trim_end().to_owned()
        };
        let mut lines: Vec<String> = rows.iter().map(line).collect();
        if !lines.is_empty() {
            lines.insert(0, "It holds:".to_owned());
        }
        lines.extend((self.left_out > 0).then(|| format!("  and {} more", self.left_out)));
        lines.extend((!self.suggestions.is_empty()).then(|| "The likeliest readings:".to_owned()));
        for options in &self.suggestions {
            let lacks_rate = !options.axes.is_empty()
                && options.sample_rate_hz.is_none()
                && options.time_unit.is_none();
            let flags = options.as_flags().replace(char::is_control, " ");
            lines.push(format!("  {flags}{}", if lacks_rate { " --sample-rate HZ" } else { "" }));
        }
        lines.join("\n")
    }
}
