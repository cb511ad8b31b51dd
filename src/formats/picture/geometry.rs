//! Points, boxes and curves, in pixels with y pointing down.

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn around(centre: Point, size: Size) -> Self {
        Self::right_of(point(centre.x - size.width / 2.0, centre.y), size)
    }

    /// The box with `anchor` in the middle of its left side.
    pub fn right_of(anchor: Point, size: Size) -> Self {
        Self {
            left: anchor.x,
            top: anchor.y - size.height / 2.0,
            right: anchor.x + size.width,
            bottom: anchor.y + size.height / 2.0,
        }
    }

    pub fn centre(self) -> Point {
        point(self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn grown(self, margin: f64) -> Self {
        Self {
            left: self.left - margin,
            top: self.top - margin,
            right: self.right + margin,
            bottom: self.bottom + margin,
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// A chain of cubic Bézier curves, each given as two control points and its end.
#[derive(Debug, Clone)]
pub struct Path {
    pub start: Point,
    pub curves: Vec<[Point; 3]>,
}

impl Path {
    pub fn new(start: Point) -> Self {
        Self { start, curves: Vec::new() }
    }

    pub fn end(&self) -> Point {
        self.curves.last().map_or(self.start, |curve| curve[2])
    }

    pub fn line_to(&mut self, end: Point) {
        if end != self.end() {
            self.curves.push([self.end(), end, end]);
        }
    }

    /// An S-curve that leaves and arrives vertically.
    pub fn descend_to(&mut self, end: Point) {
        let from = self.end();
        let middle = from.y.midpoint(end.y);
        self.curves.push([point(from.x, middle), point(end.x, middle), end]);
    }

    /// An S-curve that leaves and arrives horizontally.
    pub fn cross_to(&mut self, end: Point) {
        let from = self.end();
        let middle = from.x.midpoint(end.x);
        self.curves.push([point(middle, from.y), point(middle, end.y), end]);
    }
}
