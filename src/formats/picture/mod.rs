//! Where a model's locations, arrows and labels go on a page.
//!
//! In both layouts no label or location overlaps another, and no arrow runs through a label but its
//! own. Text is measured as a fixed-width font, the only kind whose widths are known without it.

mod geometry;
mod layered;
mod layout;
mod listed;
mod scene;

pub(super) use geometry::{Path, Point, Rect, point};
pub(super) use layout::{ARROWHEAD, Arrow, ENTRY};
pub(super) use scene::{Bundle, FONT_SIZE, LABEL_PADDING, LINE_HEIGHT, Labels, Line, Scene};

use layout::Layout;

/// Draws a graph in layers if the scene is small enough for that, and otherwise a list.
pub(super) fn lay_out(scene: &Scene) -> Layout {
    layered::layout(scene).unwrap_or_else(|| listed::layout(scene))
}
