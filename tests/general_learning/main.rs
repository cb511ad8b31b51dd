//! The general learner, its tests and `verify`, through the library's public interface.

mod generators;
#[allow(dead_code)]
mod targets;
#[allow(dead_code)]
mod teacher;
