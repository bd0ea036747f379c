//! The choices for an export.

use egui::{DragValue, Grid, Ui};
use firstsight_figure::MAX_PNG_SIDE;

use crate::choices::{Exhibit, Export, FileUse, Format, Plot};
use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, cancel_ui};

pub fn export_ui(cx: &Context<'_>, ui: &mut Ui, shown: Export) {
    ui.set_width(560.0);
    let (mut chosen, mut refusal) = (shown, None);
    let export = &mut chosen;
    if let Export::Plot { plot, format, is_whole_run } = export {
        ui.heading("Export a figure or its data");
        ui.add_space(6.0);
        Grid::new("export")
            .spacing([14.0, 10.0])
            .show(ui, |ui| plot_choices_ui(cx, ui, plot, format, is_whole_run));
        refusal = plot.refuse_empty(cx.workspace).err();
    } else {
        ui.heading("Export a preset");
        ui.add_space(6.0);
        ui.radio_value(export, Export::Preset, "Settings only");
        widgets::hint(
            ui,
            "The settings, the seed and your timed changes. Running it gives the very events that you saw.",
        );
        ui.radio_value(export, Export::Snapshot, "Everything");
        widgets::hint(
            ui,
            "A snapshot: also the learned network and the history. It goes on from this moment.",
        );
    }
    refusal
        .iter()
        .for_each(|error| drop(ui.colored_label(ui.visuals().warn_fg_color, error.to_string())));
    ui.add_space(8.0);
    cx.send_all((*export != shown).then_some(Message::ShowExport(*export)));
    ui.horizontal(|ui| {
        if ui
            .add_enabled_ui(refusal.is_none(), |ui| {
                widgets::primary_button(ui, "Save as…", "Choose the file.")
            })
            .inner
        {
            cx.send(Message::ChooseFile(FileUse::Save(*export)));
        }
        cancel_ui(ui);
    });
}

fn plot_choices_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    plot: &mut Plot,
    format: &mut Format,
    is_whole_run: &mut bool,
) {
    fn row<T: Copy + PartialEq>(
        ui: &mut Ui,
        label: &str,
        value: &mut T,
        choices: &[(T, &str, &str)],
    ) {
        ui.weak(label);
        ui.horizontal(|ui| *value = widgets::choice(ui, *value, choices).unwrap_or(*value));
        ui.end_row();
    }
    let was_table = plot.is_only_a_table();
    let plots = match plot {
        Plot::Found(_) => Exhibit::ALL.map(Plot::Found).to_vec(),
        Plot::Learned(_) => [Exhibit::Detections, Exhibit::Members].map(Plot::Learned).to_vec(),
        _ => Plot::ALL.into_iter().filter(|it| it.is_offered(&cx.session.run)).collect(),
    };
    row(
        ui,
        "Plot",
        plot,
        &plots.into_iter().map(|it| (it, it.name(), "Export this.")).collect::<Vec<_>>(),
    );
    if was_table != plot.is_only_a_table() {
        *format = if was_table { Format::Svg } else { Format::Csv };
    }
    if !matches!(plot, Plot::Weights | Plot::Recall | Plot::Experiment | Plot::Found(_)) {
        let ranges = [
            (false, "Visible range", "The stretch of time that the rasters show."),
            (true, "Whole run", "All of the history."),
        ];
        row(ui, "Range", is_whole_run, &ranges);
    }
    let png = if let Format::Png(_) = format { *format } else { Format::Png([2400, 1350]) };
    let formats = [
        (Format::Svg, "SVG", "Vector, with real text."),
        (png, "PNG", "Pixels, at a size that you choose."),
        (Format::Csv, "CSV", "The numbers."),
    ];
    row(ui, "Format", format, &formats[if plot.is_only_a_table() { 2 } else { 0 }..]);
    if let Format::Png(size_px) = format {
        ui.weak("Size");
        ui.horizontal(|ui| {
            for (side, name) in size_px.iter_mut().zip(["Width", "Height"]) {
                let label = ui.label(name);
                ui.add(DragValue::new(side).range(200..=MAX_PNG_SIDE).suffix(" px"))
                    .labelled_by(label.id);
            }
        });
        ui.end_row();
    }
}
