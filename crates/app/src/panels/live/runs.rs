//! The list of runs, each branch under its trunk.

use egui::{Align, Align2, FontId, Id, Layout, Rect, ScrollArea, Sense, Ui, vec2};
use egui_material_icons::icons;
use firstsight_base::time::seconds;
use firstsight_figure::Ink;
use firstsight_workspace::{Entry, as_tree};

use crate::context::Context;
use crate::message::Message;
use crate::panels::menus::presets_ui;
use crate::widgets::{self, theme};

const ROW_HEIGHT: f32 = 21.0;
const INDENT: f32 = 11.0;
const BUTTON_WIDTH: f32 = 22.0;

pub fn runs_ui(cx: &Context<'_>, ui: &mut Ui) {
    let rows = as_tree(cx.workspace.runs());
    ui.horizontal(|ui| {
        ui.label(widgets::title("Runs"))
            .on_hover_text("All of them are kept from one launch to the next.");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let add = widgets::icon_button(
                ui,
                icons::ICON_ADD,
                "Add a run",
                "Add a run of a built-in preset.",
            );
            egui::Popup::menu(&add).show(|ui| presets_ui(cx, ui));
        });
    });
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        // Half a row shows that there are more.
        let most_rows = (0.2 * ui.available_height() / ROW_HEIGHT).floor().max(3.0) + 0.5;
        let height = most_rows.min(rows.len() as f32) * ROW_HEIGHT;
        let mut scroll = ScrollArea::vertical()
            .id_salt("runs")
            .auto_shrink(false)
            .max_height(height)
            .min_scrolled_height(height);
        let wanted = cx.view.renaming.unwrap_or(cx.workspace.live().record.id);
        let before = ui.data_mut(|data| {
            data.get_temp_mut_or_default::<Option<_>>(Id::unique("run in sight")).replace(wanted)
        });
        let place = rows.iter().position(|row| row.1.record.id == wanted);
        if let Some(place) = place.filter(|_| before != Some(wanted) && !ui.ui_contains_pointer()) {
            scroll = scroll
                .vertical_scroll_offset(((place as f32 + 1.5) * ROW_HEIGHT - height).max(0.0));
        }
        scroll.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, shown| {
            for &(depth, entry) in &rows[shown] {
                ui.push_id(entry.record.id, |ui| row_ui(cx, ui, depth, entry));
            }
        });
    });
}

