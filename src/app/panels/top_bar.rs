//! Menus, transport, speed, the clock, and the choice between Live and Experiments.

use egui::{Align, Layout, Slider, Ui};
use egui_material_icons::icons;

use super::menus;
use crate::app::App;
use crate::app::message::Message;
use crate::app::navigate::{Direction, SPEEDS};
use crate::app::widgets::{self, icon_button, speed_text};
use crate::time;

pub fn top_bar_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    ui.horizontal(|ui| {
        ui.scope(|ui| {
            egui::containers::menu::menu_style(ui.style_mut());
            ui.spacing_mut().button_padding.x = 5.0;
            menus::menus_ui(app, ui, messages);
        });
        ui.separator();
        transport_ui(app, ui, messages);
        ui.separator();
        speed_ui(app, ui, messages);
        ui.separator();
        clock_ui(ui, app.session.now_ns);
        ui.separator();
        ui.menu_button(app.run_name(), |ui| menus::presets_ui(ui, messages))
            .response
            .on_hover_text("Choose a built-in preset.");
        seed_ui(app, ui, messages);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let views = [
                (true, "Experiments", "Sweep one or two parameters over many trials (E)."),
                (false, "Live", "Watch the network (E)."),
            ];
            if widgets::choice(ui, app.view.shows_experiments, &views)
                .is_some_and(|chosen| chosen != app.view.shows_experiments)
            {
                messages.push(Message::ToggleExperiments);
            }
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

fn transport_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let is_moving = app.session.pace().is_playing || app.session.target_ns() > app.session.now_ns;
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
            "Start again with the sliders as they stand (R).",
            Message::Restart,
        ),
    ];
    for (icon, name, tip, message) in buttons {
        messages.extend(icon_button(ui, icon, name, tip).clicked().then_some(message));
    }
}

fn speed_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let pace = app.session.pace();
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
        messages.push(Message::SetSpeed(SPEEDS[place]));
    }
    fixed_width(ui, 124.0, |ui| {
        ui.label(speed_text(pace.speed));
        let reached = app.session.speed_reached;
        let state = if app.session.is_at_end() {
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

fn seed_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let (seed, id) = (app.session.run.preset.seed, egui::Id::unique("seed"));
    ui.weak("seed");
    let typed = ui
        .memory(|memory| memory.has_focus(id))
        .then(|| ui.data(|data| data.get_temp::<String>(id)))
        .flatten();
    let mut text = typed.unwrap_or_else(|| seed.to_string());
    let field = ui
        .add(egui::TextEdit::singleline(&mut text).id(id).desired_width(44.0))
        .accessible_name("Seed");
    if field.on_hover_text("Type a seed and press Enter to restart with it.").lost_focus()
        && ui.input(|input| input.key_pressed(egui::Key::Enter))
    {
        messages
            .push(crate::preset::parse_seed(&text).map_or_else(Message::Refuse, Message::SetSeed));
    }
    ui.data_mut(|data| data.insert_temp(id, text));
    let new =
        icon_button(ui, icons::ICON_CASINO, "New seed", "Restart with the next seed (Shift+R).");
    messages.extend(new.clicked().then_some(Message::NewSeed));
}
