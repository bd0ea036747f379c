//! Fonts, colours and spacing.

use std::sync::Arc;

use egui::{
    Color32, Context, CornerRadius, FontFamily, FontId, Stroke, TextStyle, Theme, ThemePreference,
    Ui, vec2,
};
use firstsight_figure::Ink;

pub fn install(ctx: &Context, preference: ThemePreference) {
    let mut fonts = egui::FontDefinitions::default();
    let inter = egui::FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
    fonts.font_data.insert("Inter".to_owned(), Arc::new(inter));
    fonts.families.entry(FontFamily::Proportional).or_default().insert(0, "Inter".to_owned());
    ctx.set_fonts(fonts);
    egui_material_icons::initialize(ctx);
    for theme in [Theme::Light, Theme::Dark] {
        ctx.style_mut_of(theme, |style| restyle(style, theme == Theme::Dark));
    }
    ctx.set_theme(preference);
}

fn restyle(style: &mut egui::Style, is_dark: bool) {
    for (text, size) in [
        (TextStyle::Small, 10.5),
        (TextStyle::Body, 12.5),
        (TextStyle::Button, 12.5),
        (TextStyle::Heading, 16.0),
    ] {
        style.text_styles.insert(text, FontId::proportional(size));
    }
    style.spacing.item_spacing = vec2(6.0, 5.0);
    style.spacing.button_padding = vec2(7.0, 3.0);
    style.spacing.interact_size.y = 20.0;
    style.spacing.slider_rail_height = 4.0;
    style.spacing.window_margin = 14.into();
    style.spacing.tooltip_width = 320.0;
    style.interaction.selectable_labels = false;

    let pick = |light: u32, dark: u32| {
        let [_, red, green, blue] = (if is_dark { dark } else { light }).to_be_bytes();
        Color32::from_rgb(red, green, blue)
    };
    let (accent, rule) = (colour(Ink::Accent, is_dark), pick(0xD9DDE4, 0x2A303C));
    let visuals = &mut style.visuals;
    visuals.panel_fill = pick(0xF3F4F7, 0x171A21);
    visuals.window_fill = pick(0xFFFFFF, 0x1F242E);
    visuals.extreme_bg_color = pick(0xFFFFFF, 0x0E1015);
    visuals.faint_bg_color = pick(0xE9EBF0, 0x1D212A);
    visuals.weak_text_color = Some(pick(0x646C79, 0x8F98A8));
    visuals.warn_fg_color = pick(0x9A5B00, 0xF2C15C);
    visuals.error_fg_color = pick(0xB3261E, 0xFF8F87);
    visuals.hyperlink_color = accent;
    visuals.selection.bg_fill = pick(0xC3CBFA, 0x3C4A94);
    visuals.selection.stroke = Stroke::new(1.0, pick(0x1F2A8C, 0xE4E9FF));
    // A blinking cursor would keep a paused window drawing.
    visuals.text_cursor.blink = false;
    visuals.window_stroke = Stroke::new(1.0, pick(0xC9CED8, 0x3A4251));
    visuals.window_corner_radius = CornerRadius::same(9);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    visuals.indent_has_left_vline = false;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, rule);
    widgets.noninteractive.fg_stroke.color = pick(0x2B313C, 0xCBD1DC);
    let states = [
        (&mut widgets.inactive, pick(0xE0E3EA, 0x2A303C), pick(0x2B313C, 0xD5DAE4)),
        (&mut widgets.hovered, pick(0xD2D7E1, 0x373F4F), pick(0x10131A, 0xFFFFFF)),
        (&mut widgets.open, pick(0xD2D7E1, 0x373F4F), pick(0x10131A, 0xFFFFFF)),
        (&mut widgets.active, pick(0xC3CBFA, 0x3C4A94), pick(0x10131A, 0xFFFFFF)),
    ];
    for (state, fill, text) in states {
        (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, text);
        state.corner_radius = CornerRadius::same(5);
    }
}

pub fn colour(ink: Ink, is_dark: bool) -> Color32 {
    let [red, green, blue] = ink.rgb(is_dark);
    Color32::from_rgb(red, green, blue)
}

pub fn ink(ui: &Ui, ink: Ink) -> Color32 {
    colour(ink, ui.visuals().dark_mode)
}

pub fn success(ui: &Ui) -> Color32 {
    if ui.visuals().dark_mode {
        Color32::from_rgb(0x6B, 0xD9, 0x9A)
    } else {
        Color32::from_rgb(0x13, 0x7A, 0x43)
    }
}
