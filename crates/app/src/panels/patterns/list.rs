//! The patterns, and under the chosen one its facts and what can be done with it.

use egui::{Button, Id, RichText, Ui};
use firstsight_base::error::excerpt;
use firstsight_base::recording::PatternId;
use firstsight_discovery::{Curation, Findings};
use firstsight_figure::Ink;
use firstsight_figure::found::{length_text, remarks};

use crate::browser::Browser;
use crate::choices::FileUse;
use crate::context::Context;
use crate::gallery::{Gallery, Subject};
use crate::message::Message;
use crate::widgets::{self, count_of, theme};

pub fn list_ui(cx: &Context<'_>, ui: &mut Ui, gallery: &Gallery, is_searching: bool) {
    let Subject { findings, browser, .. } = &gallery.subject;
    ui.label(widgets::title(match findings.patterns.len() {
        count if is_searching => format!("{} so far", count_of(count, "pattern")),
        0 => "No pattern beats chance".to_owned(),
        count => format!("{} beyond chance", count_of(count, "pattern")),
    }));
    for (place, browser) in (0..findings.patterns.len()).zip(browser.iter().cycle()) {
        row_ui(cx, ui, findings, place, *browser);
        if place == browser.place {
            widgets::callout(ui, theme::ink(ui, Ink::Pattern(PatternId(place as u32))), |ui| {
                ui.add_enabled_ui(!is_searching, |ui| verdict_ui(cx, ui, findings, place));
                cx.digest.label_match(findings, place).map(|words| widgets::hint(ui, words));
                remarks(&findings.patterns[place])
                    .into_iter()
                    .for_each(|it| drop(widgets::hint(ui, it)));
                members_ui(ui, &gallery.subject, place);
            });
        }
    }
    ui.add_space(4.0);
    if gallery.subject.known().is_none() {
        let tip = "Known occurrences, as start_s,end_s,pattern. The search never sees them.";
        cx.button(ui, "Open labels…", tip, Message::ChooseFile(FileUse::OpenLabels));
    }
    for warning in &findings.warnings {
        widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
            ui.label(RichText::new(warning).size(11.5))
        });
    }
    findings.notes.iter().for_each(|note| drop(widgets::hint(ui, note)));
}

fn row_ui(cx: &Context<'_>, ui: &mut Ui, findings: &Findings, place: usize, browser: Browser) {
    let pattern = &findings.patterns[place];
    let name = pattern.verdict.name.as_deref().or(pattern.kind.map(|kind| kind.name()));
    let facts = match pattern.verdict.merged_into {
        Some(host) => format!("part of {}", host + 1),
        None if pattern.verdict.is_rejected => "rejected".to_owned(),
        None => {
            let (length, runs) = (length_text(pattern.length_ns()), pattern.runs().count());
            match (pattern.piece_of, pattern.replays().count()) {
                (Some(host), _) => format!("piece of {}, {runs}×", host + 1),
                (None, 0) => format!("{length}, {runs}×"),
                (None, replays) => format!("{length}, {runs}× + {replays} replayed"),
            }
        }
    };
    let ink = Ink::of(pattern.stands().then_some(PatternId(place as u32)));
    let number = widgets::title((place + 1).to_string()).color(theme::ink(ui, ink));
    let name = RichText::new(name.unwrap_or("pattern").chars().take(18).collect::<String>());
    let name = if pattern.stands() { name.strong() } else { name.weak() };
    let row =
        Button::new((number, name, egui::Atom::grow(), RichText::new(facts).size(11.5).weak()));
    let row = row
        .frame_when_inactive(place == browser.place)
        .min_size(egui::vec2(ui.available_width(), 22.0));
    let response = ui.add(row.truncate()).accessible_name(format!("Pattern {}", place + 1));
    if response.on_hover_text("Show this pattern (↑ and ↓).").clicked() {
        cx.send(Message::Browse(Browser { place, occurrence: 0, ..browser }));
    }
}

fn verdict_ui(cx: &Context<'_>, ui: &mut Ui, findings: &Findings, place: usize) {
    let pattern = &findings.patterns[place];
    ui.horizontal(|ui| {
        ui.weak("Name");
        let present = pattern.verdict.name.as_deref().unwrap_or_default();
        let (field, typed) = widgets::form_field(
            ui,
            Id::unique(("pattern name", place)),
            present,
            ui.available_width() - 8.0,
        );
        field
            .accessible_name("Pattern name")
            .on_hover_text("Its name in the plots and the exports.");
        cx.send_all(typed.map(|name| Message::Curate(Curation::Rename(place, name))));
    });
    ui.horizontal(|ui| {
        if !pattern.stands() {
            return cx.button(
                ui,
                "Restore",
                "Make it a pattern of its own again.",
                Message::Curate(Curation::Restore(place)),
            );
        }
        cx.button(
            ui,
            "Reject",
            "Leave it out of the plots, the scores and the exports.",
            Message::Curate(Curation::Reject(place)),
        );
        let hosts: Vec<usize> =
            findings.standing().map(|it| it.0).filter(|&host| host != place).collect();
        let menu = |ui: &mut Ui| {
            egui::ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
                for &host in &hosts {
                    let merge = Message::Curate(Curation::Merge { part: place, host });
                    cx.button(
                        ui,
                        &findings.title(host),
                        "That one gets its members and occurrences.",
                        merge,
                    );
                }
            });
        };
        let response = ui
            .add_enabled_ui(!hosts.is_empty(), |ui| ui.menu_button("Merge into", menu).response)
            .inner;
        response
            .on_hover_text("Count it as a part of another pattern.")
            .on_disabled_hover_text("There is no other pattern.");
    });
}

fn members_ui(ui: &mut Ui, subject: &Subject, place: usize) {
    const ROW_HEIGHT: f32 = 15.0;
    let members = &subject.findings.patterns[place].members;
    let title = RichText::new(count_of(members.len(), "member")).size(11.5);
    let list = egui::CollapsingHeader::new(title).id_salt("members").show_unindented(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let row_ui = |ui: &mut Ui, cells: [String; 3]| {
            ui.columns(3, |columns| {
                for (ui, cell) in columns.iter_mut().zip(cells) {
                    ui.set_min_height(ROW_HEIGHT);
                    widgets::caption(ui, cell);
                }
            });
        };
        row_ui(ui, ["neuron", "fires at", "on time in"].map(String::from));
        egui::ScrollArea::vertical().max_height(150.0).show_rows(
            ui,
            ROW_HEIGHT,
            members.len(),
            |ui, rows| {
                for member in &members[rows] {
                    let name = excerpt(&subject.recording.names[member.input as usize]);
                    row_ui(
                        ui,
                        [
                            name,
                            length_text(member.offset_ns),
                            format!("{:.0}%", 100.0 * member.hit_share),
                        ],
                    );
                }
            },
        );
    });
    list.header_response.on_hover_text("Its neurons, in the order in which they fire.");
}
