//! In the Patterns view, keys act on what is on show there, and not on the run behind it.

use super::state::AppState;
use crate::browser::Browser;
use crate::choices::{Direction, Exhibit, Landmark, Page, Plot};
use crate::message::Message;

impl AppState {
    /// Gives what is still to be done.
    pub(super) fn on_patterns_page(&mut self, message: Message) -> Option<Message> {
        if self.view.page != Page::Patterns {
            return Some(message);
        }
        let list = self.workspace.listed.clone();
        let (browser, place) = self.view.browser.within(&list).unwrap_or_default();
        self.view.browser = match message {
            Message::Step(direction) | Message::Jump(Landmark::Occurrence, direction) => {
                browser.stepped(direction)
            }
            Message::Pan(share) => {
                browser.stepped(if share < 0.0 { Direction::Back } else { Direction::Forward })
            }
            Message::GoToEnd(Direction::Back) => Browser { occurrence: 0, ..browser },
            Message::GoToEnd(Direction::Forward) => Browser { occurrence: usize::MAX, ..browser },
            Message::SelectNext(direction) => {
                let next = list.get(place.saturating_add_signed(direction.sign() as isize));
                next.map_or(browser, |it| Browser { number: it.number, occurrence: 0, ..browser })
            }
            Message::Zoom { factor, .. } => browser.zoomed(factor),
            Message::ResetZoom => Browser { lengths: Browser::default().lengths, ..browser },
            Message::Undo => {
                self.workspace.undo_curation();
                browser
            }
            Message::Redo => {
                self.workspace.redo_curation();
                browser
            }
            Message::ShowExportOfPage => {
                return Some(Message::ShowExportOf(Plot::Found(Exhibit::Summary)));
            }
            other => return Some(other),
        };
        None
    }
}
