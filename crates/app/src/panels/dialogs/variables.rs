//! A file's tree of variables, in which each can be given its role.

use egui::{ComboBox, Grid, RichText, ScrollArea, Ui};
use firstsight_base::preset::{AxisRole, ReadOptions};
use firstsight_base::recording::{Outline, Reading, Variable};
use firstsight_figure::Ink;

use crate::widgets::{self, theme};

const HEIGHT: f32 = 168.0;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Times,
    Ids,
    Trials,
    Counts,
    Labels,
}

const ROLES: [(Role, &str); 5] = [
    (Role::Times, "times"),
    (Role::Ids, "ids"),
    (Role::Trials, "trials"),
    (Role::Counts, "counts"),
    (Role::Labels, "labels"),
];
const AXES: [(AxisRole, &str); 4] = [
    (AxisRole::Neuron, "neuron"),
    (AxisRole::Time, "time"),
    (AxisRole::Trial, "trial"),
    (AxisRole::Condition, "condition"),
];

impl Role {
    fn flag(self, options: &mut ReadOptions) -> &mut Option<String> {
        match self {
            Self::Times => &mut options.time_column,
            Self::Ids => &mut options.id_column,
            Self::Trials => &mut options.trial_column,
            Self::Counts => &mut options.variable,
            Self::Labels => &mut options.label_column,
        }
    }

    /// As the user gave it, or else as it was read.
    fn of(variable: &Variable, options: &mut ReadOptions, reading: &Reading) -> Option<Self> {
        let has_axes = !options.axes.is_empty() || !reading.axes.is_empty();
        let given = ROLES
            .map(|it| it.0)
            .into_iter()
            .find(|role| role.flag(options).as_ref() == Some(&variable.path));
        let read = reading
            .role_of(&variable.path)
            .and_then(|word| ROLES.iter().find(|it| it.1.starts_with(word)));
        let only = (variable.path.is_empty() && has_axes).then_some(Self::Counts);
        given
            .filter(|&it| it != Self::Counts || has_axes)
            .or(read.map(|it| it.0))
            .or(given.map(|_| Self::Times))
            .or(only)
    }

    fn give(role: Option<Self>, variable: &Variable, options: &mut ReadOptions) {
        if options.variable.as_ref().map_or(variable.path.is_empty(), |it| *it == variable.path) {
            options.axes.clear();
        }
        ROLES.iter().for_each(|it| drop(it.0.flag(options).take_if(|path| *path == variable.path)));
        let path = Some(variable.path.clone()).filter(|it| !it.is_empty());
        match role {
            None => {}
            Some(Self::Counts) => {
                (options.variable, options.axes) = (path, usual_axes(variable));
                (options.time_column, options.layout) = (None, None);
            }
            Some(Self::Times) if !variable.is_list() => {
                (options.variable, options.time_column, options.axes) = (path, None, Vec::new())
            }
            Some(role) => {
                // Beside counts, a list of times gives those of the bins.
                options.variable.take_if(|_| role == Self::Times && options.axes.is_empty());
                *role.flag(options) = path;
            }
        }
    }
}

/// Time along the longest side, and neurons along the last of the others.
fn usual_axes(variable: &Variable) -> Vec<AxisRole> {
    let count = variable.axes.len();
    let time = (variable.levels..count).max_by_key(|&at| variable.axes[at]);
    let neuron = (0..count).rfind(|&at| Some(at) != time);
    (0..count)
        .map(|at| {
            if Some(at) == time {
                AxisRole::Time
            } else if Some(at) == neuron {
                AxisRole::Neuron
            } else {
                AxisRole::Trial
            }
        })
        .collect()
}

