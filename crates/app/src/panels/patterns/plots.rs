//! The whole recording, the spikes of one occurrence, and the chosen pattern's portrait.

use egui::{Button, Rect, RichText, Ui};
use egui_material_icons::icons;
use firstsight_base::time;
use firstsight_figure::patterns::{aligned_rows, significance_text};
use firstsight_figure::{Chart, Ink};
use firstsight_pattern::{Occurrence, Pattern};

use crate::browser::Browser;
use crate::choices::{Direction, Exhibit, FileUse, Plot};
use crate::context::Context;
use crate::gallery::{Gallery, Subject};
use crate::message::Message;
use crate::panels::header::titled_header_ui;
use crate::widgets::chart::{X_AXIS_HEIGHT, chart_ui, legend_ui, note_ui};
use crate::widgets::{self, theme};

const HEADER_HEIGHT: f32 = 26.0;
const RATE_HEIGHT: f32 = 50.0 + X_AXIS_HEIGHT;

pub fn plots_ui(cx: &Context<'_>, ui: &mut Ui) {
    let Some(gallery) = &cx.digest.gallery else { return invitation_ui(cx, ui) };
    let height = ui.available_height();
    overview_ui(cx, ui, gallery, height);
    let (Some((browser, place)), Some(spikes), Some(portrait)) =
        (gallery.subject.browser, &gallery.spikes, &gallery.portrait)
    else {
        let note = match cx.workspace.dataset().and_then(|dataset| dataset.share_searched()) {
            Some(_) => "Patterns appear here as they are found.",
            None if cx.workspace.dataset().is_some_and(|it| it.findings().is_none()) => {
                "This recording has not been searched."
            }
            None => "Nothing repeats more than it would by chance, so there is no pattern to show.",
        };
        return note_ui(ui, ui.available_rect_before_wrap(), note);
    };
    let rest = (ui.available_height() - 2.0 * HEADER_HEIGHT - 8.0).max(120.0);
    let shown = (&gallery.subject.list[place], browser);
    spikes_ui(cx, ui, &gallery.subject, shown, spikes, 0.53 * rest);
    portrait_ui(cx, ui, &gallery.subject, shown, portrait, 0.47 * rest);
}

fn invitation_ui(cx: &Context<'_>, ui: &mut Ui) {
    ui.add_space(0.3 * ui.available_height());
    ui.vertical_centered(|ui| {
        ui.heading("Patterns are found in a recording");
        if cx.session.run.input.tape().is_some() {
            return drop(
                ui.weak("The search needs all of it, and starts when you stop listening."),
            );
        }
        ui.weak("This run hears generated input, whose patterns are known.");
        ui.add_space(8.0);
        cx.button(
            ui,
            "Open a spike file…",
            "Choose one of your own (Ctrl+O).",
            Message::ChooseFile(FileUse::Open),
        );
        cx.button(
            ui,
            "Open the example",
            "Three sequences among 150 neurons.",
            Message::OpenExample,
        );
    });
}

fn overview_ui(cx: &Context<'_>, ui: &mut Ui, gallery: &Gallery, height: f32) {
    let (Subject { list, browser, .. }, [lanes, rate]) = (&gallery.subject, &gallery.overview);
    titled_header_ui(cx, ui, Plot::Found(Exhibit::Lanes), &lanes.title, |ui| {
        legend_ui(ui, lanes, |layer| layer.name.starts_with("label "))
    });
    let rows = (lanes.y.range[0] - lanes.y.range[1]) as f32;
    let drawn = chart_ui(
        ui,
        "Lanes of patterns and labels",
        lanes,
        (height / 55.0 * rows).min(0.22 * height).max(76.0),
        false,
    );
    chart_ui(ui, "Population rate", rate, RATE_HEIGHT, true);
    let Some((browser, place)) = *browser else { return };
    let span_ns =
        list[place].occurrences.get(browser.occurrence).map_or(0..0, |it| it.span_ns.clone());
    let corner =
        |time_ns, rise: f64| drawn.position(lanes, [time::seconds(time_ns), place as f64 + rise]);
    let own = Rect::from_two_pos(corner(span_ns.start, -0.4), corner(span_ns.end, 0.4))
        .expand2(egui::vec2(3.0, 1.0));
    let strong = theme::ink(ui, Ink::Strong);
    let painter = ui.painter_at(drawn.frame);
    painter.vline(own.center().x, drawn.frame.y_range(), (1.0, strong.gamma_multiply(0.35)));
    painter.rect_stroke(own, 2, (1.5, strong), egui::StrokeKind::Middle);
    if let Some(pointer) = drawn.response.interact_pointer_pos() {
        let [x, y] = drawn.shares(pointer);
        let row = lanes.y.value_at(y).round().max(0.0) as usize;
        let pattern = list.get(row).filter(|_| drawn.response.clicked()).unwrap_or(&list[place]);
        let chosen = browser.near(pattern, time::from_seconds(lanes.x.value_at(x)));
        cx.send_all((chosen != browser).then_some(Message::Browse(chosen)));
    }
    drawn.response.on_hover_text("Click or drag to go to the nearest occurrence.");
}

