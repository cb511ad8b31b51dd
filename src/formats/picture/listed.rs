//! The layout for large models, in linear time: each state in turn, with its arrows fanning out to
//! copies of their targets. Past a few dozen states this is also easier to read than a graph.

use super::geometry::{Path, Rect, Size, point};
use super::layout::{ARROWHEAD, Arrow, ENTRY, Layout};
use super::scene::{Bundle, STATE_HEIGHT, Scene};

const FAN_WIDTH: f64 = 56.0;
const SHAFT_LENGTH: f64 = 30.0;
const ROW_GAP: f64 = 6.0;
const BLOCK_GAP: f64 = 30.0;
/// The width of the page against its height.
const ASPECT: f64 = 1.4;

pub fn layout(scene: &Scene) -> Layout {
    let mut leaving = vec![Vec::new(); scene.states.len()];
    for (index, bundle) in scene.bundles.iter().enumerate() {
        leaving[bundle.from].push(index);
    }
    let block_height = |state: usize| -> f64 {
        let rows = leaving[state].iter().map(|&index| row_height(&scene.bundles[index]));
        rows.sum::<f64>().max(STATE_HEIGHT)
    };
    let state_width = scene.states.iter().map(|state| state.size.width).fold(0.0, f64::max);
    let label_width = scene.bundles.iter().map(|bundle| bundle.size.width).fold(0.0, f64::max);
    let column_width = 2.0 * (state_width + ENTRY) + FAN_WIDTH + label_width + SHAFT_LENGTH;
    let total_height: f64 = scene.order.iter().map(|&state| block_height(state) + BLOCK_GAP).sum();
    let column_height = (total_height * column_width / ASPECT).sqrt();

    let mut states = vec![Rect::default(); scene.states.len()];
    let mut arrows = Vec::with_capacity(scene.bundles.len());
    let (mut left, mut top) = (0.0, 0.0);
    for &state in &scene.order {
        if top > column_height {
            (left, top) = (left + column_width, 0.0);
        }
        let source = point(left + state_width, top + block_height(state) / 2.0);
        let size = scene.states[state].size;
        states[state] = Rect::right_of(point(source.x - size.width, source.y), size);
        let mut row_top = top;
        for &index in &leaving[state] {
            let bundle = &scene.bundles[index];
            let row = point(source.x + FAN_WIDTH, row_top + row_height(bundle) / 2.0);
            let tip = point(row.x + label_width + SHAFT_LENGTH, row.y);
            let mut path = Path::new(source);
            path.cross_to(row);
            path.line_to(point(tip.x - ARROWHEAD, tip.y));
            let target = Size { height: STATE_HEIGHT - 8.0, ..scene.states[bundle.to].size };
            let (label, stand_in) = (Rect::right_of(row, bundle.size), Rect::right_of(tip, target));
            arrows.push((index, Arrow { path, tip, label, stand_in: Some(stand_in) }));
            row_top += row_height(bundle);
        }
        top += block_height(state) + BLOCK_GAP;
    }
    arrows.sort_by_key(|&(index, _)| index);
    Layout { states, arrows: arrows.into_iter().map(|(_, arrow)| arrow).collect() }
}

fn row_height(bundle: &Bundle) -> f64 {
    bundle.size.height.max(STATE_HEIGHT - 8.0) + ROW_GAP
}
