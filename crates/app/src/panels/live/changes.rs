//! The live run's timed changes, as a list that can be edited.

use std::ops::Range;

use egui::{Align, Layout, RichText, ScrollArea, Ui};
use egui_material_icons::icons;
use firstsight_base::error::{Error, excerpt};
use firstsight_base::preset::{Action, Kind};
use firstsight_base::time;
use firstsight_figure::Ink;
use firstsight_workspace::{ChangeEdit, gestures};

use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, count_of, theme};

const ROW_HEIGHT: f32 = 20.0;

pub fn changes_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (gestures, inherited) = (gestures(&cx.session.run.preset), cx.workspace.inherited());
    if !inherited.is_empty() {
        let trunk = cx.workspace.live().record.branch.as_ref().and_then(|branch| branch.trunk);
        let trunk = trunk.map_or("its trunk".to_owned(), |trunk| trunk.to_string());
        widgets::callout(ui, theme::ink(ui, Ink::Contrast), |ui| {
            let text = format!(
                "This branch inherited {} from {trunk}, marked in this colour.",
                count_of(inherited.len(), "later change")
            );
            ui.label(RichText::new(text).size(11.5).color(theme::ink(ui, Ink::Contrast)));
            cx.button(ui, "Drop inherited changes", "Go on without them.", Message::DropInherited);
        });
    }
    let hint = if gestures.is_empty() {
        "Nothing has been changed in this run. Each move of a slider will be listed here with its time."
    } else {
        "Type a new time or value. An edit to what has already played adds a branch."
    };
    widgets::hint(ui, hint);
    let scroll = ScrollArea::vertical().id_salt("changes").auto_shrink(false).stick_to_bottom(true);
    scroll.show_rows(ui, ROW_HEIGHT, gestures.len(), |ui, shown| {
        for index in shown {
            let gesture = &gestures[index];
            ui.horizontal(|ui| row_ui(cx, ui, index + 1, gesture, inherited.contains(gesture)));
        }
    });
}

fn row_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    number: usize,
    gesture: &Range<usize>,
    is_inherited: bool,
) {
    let preset = &cx.session.run.preset;
    let (first, last) = (&preset.changes[gesture.start], &preset.changes[gesture.end - 1]);
    let edit = |edit| Message::EditChange(gesture.clone(), edit);
    ui.spacing_mut().item_spacing.x = 3.0;
    let field = |ui: &mut Ui, what: &str, present: &str, tip: &str| {
        let (field, typed) =
            widgets::text_field(ui, egui::Id::unique(("change", number, what)), present, 62.0);
        field.accessible_name(format!("{what} of change {number}")).on_hover_text(tip);
        typed.filter(|typed| typed != present).map(|typed| typed.replace(',', "."))
    };
    let at = format!("{:.2} s", time::seconds(first.at_ns));
    if let Some(typed) = field(ui, "Time", &at, "Type another time and press Enter.") {
        let refusal = || {
            Error::new(
                format_args!("`{}` is not a time", excerpt(&typed)),
                "Use a number of seconds",
            )
        };
        let at_ns = time::parse_seconds(typed.trim().trim_end_matches('s').trim());
        cx.send(
            at_ns.map_or_else(
                || Message::Refuse(refusal()),
                |at_ns| edit(ChangeEdit::MoveTo(at_ns)),
            ),
        );
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let remove = widgets::icon_button(
            ui,
            icons::ICON_CLOSE,
            &format!("Remove change {number}"),
            "Remove this change.",
        );
        cx.send_all(remove.clicked().then(|| edit(ChangeEdit::Remove)));
        let mut label = last.action.describe();
        if let Action::Set(parameter, value) = last.action {
            let stretch = parameter.stretch(&preset.settings);
            let tip = format!(
                "Type {} and press Enter.",
                if stretch == 1.0 { parameter.valid_range() } else { "a time".to_owned() }
            );
            let shown = if parameter.unit.len() > 2 {
                parameter.format(value)
            } else {
                parameter.describe(value * stretch)
            };
            if let Some(typed) = field(ui, "Value", &shown, &tip) {
                let typed = typed.trim().trim_end_matches(parameter.unit).trim();
                let scaled = typed
                    .parse::<f64>()
                    .ok()
                    .filter(|_| matches!(parameter.kind, Kind::Real { .. }));
                let value = scaled.map_or_else(
                    || parameter.parse(typed),
                    |value| parameter.check(value / stretch),
                );
                cx.send(
                    value.map_or_else(Message::Refuse, |value| edit(ChangeEdit::SetValue(value))),
                );
            }
            label = parameter.label.to_owned();
        }
        let is_future = first.at_ns > cx.session.now_ns;
        let text = match RichText::new(label) {
            text if is_inherited => text.color(theme::ink(ui, Ink::Contrast)),
            text if is_future => text.weak(),
            text => text,
        };
        let steps = (gesture.len() > 1).then(|| {
            format!(" A drag of {} steps, up to {:.2} s.", gesture.len(), time::seconds(last.at_ns))
        });
        let tip = format!("Click to go there.{}", steps.unwrap_or_default());
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let label = ui
                .add(egui::Label::new(text).truncate().sense(egui::Sense::CLICK))
                .on_hover_text(tip);
            cx.send_all(label.clicked().then_some(Message::Seek(first.at_ns)));
        });
    });
}
