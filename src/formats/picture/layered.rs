//! The layout for small models: dagre places locations and labels in layers, top to bottom.
//!
//! Arrows are routed here. They cross each layer vertically, in the slot that dagre kept for them,
//! and bend only in the empty gaps between layers, so they cannot run through a location or a label.

use std::collections::BTreeMap;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

use super::geometry::{Path, Point, Rect, Size, point};
use super::layout::{ARROWHEAD, Arrow, ENTRY, Layout};
use super::scene::{Bundle, Scene};

/// dagre's time grows with arrows × layers, and so does the tangle.
const MAX_LOCATIONS: usize = 40;
/// Arrows between different locations, beyond one for each location.
const MAX_EXTRA_ARROWS: usize = 30;

const LAYER_GAP: f64 = 28.0;
/// A gap grows by this part of the widest sideways move in it, up to a limit.
const GAP_PER_SIDESTEP: f64 = 0.13;
const MAX_EXTRA_GAP: f64 = 120.0;
const PORT_GAP: f64 = 15.0;
/// The part of a location's width that its round corners take.
const CORNERS: f64 = 22.0;
/// How far a loop reaches out of its location, on the right.
const LOOP_REACH: f64 = 34.0;

/// `None` if the scene is too large for this layout.
pub fn layout(scene: &Scene) -> Option<Layout> {
    let between_locations = scene.bundles.iter().filter(|bundle| !bundle.is_loop()).count();
    if scene.locations.len() > MAX_LOCATIONS || between_locations > scene.locations.len() + MAX_EXTRA_ARROWS {
        return None;
    }
    let mut placed = place(scene)?;
    placed.widen_gaps(scene);
    let ports = Ports::spread(scene, &placed);
    let arrows = scene.bundles.iter().enumerate().map(|(index, bundle)| match &placed.routes[index] {
        Some(route) => arrow(bundle, route, ports.ends[index], &ports.locations, &placed.layers),
        None => loop_arrow(bundle, ports.locations[bundle.from]),
    });
    Some(Layout { arrows: arrows.collect(), locations: ports.locations })
}

struct Placement {
    centres: Vec<Point>,
    /// One for each bundle that is not a loop.
    routes: Vec<Option<Route>>,
    layers: Layers,
}

impl Placement {
    /// Makes room between layers where arrows move far sideways, or they would merge into one line.
    fn widen_gaps(&mut self, scene: &Scene) {
        let mut widest: BTreeMap<i64, f64> = self.layers.0.keys().map(|&layer| (layer, 0.0)).collect();
        for (bundle, route) in scene.bundles.iter().zip(&self.routes) {
            let Some(route) = route else { continue };
            let stops = [&[self.centres[bundle.from]], &route.slots[..], &[self.centres[bundle.to]]].concat();
            for [from, to] in stops.array_windows() {
                let above_lower_end = widest.entry(layer_at(from.y.max(to.y))).or_default();
                *above_lower_end = above_lower_end.max((from.x - to.x).abs());
            }
        }
        let shifts = widest.into_iter().scan(0.0, |shift, (layer, sidestep)| {
            *shift += (GAP_PER_SIDESTEP * sidestep).min(MAX_EXTRA_GAP).round();
            Some((layer, *shift))
        });
        let shifts: BTreeMap<i64, f64> = shifts.collect();
        let routes = self.routes.iter_mut().flatten();
        let on_routes = routes.flat_map(|route| route.slots.iter_mut().chain([&mut route.label]));
        for place in self.centres.iter_mut().chain(on_routes) {
            place.y += shifts[&layer_at(place.y)];
        }
        self.layers.0 =
            self.layers.0.iter().map(|(layer, &half)| (layer + shifts[layer] as i64, half)).collect();
    }
}

struct Route {
    /// The arrow's slot in each layer between its ends; never empty.
    slots: Vec<Point>,
    label: Point,
}

/// Half the height of each layer, by the y of its middle.
#[derive(Default)]
struct Layers(BTreeMap<i64, f64>);

impl Layers {
    fn hold(&mut self, y: f64, height: f64) {
        let half = self.0.entry(layer_at(y)).or_default();
        *half = half.max(height / 2.0);
    }

    fn half_height(&self, y: f64) -> f64 {
        self.0.get(&layer_at(y)).copied().unwrap_or(0.0)
    }
}

fn layer_at(y: f64) -> i64 {
    y.round() as i64
}

/// The width of a location that has `ports` arrows on one side.
fn width_for(ports: usize, natural: f64) -> f64 {
    natural.max(CORNERS + PORT_GAP * ports as f64)
}

/// The room that a location needs with its loop and entry arrow. It is the same on both sides, which
/// keeps a chain of locations in one line.
fn footprint(scene: &Scene, location: usize) -> Size {
    let mut size = scene.locations[location].size;
    let mut beside = if location == scene.initial { ENTRY } else { 0.0 };
    let mut ports = 0;
    for bundle in scene.bundles.iter().filter(|b| b.from == location || b.to == location) {
        if bundle.is_loop() {
            beside = LOOP_REACH + bundle.size.width;
            size.height = size.height.max(bundle.size.height);
        } else {
            ports += 1;
        }
    }
    Size { width: width_for(ports, size.width) + 2.0 * beside, ..size }
}

