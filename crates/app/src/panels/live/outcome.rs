//! The curve under a slider: what its other values would do.

use egui::{Align2, FontId, Mesh, Pos2, Rect, Sense, Ui, pos2, vec2};
use firstsight_base::preset::Settings;
use firstsight_base::time::seconds;
use firstsight_figure::Ink;
use firstsight_workspace::Curve;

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
        "Under each slider, what its other values would do: short simulations of this input from its start{}.",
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
            for (text, ink) in [("patterns answered", Ink::Accent), ("neurons kept", Ink::Contrast)]
            {
                ui.label(egui::RichText::new(text).size(11.0).color(theme::ink(ui, ink)))
                    .on_hover_text(&tip);
            }
        }
    });
}

pub fn curve_ui(cx: &Context<'_>, ui: &mut Ui, curve: &Curve, settings: &Settings) {
    let Curve { parameter, range: [low, high], points, is_stale, .. } = curve;
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width() - 2.0, HEIGHT), Sense::CLICK);
    let name = || format!("Outcomes of {}", parameter.label);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name()));
    let (mut painter, weak) = (ui.painter_at(area), ui.visuals().weak_text_color());
    painter.rect_filled(area, 4, ui.visuals().extreme_bg_color);
    if points.is_empty() {
        let note = if *is_stale { "simulating…" } else { "no value in this range can run" };
        painter.text(area.center(), Align2::CENTER_CENTER, note, FontId::proportional(10.5), weak);
        return;
    }
    painter.multiply_opacity(if *is_stale { 0.45 } else { 1.0 });
    let plot = Rect::from_min_max(area.min + vec2(INSET, 5.0), area.max - vec2(INSET, 3.0));
    let x_of = |value: f64| plot.left() + plot.width() * ((value - low) / (high - low)) as f32;
    let patterns = points.iter().map(|point| point.1.patterns).max().unwrap_or(0);
    let most_kept = points.iter().map(|point| point.1.kept).max().unwrap_or(0);
    let line = |share: &dyn Fn(usize) -> f32| -> Vec<Pos2> {
        (0..points.len())
            .map(|at| pos2(x_of(points[at].0), plot.bottom() - plot.height() * share(at)))
            .collect()
    };
    let answered = line(&|at| points[at].1.answered as f32 / patterns.max(1) as f32);
    // A few neurons and a few hundred must both show.
    let kept = line(&|at| (points[at].1.kept as f32).ln_1p() / (most_kept.max(9) as f32).ln_1p());
    let [accent, contrast] = [Ink::Accent, Ink::Contrast].map(|ink| theme::ink(ui, ink));
    painter.add(under(&answered, plot.bottom(), accent.gamma_multiply(0.22)));
    painter.line(answered.clone(), (1.5, accent));
    painter.line(kept.clone(), (1.2, contrast));
    let present = parameter.get(settings);
    painter.vline(
        x_of(present),
        area.y_range(),
        (1.0, ui.visuals().strong_text_color().gamma_multiply(0.6)),
    );

    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    let wanted_x = pointer.map_or(x_of(present), |pointer| pointer.x);
    let distance = |&at: &usize| (answered[at].x - wanted_x).abs();
    let Some(at) = (0..points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
        return;
    };
    let (value, outcome) = points[at];
    if pointer.is_none() && value != present {
        return;
    }
    // The numbers at the present value, or at the pointer, give the two lines their scale.
    let side = if answered[at].x > plot.right() - 60.0 { -1.0 } else { 1.0 };
    let labels = [
        (answered[at], format!("{}/{patterns}", outcome.answered), accent),
        (kept[at], outcome.kept.to_string(), contrast),
    ];
    let mut x = answered[at].x + side * 6.0;
    for (point, text, colour) in labels {
        painter.circle_filled(point, 2.6, colour);
        let galley = painter.layout_no_wrap(text, FontId::proportional(10.0), colour);
        let anchor = if side > 0.0 { Align2::LEFT_BOTTOM } else { Align2::RIGHT_BOTTOM };
        let place = anchor.anchor_size(pos2(x, plot.bottom() - 2.0), galley.size());
        painter.rect_filled(
            place.expand2(vec2(2.0, 0.0)),
            3,
            ui.visuals().extreme_bg_color.gamma_multiply(0.8),
        );
        painter.galley(place.min, galley, colour);
        x += side * (place.width() + 5.0);
    }
    cx.send_all(response.clicked().then_some(Message::Set {
        parameter,
        value,
        is_same_drag: false,
    }));
    response.on_hover_cursor(egui::CursorIcon::PointingHand).on_hover_ui(|ui| {
        let answered = if patterns == 0 {
            "no pattern is known".to_owned()
        } else {
            format!("{} of {patterns} patterns answered", outcome.answered)
        };
        let value = parameter.describe(value * parameter.stretch(settings));
        ui.label(format!(
            "{} {value}: {answered}, {} kept.",
            parameter.label,
            widgets::count_of(outcome.kept as usize, "neuron")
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
