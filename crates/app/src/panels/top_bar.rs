//! Menus, transport, speed, the clock, and the choice of a view.

use egui::{Align, Layout, Slider, Ui};
use egui_material_icons::icons;
use firstsight_base::time;

use super::{listening, menus};
use crate::choices::{Direction, Page, SPEEDS};
use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, icon_button, speed_text};

pub fn top_bar_ui(cx: &Context<'_>, ui: &mut Ui) {
    ui.horizontal(|ui| {
        ui.scope(|ui| {
            egui::containers::menu::menu_style(ui.style_mut());
            ui.spacing_mut().button_padding.x = 5.0;
            menus::menus_ui(cx, ui);
        });
        ui.separator();
        transport_ui(cx, ui);
        ui.separator();
        speed_ui(cx, ui);
        ui.separator();
        clock_ui(ui, cx.session.now_ns);
        ui.separator();
        if let Some(listening) = &cx.workspace.listening {
            listening::status_ui(cx, ui, listening);
        } else {
            let source: String = cx.session.run.preset.source_name().chars().take(24).collect();
            ui.menu_button(source, |ui| menus::presets_ui(cx, ui))
                .response
                .on_hover_text("Add a run of a built-in preset.");
            cx.session.run.preset.has_seed().then(|| seed_ui(cx, ui));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let views = [
                (
                    Page::Experiments,
                    "Experiments",
                    "Sweep one or two parameters over many trials (E).",
                ),
                (
                    Page::Patterns,
                    "Patterns",
                    "Judge the patterns that were found in a recording (D).",
                ),
                (Page::Live, "Live", "Watch the network (Esc)."),
            ];
            cx.send_all(widgets::choice(ui, cx.view.page, &views).map(Message::ShowPage));
        });
    });
}

/// Each digit has a cell of its own, so that the figures hold still and none is shaped twice.
fn clock_ui(ui: &mut Ui, now_ns: i64) {
    let text = format!("{:.3} s", time::seconds(now_ns));
    let cell_width = |character: char| if matches!(character, '.' | ' ') { 4.0 } else { 9.0 };
    let width = text.chars().map(cell_width).sum::<f32>().max(84.0);
    let (area, response) = ui.allocate_exact_size(egui::vec2(width, 20.0), egui::Sense::hover());
    let mut left = area.left_center();
    for character in text.chars() {
        let glyph = egui::WidgetText::from(widgets::title(character).size(14.0));
        let galley = glyph.into_galley(ui, None, f32::INFINITY, egui::TextStyle::Body);
        let corner = left + (egui::vec2(cell_width(character), 0.0) - galley.size()) / 2.0;
        ui.painter().galley(corner, galley, ui.visuals().strong_text_color());
        left.x += cell_width(character);
    }
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &text));
    response.on_hover_text("The simulated time on view.");
}

/// Keeps changing text from moving its neighbours.
fn fixed_width<R>(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui) -> R) {
    ui.allocate_ui_with_layout(
        egui::vec2(width, 20.0),
        Layout::left_to_right(Align::Center),
        |ui| {
            ui.set_min_width(width);
            contents(ui);
        },
    );
}

fn transport_ui(cx: &Context<'_>, ui: &mut Ui) {
    let is_moving = cx.session.pace().is_playing || cx.session.target_ns() > cx.session.now_ns;
    let (icon, name) =
        if is_moving { (icons::ICON_PAUSE, "Pause") } else { (icons::ICON_PLAY_ARROW, "Play") };
    let buttons = [
        (icon, name, "Play or pause (Space).", Message::TogglePlay),
        (
            icons::ICON_SKIP_NEXT,
            "Step",
            "Step forward by a fortieth of the span on view (.).",
            Message::Step(Direction::Forward),
        ),
        (
            icons::ICON_REPLAY,
            "Restart",
            "Add a run that starts with the sliders as they stand (R).",
            Message::Restart,
        ),
    ];
    for (icon, name, tip, message) in buttons {
        cx.send_all(icon_button(ui, icon, name, tip).clicked().then_some(message));
    }
}

fn speed_ui(cx: &Context<'_>, ui: &mut Ui) {
    let pace = cx.session.pace();
    let mut place = SPEEDS.iter().position(|&speed| speed >= pace.speed).unwrap_or_default();
    ui.spacing_mut().slider_width = 104.0;
    let slider = ui
        .add(Slider::new(&mut place, 0..=SPEEDS.len() - 1).show_value(false))
        .accessible_name("Speed");
    if slider
        .on_hover_text(
            "Simulated seconds in a real one, from 0.01× to as fast as possible ([ and ]).",
        )
        .changed()
    {
        cx.send(Message::SetSpeed(SPEEDS[place]));
    }
    fixed_width(ui, 124.0, |ui| {
        if cx.session.is_following() {
            return drop(ui.label("as it comes"));
        }
        ui.label(speed_text(pace.speed));
        let reached = cx.session.speed_reached;
        let state = if cx.session.is_at_end() {
            "ended".to_owned()
        } else if !pace.is_playing {
            "paused".to_owned()
        } else if reached.is_nan() {
            String::new()
        } else {
            format!("{} reached", speed_text(reached))
        };
        ui.weak(state);
    });
}

fn seed_ui(cx: &Context<'_>, ui: &mut Ui) {
    ui.weak("seed");
    let (field, typed) = widgets::text_field(
        ui,
        egui::Id::unique("seed"),
        &cx.session.run.preset.seed.to_string(),
        44.0,
    );
    field
        .accessible_name("Seed")
        .on_hover_text("Type a seed and press Enter to add a run with it.");
    cx.send_all(typed.map(|text| {
        firstsight_base::preset::parse_seed(&text).map_or_else(Message::Refuse, Message::SetSeed)
    }));
    let new =
        icon_button(ui, icons::ICON_CASINO, "New seed", "Add a run with the next seed (Shift+R).");
    cx.send_all(new.clicked().then_some(Message::NewSeed));
}