fn place(scene: &Scene) -> Option<Placement> {
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    // dagre breaks cycles by a search from the first node, which puts the initial location on top.
    for &location in &scene.order {
        let Size { width, height } = footprint(scene, location);
        graph.set_node(location.to_string(), Some(NodeLabel { width, height, ..Default::default() }));
    }
    for bundle in scene.bundles.iter().filter(|bundle| !bundle.is_loop()) {
        let Size { width, height } = bundle.size;
        let label = EdgeLabel { width, height, labelpos: LabelPos::Center, ..Default::default() };
        graph.set_edge(bundle.from.to_string(), bundle.to.to_string(), Some(label), None);
    }
    let options = LayoutOptions {
        nodesep: 28.0,
        edgesep: 20.0,
        // dagre halves it, to put a layer of labels between two of locations.
        ranksep: 2.0 * LAYER_GAP,
        ..Default::default()
    };
    dagre::layout(&mut graph, Some(options));

    let mut layers = Layers::default();
    let mut centres = Vec::new();
    for location in 0..scene.locations.len() {
        let node = graph.node(&location.to_string())?;
        layers.hold(node.y?, node.height);
        centres.push(point(node.x?, node.y?));
    }
    let mut routes = Vec::new();
    for bundle in &scene.bundles {
        if bundle.is_loop() {
            routes.push(None);
            continue;
        }
        let edge = graph.edge(&bundle.from.to_string(), &bundle.to.to_string(), None)?;
        let inner = edge.points.get(1..edge.points.len().checked_sub(1)?)?;
        let slots: Vec<Point> = inner.iter().map(|slot| point(slot.x, slot.y)).collect();
        slots.first()?;
        layers.hold(edge.y?, bundle.size.height);
        routes.push(Some(Route { slots, label: point(edge.x?, edge.y?) }));
    }
    Some(Placement { centres, routes, layers })
}

/// Where arrows meet locations.
struct Ports {
    locations: Vec<Rect>,
    /// For each bundle, the x at which it leaves and the x at which it arrives.
    ends: Vec<[f64; 2]>,
}

impl Ports {
    /// Spreads the arrows along each location's top and bottom, in the order of their next slots.
    fn spread(scene: &Scene, placed: &Placement) -> Self {
        let mut sides = vec![[Vec::new(), Vec::new()]; scene.locations.len()];
        for (index, (bundle, route)) in scene.bundles.iter().zip(&placed.routes).enumerate() {
            let Some(Route { slots, .. }) = route else { continue };
            let ends = [(bundle.from, slots[0]), (bundle.to, slots[slots.len() - 1])];
            for (end, (location, slot)) in ends.into_iter().enumerate() {
                let below = slot.y > placed.centres[location].y;
                sides[location][usize::from(below)].push((slot.x, index, end));
            }
        }
        let mut ports = Self { locations: Vec::new(), ends: vec![[0.0; 2]; scene.bundles.len()] };
        for ((location, &centre), sides) in scene.locations.iter().zip(&placed.centres).zip(sides) {
            let width = width_for(sides[0].len().max(sides[1].len()), location.size.width);
            ports.locations.push(Rect::around(centre, Size { width, ..location.size }));
            for mut side in sides {
                side.sort_by(|a, b| a.0.total_cmp(&b.0));
                let step = (width - CORNERS) / side.len() as f64;
                for (position, (_, index, end)) in side.into_iter().enumerate() {
                    let from_left = step * (position as f64 + 0.5);
                    ports.ends[index][end] = centre.x - (width - CORNERS) / 2.0 + from_left;
                }
            }
        }
        ports
    }
}

fn arrow(bundle: &Bundle, route: &Route, ends: [f64; 2], locations: &[Rect], layers: &Layers) -> Arrow {
    let (source, target) = (locations[bundle.from], locations[bundle.to]);
    let (from_y, to_y) = (source.centre().y, target.centre().y);
    let onward = (to_y - from_y).signum();
    let entering = |y: f64| y - onward * layers.half_height(y);
    let leaving = |y: f64| y + onward * layers.half_height(y);

    let mut path = Path::new(point(ends[0], from_y + onward * source.height() / 2.0));
    path.line_to(point(ends[0], leaving(from_y)));
    for slot in &route.slots {
        path.descend_to(point(slot.x, entering(slot.y)));
        path.line_to(point(slot.x, leaving(slot.y)));
    }
    let tip = point(ends[1], to_y - onward * target.height() / 2.0);
    path.descend_to(point(tip.x, entering(to_y) - onward * ARROWHEAD));
    path.line_to(point(tip.x, tip.y - onward * ARROWHEAD));
    Arrow { path, tip, label: Rect::around(route.label, bundle.size), stand_in: None }
}

fn loop_arrow(bundle: &Bundle, location: Rect) -> Arrow {
    let middle = location.centre().y;
    let (upper, lower) = (middle - 8.0, middle + 8.0);
    let (near, far) = (location.right, location.right + LOOP_REACH + 4.0);
    let mut path = Path::new(point(near, upper));
    path.curves.push([
        point(far, upper - 12.0),
        point(far, lower + 9.0),
        point(near + ARROWHEAD, lower + 2.0),
    ]);
    let label = Rect::right_of(point(near + LOOP_REACH, middle), bundle.size);
    Arrow { path, tip: point(near, lower), label, stand_in: None }
}
