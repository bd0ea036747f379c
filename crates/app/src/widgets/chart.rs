//! Draws a [`Chart`] in the window: egui_plot gives the axes, and the layers are painted over them.

use egui::{Align2, FontId, Id, Pos2, Rect, Response, RichText, Sense, Ui, Vec2, vec2};
use egui_plot::{AxisHints, GridMark, PlotBounds};
use firstsight_figure::{Axis, Chart, Ticks, heat};

use super::layers;

/// The same for every plot, so that linked time axes line up.
const Y_AXIS_WIDTH: f32 = 54.0;
pub const X_AXIS_HEIGHT: f32 = 32.0;
const SCALE_WIDTH: f32 = 70.0;

/// A chart as it was drawn.
pub struct Drawn {
    pub response: Response,
    pub frame: Rect,
}

impl Drawn {
    /// Where a position lies along the two axes, from 0 to 1.
    pub fn shares(&self, position: Pos2) -> [f64; 2] {
        let Self { frame, .. } = self;
        [
            (position.x - frame.left()) / frame.width(),
            (frame.bottom() - position.y) / frame.height(),
        ]
        .map(f64::from)
    }

    pub fn position(&self, chart: &Chart, point: [f64; 2]) -> Pos2 {
        layers::place(chart, self.frame, point)
    }
}

/// `name` is unique in the window, and is what a screen reader says.
pub fn chart_ui(ui: &mut Ui, name: &str, chart: &Chart, height: f32, has_x_axis: bool) -> Drawn {
    let width = ui.available_width() - if chart.scale.is_some() { SCALE_WIDTH } else { 0.0 };
    let inner = vec2(width - Y_AXIS_WIDTH, height - if has_x_axis { X_AXIS_HEIGHT } else { 0.0 })
        .max(Vec2::splat(8.0));
    let y_gap = if matches!(chart.y.ticks, Ticks::Named(_)) { 10.5 } else { 20.0 };
    let (x_ticks, y_ticks) = (ticks(&chart.x, 56.0 / inner.x), ticks(&chart.y, y_gap / inner.y));
    let weak = ui.visuals().weak_text_color();
    // A label of over five digits would widen the axis, and put this plot out of line.
    let digits = y_ticks.iter().map(|tick| tick.1.bytes().filter(u8::is_ascii_digit).count()).max();
    let y_font_size = (48.0 / digits.unwrap_or(1) as f32).clamp(7.0, 10.0);
    let hints = |hints: AxisHints<'static>,
                 axis: &Axis,
                 ticks: Vec<(f64, String)>,
                 [thickness, font_size]: [f32; 2]| {
        let label = move |mark: GridMark, _: &_| {
            ticks
                .iter()
                .find(|tick| tick.0 == mark.value)
                .map(|tick| tick.1.clone())
                .unwrap_or_default()
        };
        let title = RichText::new(axis.caption()).size(11.0).color(weak);
        vec![
            hints
                .label(title)
                .formatter(label)
                .min_thickness(thickness)
                .label_spacing(0.0..=1.0)
                .tick_label_font(FontId::proportional(font_size))
                .tick_label_color(weak),
        ]
    };
    let marks = |ticks: &[(f64, String)]| {
        let marks: Vec<GridMark> =
            ticks.iter().map(|tick| GridMark { value: tick.0, step_size: 1.0 }).collect();
        move |_| marks.clone()
    };
    // The plot runs from 0 to 1 each way; the chart's own axes say what lies where.
    let plot = egui_plot::Plot::new(name)
        .width(width)
        .height(height)
        .min_size(Vec2::splat(8.0))
        .show_axes([has_x_axis, true])
        .x_grid_spacer(marks(&x_ticks))
        .y_grid_spacer(marks(&y_ticks))
        .custom_x_axes(hints(AxisHints::new_x(), &chart.x, x_ticks, [X_AXIS_HEIGHT, 10.0]))
        .custom_y_axes(hints(AxisHints::new_y(), &chart.y, y_ticks, [Y_AXIS_WIDTH, y_font_size]))
        .show_grid(false)
        .show_x(false)
        .show_y(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .allow_double_click_reset(false)
        .sense(Sense::CLICK | Sense::DRAG);
    let shown =
        plot.show(ui, |plot| plot.set_plot_bounds(PlotBounds::from_min_max([0.0; 2], [1.0; 2])));
    let frame = *shown.transform.frame();
    layers::paint(ui, Id::unique(name), chart, frame);
    if let Some(scale) = &chart.scale {
        scale_ui(
            ui,
            scale,
            Rect::from_min_size(frame.right_top() + vec2(10.0, 0.0), vec2(10.0, frame.height())),
        );
    }
    if let Some(note) = &chart.empty_note {
        note_ui(ui, frame, note);
    }
    shown.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name));
    Drawn { response: shown.response, frame }
}

