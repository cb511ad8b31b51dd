//! Where a model's states, arrows and labels go on a page.
//!
//! In both layouts no label or state overlaps another, and no arrow runs through a label but its
//! own. Text is measured as a fixed-width font, the only kind whose widths are known without it.

mod geometry;
mod layered;
mod listed;
mod scene;

pub(super) use geometry::{Path, Point, Rect, point};
pub(super) use scene::{Bundle, FONT_SIZE, LABEL_PADDING, LINE_HEIGHT, Labels, Line, Scene};

/// The length of an arrowhead. A [`Path`] stops this far short of its target.
pub(super) const ARROWHEAD: f64 = 9.0;
/// The length of the arrow that enters the initial state from the left.
pub(super) const ENTRY: f64 = 30.0;

pub(super) struct Layout {
    /// One box for each of the scene's states.
    pub states: Vec<Rect>,
    /// One arrow for each of the scene's bundles.
    pub arrows: Vec<Arrow>,
}

pub(super) struct Arrow {
    pub path: Path,
    /// The point of the arrowhead.
    pub tip: Point,
    pub label: Rect,
    /// A copy of the target, where the arrow does not lead to the state's own box.
    pub stand_in: Option<Rect>,
}

impl Layout {
    /// A graph in layers while the scene is small enough for that, else a list.
    pub fn of(scene: &Scene) -> Self {
        layered::layout(scene).unwrap_or_else(|| listed::layout(scene))
    }

    pub fn bounds(&self, scene: &Scene) -> Rect {
        let mut initial = self.states[scene.initial];
        initial.left -= ENTRY;
        let of_arrows = self.arrows.iter().flat_map(|arrow| {
            let bends = arrow.path.curves.iter().map(|curve| Rect::around(curve[2], Default::default()));
            bends.chain([arrow.label]).chain(arrow.stand_in)
        });
        self.states.iter().copied().chain(of_arrows).fold(initial, Rect::union)
    }
}