pub fn variables_ui(ui: &mut Ui, outline: &Outline, options: &mut ReadOptions, reading: &Reading) {
    let mut counts = None;
    ScrollArea::vertical()
        .id_salt("variables")
        .max_height(HEIGHT)
        .min_scrolled_height(HEIGHT)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            Grid::new("variables").striped(true).spacing([12.0, 2.0]).min_row_height(18.0).show(
                ui,
                |ui| {
                    for branch in outline.branches() {
                        let role = branch.variable.and_then(|it| Role::of(it, options, reading));
                        match branch.variable.filter(|it| !it.axes.is_empty()) {
                            Some(variable) => role_ui(ui, variable, role, options),
                            None => drop(ui.label("")),
                        }
                        let name = RichText::new(format!(
                            "{}{}",
                            "    ".repeat(branch.depth),
                            branch.name
                        ));
                        ui.label(if role.is_some() {
                            name.color(theme::ink(ui, Ink::Accent))
                        } else {
                            name
                        });
                        if let Some(Variable { shape, kind, values, .. }) = branch.variable {
                            [shape, kind, values]
                                .into_iter()
                                .for_each(|it| drop(ui.label(RichText::new(it).size(11.5).weak())));
                        }
                        counts = branch.variable.filter(|_| role == Some(Role::Counts)).or(counts);
                        ui.end_row();
                    }
                },
            );
            (outline.left_out > 0)
                .then(|| widgets::hint(ui, format!("and {} smaller ones", outline.left_out)));
        });
    counts.into_iter().for_each(|variable| axes_ui(ui, variable, options, reading));
}

fn role_ui(ui: &mut Ui, variable: &Variable, role: Option<Role>, options: &mut ReadOptions) {
    let word = ROLES.iter().find(|it| Some(it.0) == role).map_or("–", |it| it.1);
    let is_possible = |role: Role| match role {
        Role::Times => variable.axes.len() <= variable.levels + 2 && variable.kind != "text",
        Role::Counts => variable.axes.len() > variable.levels.max(1) && variable.kind != "text",
        _ => variable.is_list(),
    };
    let menu = ComboBox::from_id_salt(("role", &variable.path))
        .width(66.0)
        .selected_text(word)
        .show_ui(ui, |ui| {
            let choices =
                ROLES.into_iter().filter(|it| is_possible(it.0)).map(|it| (Some(it.0), it.1));
            for (choice, word) in choices.chain([(None, "automatic")]) {
                if ui.selectable_label(choice == role, word).clicked() {
                    Role::give(choice, variable, options);
                }
            }
        });
    menu.response
        .on_hover_text("What this variable holds.")
        .accessible_name(format!("Role of {}", variable.path));
}

fn axes_ui(ui: &mut Ui, variable: &Variable, options: &mut ReadOptions, reading: &Reading) {
    let known =
        [&options.axes, &reading.axes].into_iter().find(|it| it.len() == variable.axes.len());
    let mut axes = known.cloned().unwrap_or_else(|| usual_axes(variable));
    ui.horizontal_wrapped(|ui| {
        ui.weak("Its axes");
        for (at, length) in variable.axes.iter().enumerate() {
            let word = AXES.iter().find(|it| it.0 == axes[at]).map_or("", |it| it.1);
            let menu = ComboBox::from_id_salt(("axis", at))
                .selected_text(format!("{length}: {word}"))
                .show_ui(ui, |ui| {
                    for (role, word) in AXES {
                        if ui.selectable_label(role == axes[at], word).clicked() {
                            // The axis that had this role takes the other's, so that the reading stays whole.
                            let other = axes.iter().position(|&it| it == role).filter(|_| {
                                matches!(role, AxisRole::Time | AxisRole::Neuron)
                                    || matches!(axes[at], AxisRole::Time | AxisRole::Neuron)
                            });
                            other.into_iter().for_each(|other| axes[other] = axes[at]);
                            axes[at] = role;
                            (options.axes, options.variable) = (
                                axes.clone(),
                                Some(variable.path.clone()).filter(|it| !it.is_empty()),
                            );
                        }
                    }
                });
            menu.response
                .on_hover_text("What this axis counts.")
                .accessible_name(format!("Axis {}", at + 1));
        }
    });
}
