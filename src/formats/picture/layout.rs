//! The places on a page that a layout gives to the parts of a scene.

use super::geometry::{Path, Point, Rect};
use super::scene::Scene;

/// The length of an arrowhead. A [`Path`] stops this far short of its target.
pub const ARROWHEAD: f64 = 9.0;
/// The length of the arrow that enters the initial location from the left.
pub const ENTRY: f64 = 30.0;

pub struct Layout {
    /// One box for each of the scene's locations.
    pub locations: Vec<Rect>,
    /// One arrow for each of the scene's bundles.
    pub arrows: Vec<Arrow>,
}

pub struct Arrow {
    pub path: Path,
    /// The point of the arrowhead.
    pub tip: Point,
    pub label: Rect,
    /// A copy of the target, where the arrow does not lead to the location's own box.
    pub stand_in: Option<Rect>,
}

impl Layout {
    pub fn bounds(&self, scene: &Scene) -> Rect {
        let mut initial = self.locations[scene.initial];
        initial.left -= ENTRY;
        let of_arrows = self.arrows.iter().flat_map(|arrow| {
            let bends = arrow.path.curves.iter().map(|curve| Rect::around(curve[2], Default::default()));
            bends.chain([arrow.label]).chain(arrow.stand_in)
        });
        self.locations.iter().copied().chain(of_arrows).fold(initial, Rect::union)
    }
}