fn row_ui(cx: &Context<'_>, ui: &mut Ui, depth: usize, entry: &Entry) {
    let (workspace, record, id) = (cx.workspace, &entry.record, entry.record.id);
    let (is_live, is_compared) =
        (id == workspace.live().record.id, workspace.rival.as_ref().is_some_and(|it| it.id == id));
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    response.widget_info(|| {
        egui::WidgetInfo::selected(
            egui::Role::Button,
            true,
            is_live,
            format!("Run {}", entry.title()),
        )
    });
    let (visuals, contrast) = (ui.visuals(), theme::ink(ui, Ink::Contrast));
    let is_hovered = ui.rect_contains_pointer(area) || response.has_focus();
    let (fill, letter_colour) = match (is_live, is_compared) {
        (true, _) => (visuals.selection.bg_fill.gamma_multiply(0.6), theme::ink(ui, Ink::Accent)),
        (_, true) => (contrast.gamma_multiply(0.14), contrast),
        _ => (
            visuals.faint_bg_color.gamma_multiply(f32::from(is_hovered)),
            visuals.weak_text_color(),
        ),
    };
    let painter = ui.painter_at(area);
    painter.rect_filled(area, 4, fill);
    let letter = painter.text(
        area.left_center() + vec2(6.0, 0.0),
        Align2::LEFT_CENTER,
        id.to_string(),
        FontId::proportional(12.5),
        letter_colour,
    );
    let left = letter.right().max(area.left() + 17.0) + 5.0 + INDENT * depth.min(4) as f32;
    if depth > 0 {
        let corner = egui::pos2(left - 9.0, area.center().y);
        painter.line(
            vec![corner - vec2(0.0, 7.0), corner, corner + vec2(6.0, 0.0)],
            (1.0, visuals.weak_text_color()),
        );
    }
    let mut part =
        |area: Rect, layout| ui.new_child(egui::UiBuilder::new().max_rect(area).layout(layout));
    if cx.view.renaming == Some(id) {
        return rename_ui(
            cx,
            &mut part(area.with_min_x(left - 4.0), Layout::left_to_right(Align::Center)),
            entry,
        );
    }
    let end_s = seconds(workspace.run(entry).map_or(record.end_ns, |run| run.history.end_ns()));
    let mut right = part(area.with_max_x(area.right() - 4.0), Layout::right_to_left(Align::Center));
    right.spacing_mut().item_spacing.x = 0.0;
    if is_live {
        right.add_space(BUTTON_WIDTH);
    } else {
        let (name, tip, message) = if is_compared {
            (format!("Stop comparing with {id}"), "End the comparison.", Message::EndComparison)
        } else {
            (
                format!("Compare with {id}"),
                "Show this run beside the live one.",
                Message::CompareWith(id),
            )
        };
        cx.send_all(
            widgets::icon_button(&mut right, icons::ICON_COMPARE_ARROWS, &name, tip)
                .clicked()
                .then_some(message),
        );
    }
    if is_hovered {
        let delete = widgets::icon_button(
            &mut right,
            icons::ICON_DELETE,
            &format!("Delete run {id}"),
            "Delete this run; it can be undone.",
        );
        cx.send_all(delete.clicked().then_some(Message::DeleteRun(id)));
    } else {
        right.add_space(3.0);
        widgets::caption(&mut right, format!("{end_s:.0} s"));
    }
    let name_area = area.with_min_x(left).with_max_x(right.min_rect().left() - 4.0);
    let name = egui::WidgetText::from(&record.name).into_galley(
        ui,
        Some(egui::TextWrapMode::Truncate),
        name_area.width(),
        egui::TextStyle::Body,
    );
    painter.galley(
        name_area.left_center() - vec2(0.0, name.size().y / 2.0),
        name,
        ui.visuals().text_color(),
    );

    cx.send_all((response.clicked() && !is_live).then_some(Message::SwitchTo(id)));
    cx.send_all(response.double_clicked().then_some(Message::StartRenaming(Some(id))));
    response.context_menu(|ui| {
        cx.button(
            ui,
            "Rename",
            "Give it a name of your own (F2).",
            Message::StartRenaming(Some(id)),
        );
        cx.button(ui, "Delete", "It can be undone.", Message::DeleteRun(id));
    });
    response.on_hover_ui(|ui| {
        ui.label(format!("{}, up to {end_s:.1} s", entry.title()));
        if let Some(branch) = &record.branch {
            let trunk = branch.trunk.map_or("another run".to_owned(), |trunk| trunk.to_string());
            ui.label(format!("A branch from {trunk} at {:.2} s", seconds(branch.at_ns)));
        }
        widgets::hint(ui, &record.description);
        widgets::hint(ui, "Click to watch it, and double-click to rename it.");
    });
}

fn rename_ui(cx: &Context<'_>, ui: &mut Ui, entry: &Entry) {
    let (record, field_id) = (&entry.record, Id::unique(("run name", entry.record.id)));
    let (field, _) = widgets::text_field(ui, field_id, &record.name, ui.available_width() - 8.0);
    let field = field.accessible_name("Run name");
    if field.lost_focus() {
        // A click elsewhere keeps what was typed, and only Esc drops it.
        let is_kept = !ui.input(|input| input.key_pressed(egui::Key::Escape));
        let typed = ui.data(|data| data.get_temp::<String>(field_id)).filter(|_| is_kept);
        cx.send(Message::Rename(record.id, typed.unwrap_or_default()));
    } else if !field.has_focus() {
        field.request_focus();
        widgets::select_all(ui, field_id, &record.name);
    }
}
