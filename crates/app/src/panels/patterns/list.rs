//! The patterns, and under the chosen one its facts and what can be done with it.

use egui::{Button, RichText, Ui};
use firstsight_base::error::{excerpt, shortened};
use firstsight_base::time::seconds;
use firstsight_figure::Ink;
use firstsight_figure::patterns::{length_text, remarks};
use firstsight_pattern::Pattern;

use crate::browser::Browser;
use crate::context::Context;
use crate::gallery::Subject;
use crate::message::Message;
use crate::panels::curation;
use crate::widgets::{self, count_of, theme};

pub fn list_ui(cx: &Context<'_>, ui: &mut Ui, subject: &Subject, is_searching: bool) {
    let tested = subject.list.iter().filter(|it| it.significance.is_some()).count();
    let findings = cx.workspace.dataset().and_then(|it| it.latest_findings());
    let title = match tested {
        _ if findings.is_none() => "Not searched".to_owned(),
        count if is_searching => format!("{} so far", count_of(count, "pattern")),
        0 => "No pattern beats chance".to_owned(),
        count => format!("{} beyond chance", count_of(count, "pattern")),
    };
    let more = (tested < subject.list.len())
        .then(|| format!(", {} only learned", subject.list.len() - tested));
    ui.label(widgets::title(title + &more.unwrap_or_default()));
    for (pattern, (browser, _)) in subject.list.iter().zip(subject.browser.iter().cycle()) {
        row_ui(cx, ui, pattern, *browser);
        if pattern.number == browser.number {
            widgets::callout(ui, theme::ink(ui, Ink::Pattern(pattern.id())), |ui| {
                curation::verdict_ui(cx, ui, pattern);
                facts(cx, pattern).into_iter().for_each(|it| drop(widgets::hint(ui, it)));
                members_ui(ui, subject, pattern);
            });
        }
    }
    ui.add_space(4.0);
    if !cx.session.run.offers().patterns {
        let tip =
            "Add a run of the learner that needs no hindsight. What it learns joins this list.";
        cx.button(ui, "Learn in one pass", tip, Message::Learn);
    } else if let Some(end_ns) = cx.session.run.end_ns().filter(|_| !cx.session.is_at_end()) {
        ui.horizontal(|ui| {
            cx.button(
                ui,
                "Hear the rest",
                "Run the learner to the end at top speed.",
                Message::RunTo(end_ns),
            );
            widgets::caption(ui, format!("The learner is at {:.0} s.", seconds(cx.session.now_ns)));
        });
    }
    curation::labels_ui(cx, ui);
    let Some(findings) = findings else { return };
    for warning in &findings.warnings {
        widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
            ui.label(RichText::new(warning).size(11.5))
        });
    }
    findings.notes.iter().for_each(|note| drop(widgets::hint(ui, note)));
}

/// Who knows it, how well it marks the labels, and what else there is to say.
fn facts(cx: &Context<'_>, pattern: &Pattern) -> Vec<String> {
    let learned = pattern.learning.as_ref().map(|it| match it.confirmed_ns {
        Some(time_ns) => format!("The learner confirmed it at {:.1} s.", seconds(time_ns)),
        None if !pattern.is_confirmed() => {
            "It was shown, and has not yet beaten shifted trains.".to_owned()
        }
        None => "The learner knew it from the start.".to_owned(),
    });
    let marking = match pattern.significance {
        Some(_) => curation::marking(cx, pattern, i64::MIN..i64::MAX)
            .map(|it| format!("With hindsight: {it}.")),
        None => curation::marking(cx, pattern, i64::MIN..cx.session.now_ns)
            .map(|it| format!("So far: {it}.")),
    };
    learned.into_iter().chain(marking).chain(remarks(pattern)).collect()
}

fn row_ui(cx: &Context<'_>, ui: &mut Ui, pattern: &Pattern, browser: Browser) {
    let (length, runs) = (length_text(pattern.length_ns), pattern.runs().count());
    let facts = curation::absence(pattern).unwrap_or_else(|| {
        let facts = match (pattern.piece_of, pattern.replays().count()) {
            (Some(host), _) => format!("piece of {host}, {runs}×"),
            (None, 0) => format!("{length}, {runs}×"),
            (None, replays) => format!("{length}, {runs}× + {replays} replayed"),
        };
        if pattern.learning.is_some() { facts + ", learned" } else { facts }
    });
    let (name, ink) =
        (pattern.verdict.name.as_deref(), Ink::of(pattern.stands().then(|| pattern.id())));
    let number = widgets::title(pattern.number.to_string()).color(theme::ink(ui, ink));
    let name = RichText::new(shortened(name.unwrap_or(pattern.kind_name()), 18));
    let name = if pattern.stands() { name.strong() } else { name.weak() };
    let row =
        Button::new((number, name, egui::Atom::grow(), RichText::new(facts).size(11.5).weak()));
    let row = row
        .frame_when_inactive(pattern.number == browser.number)
        .min_size(egui::vec2(ui.available_width(), 22.0));
    let response = ui.add(row.truncate()).accessible_name(format!("Pattern {}", pattern.number));
    if response.on_hover_text("Show this pattern (↑ and ↓).").clicked() {
        cx.send(Message::Browse(Browser { number: pattern.number, occurrence: 0, ..browser }));
    }
}

fn members_ui(ui: &mut Ui, subject: &Subject, Pattern { members, .. }: &Pattern) {
    const ROW_HEIGHT: f32 = 15.0;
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
