//! The keyboard. Help lists this same table.

use egui::{Context, Key, KeyboardShortcut, Modifiers};
use firstsight_base::preset::Action;

use super::choices::Direction::{Back, Forward};
use super::choices::{Export, FileUse, Landmark, Page, Pane};
use super::message::Message;

pub struct Shortcut {
    pub description: &'static str,
    pub keys: Vec<(KeyboardShortcut, Message)>,
}

pub fn all() -> Vec<Shortcut> {
    let key = |key, message| (KeyboardShortcut::new(Modifiers::NONE, key), message);
    let shift = |key, message| (KeyboardShortcut::new(Modifiers::SHIFT, key), message);
    let command = |key, message| (KeyboardShortcut::new(Modifiers::COMMAND, key), message);
    let jump = |letter, landmark| {
        vec![
            shift(letter, Message::Jump(landmark, Back)),
            key(letter, Message::Jump(landmark, Forward)),
        ]
    };
    let zoom = |factor| Message::Zoom { factor, anchor: 1.0 };
    let command_shift =
        |key, message| (KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, key), message);
    let (redo, save) =
        (command_shift(Key::Z, Message::Redo), |export| Message::ChooseFile(FileUse::Save(export)));
    let table = [
        ("Play or pause", vec![key(Key::Space, Message::TogglePlay)]),
        (
            "Step back, forward",
            vec![key(Key::Comma, Message::Step(Back)), key(Key::Period, Message::Step(Forward))],
        ),
        (
            "Slower, faster",
            vec![
                key(Key::OpenBracket, Message::ChangeSpeed(Back)),
                key(Key::CloseBracket, Message::ChangeSpeed(Forward)),
            ],
        ),
        (
            "Real time, top speed",
            vec![
                key(Key::Num1, Message::SetSpeed(1.0)),
                key(Key::Num9, Message::SetSpeed(f64::INFINITY)),
            ],
        ),
        (
            "Pan",
            vec![
                key(Key::ArrowLeft, Message::Pan(-0.25)),
                key(Key::ArrowRight, Message::Pan(0.25)),
            ],
        ),
        (
            "Zoom out, in, as usual",
            vec![
                key(Key::Minus, zoom(2.0)),
                key(Key::Plus, zoom(0.5)),
                key(Key::Equals, zoom(0.5)),
                key(Key::Num0, Message::ResetZoom),
            ],
        ),
        (
            "Start, end of the history",
            vec![key(Key::Home, Message::GoToEnd(Back)), key(Key::End, Message::GoToEnd(Forward))],
        ),
        ("Previous, next construction", jump(Key::B, Landmark::Construction)),
        ("Previous, next occurrence", jump(Key::O, Landmark::Occurrence)),
        ("Previous, next spike of the neuron", jump(Key::S, Landmark::Spike)),
        (
            "Select a neuron",
            vec![
                key(Key::ArrowUp, Message::SelectNext(Back)),
                key(Key::ArrowDown, Message::SelectNext(Forward)),
            ],
        ),
        ("Replay its birth", vec![key(Key::G, Message::ReplayBirth)]),
        ("Reveal what it has learned", vec![key(Key::V, Message::ToggleReveal)]),
        ("Hide or colour the patterns", vec![key(Key::H, Message::TogglePatterns)]),
        ("Show the potentials", vec![key(Key::P, Message::TogglePane(Pane::Potential))]),
        ("Enlarge the latency grid", vec![key(Key::L, Message::Maximise(Pane::Latency))]),
        ("New pattern", vec![key(Key::N, Message::Act(Action::NewPattern))]),
        (
            "Show a new pattern once, quiz",
            vec![key(Key::M, Message::ShowOnce(None)), key(Key::Q, Message::Quiz)],
        ),
        ("Compare with the static network", vec![key(Key::C, Message::CompareWithStatic)]),
        (
            "Patterns, Experiments, or back",
            vec![
                key(Key::D, Message::TogglePage(Page::Patterns)),
                key(Key::E, Message::TogglePage(Page::Experiments)),
            ],
        ),
        (
            "Restart, with a new seed",
            vec![key(Key::R, Message::Restart), shift(Key::R, Message::NewSeed)],
        ),
        ("Undo, redo", vec![command(Key::Z, Message::Undo), redo, command(Key::Y, Message::Redo)]),
        ("Open", vec![command(Key::O, Message::ChooseFile(FileUse::Open))]),
        ("Rename the run", vec![key(Key::F2, Message::StartRenaming(None))]),
        (
            "Save a snapshot, the workspace",
            vec![
                command(Key::S, save(Export::Snapshot)),
                command_shift(Key::S, save(Export::Workspace)),
            ],
        ),
        ("Export", vec![command(Key::E, Message::ShowExportOfPage)]),
        ("Help", vec![key(Key::F1, Message::ShowHelp)]),
        ("Close, deselect", vec![key(Key::Escape, Message::Escape)]),
        ("Quit", vec![command(Key::Q, Message::Quit)]),
    ];
    table.into_iter().map(|(description, keys)| Shortcut { description, keys }).collect()
}

pub fn read(ctx: &Context, has_dialog: bool) -> Vec<Message> {
    // egui drops the focus on Esc before this runs, so look at the last frame's too.
    let (id, is_typing) = (egui::Id::unique("was typing"), ctx.text_edit_focused());
    let was_typing =
        ctx.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<bool>(id), is_typing));
    let has_keys = ctx
        .input(|input| input.events.iter().any(|event| matches!(event, egui::Event::Key { .. })));
    if !has_keys || has_dialog || is_typing || was_typing || egui::Popup::is_any_open(ctx) {
        return Vec::new();
    }
    // A focused control has its own use for these.
    let control_keys = [Key::Space, Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown];
    let has_focus = ctx.memory(|memory| memory.focused().is_some());
    let mut keys: Vec<_> = all().into_iter().flat_map(|shortcut| shortcut.keys).collect();
    keys.retain(|(keys, _)| !(has_focus && control_keys.contains(&keys.logical_key)));
    // A shortcut without Shift also matches with it.
    keys.sort_by_key(|(keys, _)| !keys.modifiers.shift);
    let mut messages = Vec::new();
    for (keys, message) in keys {
        let presses =
            ctx.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
        messages.extend(std::iter::repeat_n(message, presses));
    }
    messages
}