fn spikes_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    subject: &Subject,
    (pattern, browser): (&Pattern, Browser),
    chart: &Chart,
    height: f32,
) {
    titled_header_ui(cx, ui, Plot::Found(Exhibit::Spikes), "Spikes, sorted", |ui| {
        let count = pattern.occurrences.len();
        let step_ui = |ui: &mut Ui, is_possible, icon, name, direction| {
            let button = ui.add_enabled_ui(is_possible, |ui| {
                widgets::icon_button(ui, icon, name, "Step through the occurrences (← and →).")
            });
            cx.send_all(
                button.inner.clicked().then_some(Message::Browse(browser.stepped(direction))),
            );
        };
        step_ui(
            ui,
            browser.occurrence > 0,
            icons::ICON_CHEVRON_LEFT,
            "Previous occurrence",
            Direction::Back,
        );
        step_ui(
            ui,
            browser.occurrence + 1 < count,
            icons::ICON_CHEVRON_RIGHT,
            "Next occurrence",
            Direction::Forward,
        );
        let all = ui.add(Button::selectable(browser.has_all_neurons, "All neurons"));
        if all.on_hover_text("Show the other neurons too, under the members.").clicked() {
            cx.send(Message::Browse(Browser {
                has_all_neurons: !browser.has_all_neurons,
                ..browser
            }));
        }
        ui.label(&chart.title);
        pattern.occurrences.get(browser.occurrence).map(|it| ui.weak(occurrence_text(subject, it)));
    });
    let drawn = chart_ui(ui, "Spikes of the occurrence", chart, height, true);
    if drawn.response.hovered() {
        let factor =
            ui.input(|input| (-input.smooth_scroll_delta().y / 200.0).exp() / input.zoom_delta());
        cx.send_all((factor != 1.0).then(|| Message::Browse(browser.zoomed(factor.into()))));
    }
}

fn occurrence_text(subject: &Subject, occurrence: &Occurrence) -> String {
    let start_ns = occurrence.span_ns.start;
    let when = match subject.recording.coverage.trial_at(occurrence.time_ns) {
        Some(trial) => format!(
            "at {:.3} s of trial {}",
            time::seconds(start_ns - trial.zero_ns),
            firstsight_base::error::excerpt(&trial.name)
        ),
        None => format!("at {:.3} s", time::seconds(start_ns)),
    };
    let when = match occurrence.nats {
        Some(nats) => format!("{when}, scoring {nats:.0}"),
        None => when,
    };
    match occurrence.speed {
        1.0 => when,
        speed => format!(
            "{when}, at {:.1}× its usual speed{}",
            speed.abs(),
            if speed < 0.0 { ", in reverse" } else { "" }
        ),
    }
}

fn portrait_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    subject: &Subject,
    (pattern, browser): (&Pattern, Browser),
    [mean, aligned, score]: &[Chart; 3],
    height: f32,
) {
    let area = ui.available_rect_before_wrap();
    let mut column = |name: &str, shares: [f32; 2]| {
        let [left, right] = shares.map(|share| area.left() + share * area.width());
        ui.new_child(
            egui::UiBuilder::new().id_salt(name).max_rect(area.with_min_x(left).with_max_x(right)),
        )
    };
    let ui = &mut column("mean", [0.0, 0.345]);
    titled_header_ui(cx, ui, Plot::Found(Exhibit::Mean), &mean.title, |_| {});
    chart_ui(ui, "Mean of the occurrences", mean, height, true);

    let ui = &mut column("aligned", [0.355, 0.7]);
    titled_header_ui(cx, ui, Plot::Found(Exhibit::Aligned), &aligned.title, |_| {});
    let drawn = chart_ui(ui, "Aligned occurrences", aligned, height, true);
    let rows = aligned_rows(pattern);
    let row = rows.iter().position(|&it| it == browser.occurrence).unwrap_or(0);
    let y = drawn.position(aligned, [0.0, row as f64 + 1.0]).y;
    let mark = [(-5.0, -4.0), (1.0, 0.0), (-5.0, 4.0)]
        .map(|(x, rise)| egui::pos2(drawn.frame.left() + x, y + rise));
    ui.painter().add(egui::Shape::convex_polygon(
        mark.into(),
        theme::ink(ui, Ink::Strong),
        egui::Stroke::NONE,
    ));
    if let Some(pointer) = drawn.response.interact_pointer_pos() {
        let row = (aligned.y.value_at(drawn.shares(pointer)[1]) - 0.5) as usize;
        let occurrence = rows.get(row).or(rows.last()).copied().unwrap_or(0);
        cx.send(Message::Browse(Browser { occurrence, ..browser }));
    }

    let ui = &mut column("score", [0.71, 1.0]);
    titled_header_ui(cx, ui, Plot::Found(Exhibit::Score), "Score against chance", |_| {});
    let mut words = significance_text(pattern);
    if subject.list.parts_of(pattern.number).next().is_some() {
        words += " That was before the merge, which is not tested.";
    }
    ui.label(RichText::new(words).size(11.5));
    chart_ui(ui, "Score and chance", score, ui.available_height().clamp(60.0, 150.0), true);
}
