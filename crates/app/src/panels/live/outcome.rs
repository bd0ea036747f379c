//! The curve under a slider: what its other values would do.

use egui::text::{LayoutJob, TextFormat};
use egui::{Align2, FontId, Mesh, Pos2, Rect, Sense, Ui, pos2, vec2};
use firstsight_base::preset::Settings;
use firstsight_base::time::seconds;
use firstsight_experiment::tuning::{curves::Curve, probe::Outcome, symptom};
use firstsight_figure::Ink;

use crate::context::Context;
use crate::message::Message;
use crate::preferences::Preferences;
use crate::widgets::{self, theme};

const HEIGHT: f32 = 40.0;
/// The radius of a slider's handle, by which its travel is shorter than its rail.
const INSET: f32 = 6.0;

/// The switch for the curves, and what their colours mean.
pub fn key_ui(cx: &Context<'_>, ui: &mut Ui) {
    let mut shows_curves = cx.view.preferences.shows_curves;
    let until = cx
        .workspace
        .curves
        .as_ref()
        .map(|curves| format!(", up to {:.0} s", seconds(curves.end_ns)));
    let tip = format!(
        "Under each slider, what its other values would do: short simulations of this input from its start{}. The lines are patterns answered, false alarms and neurons kept, and the bar marks the range that works.",
        until.unwrap_or_default()
    );
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        let label = if shows_curves { "" } else { "Outcome curves" };
        if ui
            .checkbox(&mut shows_curves, label)
            .accessible_name("Outcome curves")
            .on_hover_text(&tip)
            .changed()
        {
            cx.send(Message::Prefer(Box::new(Preferences {
                shows_curves,
                ..cx.view.preferences.clone()
            })));
        } else if shows_curves {
            let keys = [
                ("answered", theme::ink(ui, Ink::Accent)),
                ("false alarms", ui.visuals().error_fg_color),
                ("kept", ui.visuals().weak_text_color()),
                ("works", theme::success(ui)),
            ];
            for (text, colour) in keys {
                ui.label(egui::RichText::new(text).size(11.0).color(colour)).on_hover_text(&tip);
            }
        }
    });
}

