//! The layout for large models, in linear time: each location in turn, with its arrows fanning out to
//! copies of their targets. Past a few dozen locations this is also easier to read than a graph.

use super::geometry::{Path, Rect, Size, point};
use super::layout::{ARROWHEAD, Arrow, ENTRY, Layout};
use super::scene::{Bundle, LOCATION_HEIGHT, Scene};

const FAN_WIDTH: f64 = 56.0;
const SHAFT_LENGTH: f64 = 30.0;
const ROW_GAP: f64 = 6.0;
const BLOCK_GAP: f64 = 30.0;
/// The width of the page against its height.
const ASPECT: f64 = 1.4;

pub fn layout(scene: &Scene) -> Layout {
    let mut leaving = vec![Vec::new(); scene.locations.len()];
    for (index, bundle) in scene.bundles.iter().enumerate() {
        leaving[bundle.from].push(index);
    }
    let block_height = |location: usize| -> f64 {
        let rows = leaving[location].iter().map(|&index| row_height(&scene.bundles[index]));
        rows.sum::<f64>().max(LOCATION_HEIGHT)
    };
    let location_width = scene.locations.iter().map(|location| location.size.width).fold(0.0, f64::max);
    let label_width = scene.bundles.iter().map(|bundle| bundle.size.width).fold(0.0, f64::max);
    let column_width = 2.0 * (location_width + ENTRY) + FAN_WIDTH + label_width + SHAFT_LENGTH;
    let total_height: f64 = scene.order.iter().map(|&location| block_height(location) + BLOCK_GAP).sum();
    let column_height = (total_height * column_width / ASPECT).sqrt();

    let mut locations = vec![Rect::default(); scene.locations.len()];
    let mut arrows = Vec::with_capacity(scene.bundles.len());
    let (mut left, mut top) = (0.0, 0.0);
    for &location in &scene.order {
        if top > column_height {
            (left, top) = (left + column_width, 0.0);
        }
        let source = point(left + location_width, top + block_height(location) / 2.0);
        let size = scene.locations[location].size;
        locations[location] = Rect::right_of(point(source.x - size.width, source.y), size);
        let mut row_top = top;
        for &index in &leaving[location] {
            let bundle = &scene.bundles[index];
            let row = point(source.x + FAN_WIDTH, row_top + row_height(bundle) / 2.0);
            let tip = point(row.x + label_width + SHAFT_LENGTH, row.y);
            let mut path = Path::new(source);
            path.cross_to(row);
            path.line_to(point(tip.x - ARROWHEAD, tip.y));
            let target = Size { height: LOCATION_HEIGHT - 8.0, ..scene.locations[bundle.to].size };
            let (label, stand_in) = (Rect::right_of(row, bundle.size), Rect::right_of(tip, target));
            arrows.push((index, Arrow { path, tip, label, stand_in: Some(stand_in) }));
            row_top += row_height(bundle);
        }
        top += block_height(location) + BLOCK_GAP;
    }
    arrows.sort_by_key(|&(index, _)| index);
    Layout { locations, arrows: arrows.into_iter().map(|(_, arrow)| arrow).collect() }
}

fn row_height(bundle: &Bundle) -> f64 {
    bundle.size.height.max(LOCATION_HEIGHT - 8.0) + ROW_GAP
}
