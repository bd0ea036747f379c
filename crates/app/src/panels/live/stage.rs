//! The middle of the window: plots that can be resized, moved and closed.

use egui::{Id, Rect, Stroke, Ui};
use egui_tiles::{
    Behavior, Container, EditAction, LinearDir, ResizeState, Tile, TileId, Tiles, Tree, UiResponse,
};
use firstsight_figure::Ink;

use super::{latency, rasters};
use crate::choices::{LatencyStyle, Pane};
use crate::context::Context;
use crate::message::Message;
use crate::preferences::{Layout, Preferences};
use crate::widgets::{chart, theme};

const GAP: f32 = 5.0;

#[derive(Default)]
pub struct Stage {
    /// With the layout that it was made from.
    tree: Option<(Tree<Pane>, Layout)>,
    is_edited: bool,
}

impl Stage {
    pub fn ui(&mut self, cx: &Context<'_>, ui: &mut Ui) {
        if let Some(pane) = cx.view.maximised {
            pane_ui(cx, ui, pane, true);
            return;
        }
        let preferences = &cx.view.preferences;
        self.tree.take_if(|(_, layout)| *layout != preferences.layout);
        let (tree, layout) = self
            .tree
            .get_or_insert_with(|| (build(&preferences.layout), preferences.layout.clone()));
        let mut timed = Vec::new();
        for pane in Pane::ALL {
            let Some(tile) = tree.tiles.find_pane(&pane) else { continue };
            let is_open = cx.view.is_open(pane, cx.workspace);
            tree.set_visible(tile, is_open);
            let is_timed = pane != Pane::Latency
                || cx.view.latency_style(cx.workspace) == LatencyStyle::OverTime;
            timed.extend(tree.tiles.rect(tile).filter(|_| is_open && is_timed));
        }
        if !Pane::ALL.iter().any(|&pane| cx.view.is_open(pane, cx.workspace)) {
            return chart::note_ui(
                ui,
                ui.available_rect_before_wrap(),
                "Every plot is closed. View brings them back.",
            );
        }
        let mut behaviour = Panes {
            cx,
            timed,
            is_edited: &mut self.is_edited,
            accent: theme::ink(ui, Ink::Accent),
        };
        tree.ui(&mut behaviour, ui);
        if !ui.input(|input| input.pointer.any_down()) && std::mem::take(&mut self.is_edited) {
            let arranged = tree.root().and_then(|root| describe(&tree.tiles, root));
            *layout = arranged.filter(Layout::is_whole).unwrap_or_default();
            cx.send(Message::Prefer(Box::new(Preferences {
                layout: layout.clone(),
                ..preferences.clone()
            })));
        }
    }
}

/// Gives whether the user has begun to drag it.
fn pane_ui(cx: &Context<'_>, ui: &mut Ui, pane: Pane, has_x_axis: bool) -> bool {
    ui.spacing_mut().item_spacing.y = 2.0;
    match pane {
        Pane::Input => rasters::input_ui(cx, ui, has_x_axis),
        Pane::Output | Pane::ComparedOutput => rasters::output_ui(cx, ui, pane, has_x_axis),
        Pane::Potential => rasters::potential_ui(cx, ui, has_x_axis),
        Pane::Latency => latency::latency_ui(cx, ui, has_x_axis),
    }
}

struct Panes<'a> {
    cx: &'a Context<'a>,
    /// Where the plots over time were in the last frame.
    timed: Vec<Rect>,
    is_edited: &'a mut bool,
    accent: egui::Color32,
}

impl Behavior<Pane> for Panes<'_> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, pane: &mut Pane) -> UiResponse {
        // Plots that are stacked share the time axis of the lowest.
        let area = ui.max_rect();
        let is_below = |other: &Rect| {
            other.left_top().distance(area.left_bottom()) < 2.0 * GAP
                && (other.width() - area.width()).abs() < 1.0
        };
        let is_dragged = pane_ui(self.cx, ui, *pane, !self.timed.iter().any(is_below));
        if is_dragged { UiResponse::DragStarted } else { UiResponse::None }
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> egui::WidgetText {
        pane.name().into()
    }

    fn gap_width(&self, _: &egui::Style) -> f32 {
        GAP
    }

    fn min_size(&self) -> f32 {
        70.0
    }

    fn resize_stroke(&self, _: &egui::Style, state: ResizeState) -> Stroke {
        if state == ResizeState::Idle { Stroke::NONE } else { Stroke::new(2.0, self.accent) }
    }

    fn on_edit(&mut self, _: EditAction) {
        *self.is_edited = true;
    }
}

fn build(layout: &Layout) -> Tree<Pane> {
    let (usual, mut tiles) = (Layout::default(), Tiles::default());
    let root = insert(&mut tiles, if layout.is_whole() { layout } else { &usual });
    Tree::new(Id::unique("plots"), root, tiles)
}

fn insert(tiles: &mut Tiles<Pane>, layout: &Layout) -> TileId {
    let (direction, parts) = match layout {
        Layout::Pane(pane) => return tiles.insert_pane(*pane),
        Layout::Tabs(parts) => {
            let children = parts.iter().map(|part| insert(tiles, part)).collect();
            return tiles.insert_tab_tile(children);
        }
        Layout::Row(parts) => (LinearDir::Horizontal, parts),
        Layout::Column(parts) => (LinearDir::Vertical, parts),
    };
    let mut linear = egui_tiles::Linear::new(direction, Vec::new());
    for (share, part) in parts {
        let child = insert(tiles, part);
        linear.add_child(child);
        linear.shares.set_share(child, if *share > 0.01 { share.min(100.0) } else { 1.0 });
    }
    tiles.insert_container(linear)
}

fn describe(tiles: &Tiles<Pane>, tile: TileId) -> Option<Layout> {
    Some(match tiles.get(tile)? {
        Tile::Pane(pane) => Layout::Pane(*pane),
        Tile::Container(Container::Linear(linear)) => {
            let part = |&child: &TileId| Some((linear.shares[child], describe(tiles, child)?));
            let parts = linear.children.iter().filter_map(part).collect();
            if linear.dir == LinearDir::Horizontal {
                Layout::Row(parts)
            } else {
                Layout::Column(parts)
            }
        }
        Tile::Container(other) => {
            Layout::Tabs(other.children().filter_map(|&child| describe(tiles, child)).collect())
        }
    })
}
