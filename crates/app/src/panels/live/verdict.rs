//! A strip above the plots: what the last change did, what has gone wrong, and which way to move.

use egui::{Align, Layout, RichText, Ui};
use egui_material_icons::icons;
use firstsight_engine::history::Checkup;
use firstsight_experiment::tuning::{Advice, Remedy};
use firstsight_figure::Ink;

use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, theme};

pub fn verdict_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (standings, review, run) = (&cx.digest.ours, &cx.digest.review, &cx.session.run);
    if !run.offers().tuning && (run.is_self_scored() || review.change.is_none()) {
        return;
    }
    let (curves, is_stopped) = (cx.workspace.curves.as_ref(), cx.workspace.obstacle().is_some());
    let advice = Advice::new(run, standings.time_ns, review, curves, is_stopped);
    let change = review.change.as_ref().filter(|_| standings.can_score);
    let (icon, colour, title) = match (&advice, change) {
        (Some(advice), _) if advice.is_warning => {
            (icons::ICON_WARNING, ui.visuals().warn_fg_color, advice.title)
        }
        (Some(advice), _) => (icons::ICON_INFO, theme::ink(ui, Ink::Accent), advice.title),
        (None, Some(change)) if change.is_too_early => {
            (icons::ICON_HOURGLASS_TOP, ui.visuals().weak_text_color(), "Too early to tell")
        }
        (None, Some(_))
            if review.checkup.patterns > 0
                && review.checkup.answered == review.checkup.patterns =>
        {
            (icons::ICON_CHECK_CIRCLE, theme::success(ui), "Working")
        }
        (None, Some(_)) => (icons::ICON_INFO, theme::ink(ui, Ink::Accent), "Since the change"),
        (None, None) => return,
    };
    widgets::callout(ui, colour, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            advice.iter().filter_map(|it| it.remedy).for_each(|it| remedy_ui(cx, ui, it));
            ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
                ui.label(icon.rich_text().size(16.0).color(colour));
                ui.vertical(|ui| {
                    ui.horizontal_wrapped(|ui| {
                        ui.label(widgets::title(title));
                        advice.as_ref().map(|it| ui.label(&it.text));
                    });
                    change.is_some().then(|| scores_ui(cx, ui));
                });
            });
        });
    });
}

fn remedy_ui(cx: &Context<'_>, ui: &mut Ui, remedy: Remedy) {
    match remedy {
        Remedy::Set(parameter, value) => {
            let shown = parameter.describe(value * parameter.stretch(&cx.session.settings()));
            let tip = format!("Set “{}” to {shown}.", parameter.label);
            cx.button(
                ui,
                &format!("Set to {shown}"),
                &tip,
                Message::Set { parameter, value, is_same_drag: false },
            );
        }
        Remedy::Restart => cx.button(
            ui,
            "Start afresh",
            "Add a run that starts with the sliders as they stand (R).",
            Message::Restart,
        ),
    }
}

fn scores_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (standings, review) = (&cx.digest.ours, &cx.digest.review);
    let before = review.change.as_ref().and_then(|it| it.before.as_ref());
    // A count of patterns waits until each has come often enough to be judged.
    let known = before.map_or(0, |it| it.checkup.patterns);
    let scores = |successful: usize, checkup: &Checkup| {
        let decimals =
            if checkup.false_alarm_hz() < 9.95 { standings.false_alarm_decimals - 1 } else { 0 };
        let patterns = (checkup.patterns >= known.max(1))
            .then(|| format!("{} of {} patterns, ", checkup.answered, checkup.patterns));
        format!(
            "{successful} successful, {}{:.decimals$} Hz false",
            patterns.unwrap_or_default(),
            checkup.false_alarm_hz()
        )
    };
    let before = before.map(|it| format!("Before: {}.   ", scores(it.successful, &it.checkup)));
    let since = match standings.is_too_early {
        true => "too early to tell".to_owned(),
        false => scores(standings.successful().count(), &review.checkup),
    };
    let text = format!("{}Since: {since}.", before.unwrap_or_default());
    ui.add(egui::Label::new(RichText::new(text).size(11.5)).truncate()).on_hover_text(
        "Before and since the sliders were last moved: successful neurons, the patterns that one of them answers, and all kept neurons' false alarms together.",
    );
}