/// Each with its share of the axis.
fn ticks(axis: &Axis, gap: f32) -> Vec<(f64, String)> {
    axis.tick_labels(gap.into())
        .into_iter()
        .map(|(value, label)| (axis.share(value), label))
        .collect()
}

/// Says why an area is empty.
pub fn note_ui(ui: &mut Ui, area: Rect, note: &str) {
    let layout = egui::Layout::centered_and_justified(egui::Direction::TopDown);
    ui.new_child(egui::UiBuilder::new().max_rect(area.shrink(6.0)).layout(layout)).weak(note);
}

fn scale_ui(ui: &Ui, scale: &Axis, bar: Rect) {
    const STEPS: u16 = 48;
    let (painter, weak) = (ui.painter(), ui.visuals().weak_text_color());
    let y_at = |share: f32| bar.bottom() - share * bar.height();
    for step in 0..STEPS {
        let [low, high] = [step, step + 1].map(|step| f32::from(step) / f32::from(STEPS));
        let [red, green, blue] = heat(high.into());
        painter.rect_filled(
            Rect::from_x_y_ranges(bar.x_range(), y_at(high)..=y_at(low)),
            0,
            egui::Color32::from_rgb(red, green, blue),
        );
    }
    for (share, label) in ticks(scale, 36.0 / bar.height()) {
        painter.text(
            egui::pos2(bar.right() + 4.0, y_at(share as f32)),
            Align2::LEFT_CENTER,
            label,
            FontId::proportional(10.0),
            weak,
        );
    }
    upright_text(ui, egui::pos2(bar.right() + 42.0, bar.center().y), &scale.caption());
}

/// An axis's title, centred on this point.
pub fn upright_text(ui: &Ui, centre: Pos2, text: &str) {
    let weak = ui.visuals().weak_text_color();
    let galley = ui.painter().layout_no_wrap(text.to_owned(), FontId::proportional(11.0), weak);
    let corner = centre + vec2(-galley.size().y, galley.size().x) / 2.0;
    ui.painter().add(
        egui::epaint::TextShape::new(corner, galley, weak).with_angle(-std::f32::consts::FRAC_PI_2),
    );
}

/// As many of the chart's keys as fit in the row, from those that `keeps` allows.
pub fn legend_ui(ui: &mut Ui, chart: &Chart, keeps: impl Fn(&firstsight_figure::Layer) -> bool) {
    let unit = Axis::new("", [0.0, 1.0]);
    for layer in chart.legend().into_iter().filter(|layer| keeps(layer)) {
        let weak = ui.visuals().weak_text_color();
        let galley =
            ui.painter().layout_no_wrap(layer.name.clone(), FontId::proportional(11.0), weak);
        if ui.available_width() < galley.size().x + 18.0 {
            return;
        }
        let (area, _) = ui.allocate_exact_size(vec2(galley.size().x + 18.0, 14.0), Sense::hover());
        let mut key = Chart::new("", unit.clone(), unit.clone());
        key.add("", layer.ink, layer.opacity.max(0.55), layer.shape.key());
        layers::paint(
            ui,
            Id::NULL,
            &key,
            Rect::from_min_size(area.min + vec2(0.0, 2.0), vec2(13.0, 10.0)),
        );
        ui.painter().galley(area.left_center() + vec2(16.0, -galley.size().y / 2.0), galley, weak);
    }
}