pub fn curve_ui(cx: &Context<'_>, ui: &mut Ui, curve: &Curve, settings: &Settings) {
    let Curve { parameter, range: [low, high], points, working_range, is_stale } = curve;
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width() - 2.0, HEIGHT), Sense::CLICK);
    let name = || format!("Outcomes of {}", parameter.label);
    let describe = |value: f64| parameter.describe(value * parameter.stretch(settings));
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name()));
    let (mut painter, weak) = (ui.painter_at(area), ui.visuals().weak_text_color());
    painter.rect_filled(area, 4, ui.visuals().extreme_bg_color);
    if points.is_empty() {
        let note = if *is_stale { "simulating…" } else { "no value in this range can run" };
        painter.text(area.center(), Align2::CENTER_CENTER, note, FontId::proportional(10.5), weak);
        return;
    }
    painter.multiply_opacity(if *is_stale { 0.45 } else { 1.0 });
    let plot = Rect::from_min_max(area.min + vec2(INSET, 5.0), area.max - vec2(INSET, 6.0));
    let x_of = |value: f64| plot.left() + plot.width() * ((value - low) / (high - low)) as f32;
    let most = |of: fn(&Outcome) -> f32, least: f32| {
        points.iter().map(|it| of(&it.1)).fold(least, f32::max)
    };
    let (most_kept, most_false_hz) =
        (most(|it| it.kept as f32, 9.0), most(|it| it.false_alarm_hz, 9.0));
    // A few and a few hundred must both show.
    let shares = |it: &Outcome| {
        [
            it.answered as f32 / it.patterns.max(1) as f32,
            it.false_alarm_hz.ln_1p() / most_false_hz.ln_1p(),
            (it.kept as f32).ln_1p() / most_kept.ln_1p(),
        ]
    };
    let place = |(value, outcome): &(f64, Outcome), line: usize| {
        pos2(x_of(*value), plot.bottom() - plot.height() * shares(outcome)[line].min(1.0))
    };
    let line = |line| points.iter().map(|point| place(point, line)).collect::<Vec<_>>();
    let colours = [theme::ink(ui, Ink::Accent), ui.visuals().error_fg_color, weak];
    if let Some([from, to]) = *working_range {
        let band = Rect::from_x_y_ranges(x_of(from) - 1.5..=x_of(to) + 1.5, area.y_range());
        painter.rect_filled(band, 0, theme::success(ui).gamma_multiply(0.16));
        painter.rect_filled(band.with_min_y(area.bottom() - 3.0), 1, theme::success(ui));
    }
    painter.add(under(&line(0), plot.bottom(), colours[0].gamma_multiply(0.14)));
    painter.line(line(2), (1.0, weak.gamma_multiply(0.7)));
    painter.line(line(1), (1.3, colours[1]));
    painter.line(line(0), (1.5, colours[0]));
    let present = parameter.get(settings);
    painter.vline(
        x_of(present),
        area.y_range(),
        (1.0, ui.visuals().strong_text_color().gamma_multiply(0.6)),
    );

    let point = match response.hover_pos().or(response.interact_pointer_pos()) {
        Some(pointer) => {
            let distance = |point: &&(f64, Outcome)| (x_of(point.0) - pointer.x).abs();
            points.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).copied()
        }
        None => cx
            .workspace
            .curves
            .as_ref()
            .and_then(|it| it.present)
            .filter(|_| !is_stale && (*low..=*high).contains(&present))
            .map(|it| (present, it.0)),
    };
    let Some(point @ (value, outcome)) = point else { return };
    // The numbers at the present value, or at the pointer, give the lines their scale.
    let false_alarms =
        format!("{:.*} Hz", usize::from(outcome.false_alarm_hz < 9.95), outcome.false_alarm_hz);
    let labels = [
        format!("{}/{}", outcome.answered, outcome.patterns),
        false_alarms.clone(),
        outcome.kept.to_string(),
    ];
    let mut job = LayoutJob::default();
    for (line, (text, colour)) in labels.iter().zip(colours).enumerate() {
        painter.circle_filled(place(&point, line), 2.4, colour);
        job.append(
            text,
            if line == 0 { 0.0 } else { 5.0 },
            TextFormat::simple(FontId::proportional(10.0), colour),
        );
    }
    let galley = painter.layout_job(job);
    // They keep to the far end, clear of the values around this one.
    let corner =
        if x_of(value) > plot.center().x + 20.0 { Align2::LEFT_TOP } else { Align2::RIGHT_TOP };
    let label = corner.align_size_within_rect(galley.size(), area.shrink2(vec2(4.0, 1.0)));
    painter.rect_filled(
        label.expand2(vec2(2.0, 0.0)),
        3,
        ui.visuals().extreme_bg_color.gamma_multiply(0.8),
    );
    painter.galley(label.min, galley, weak);
    cx.send_all(response.clicked().then_some(Message::Set {
        parameter,
        value,
        is_same_drag: false,
    }));
    response.on_hover_cursor(egui::CursorIcon::PointingHand).on_hover_ui(|ui| {
        let answered = match outcome.patterns {
            0 => "no pattern is known".to_owned(),
            patterns => format!(
                "{} of {patterns} patterns answered, false alarms at {false_alarms}",
                outcome.answered
            ),
        };
        let kept = widgets::count_of(outcome.kept as usize, "neuron");
        let trouble = outcome.trouble.map(|it| format!(" It {}.", symptom(it))).unwrap_or_default();
        ui.label(format!(
            "{} {}: {answered}, {kept} kept.{trouble}",
            parameter.label,
            describe(value)
        ));
        ui.label(working_range.map_or(
            "No value works while the other settings are as they are.".to_owned(),
            |[from, to]| format!("It works from {} to {}.", describe(from), describe(to)),
        ));
        widgets::hint(
            ui,
            if *is_stale {
                "Made with earlier settings. Click to set it."
            } else {
                "Click to set it."
            },
        );
    });
}

fn under(line: &[Pos2], bottom: f32, colour: egui::Color32) -> Mesh {
    let mut mesh = Mesh::default();
    for (&point, index) in line.iter().zip((0..).step_by(2)) {
        mesh.colored_vertex(point, colour);
        mesh.colored_vertex(pos2(point.x, bottom), colour);
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index, index + 1);
        }
    }
    mesh
}
