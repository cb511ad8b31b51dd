//! The kinds of test word. Each kind goes over its own list of things to try, and begins again, with
//! other random choices, when it has reached the end.

mod close_search;
mod corners;
mod order;
mod points;
mod random_walks;
mod repeats;
mod source;
mod sparse_search;
mod triples;
mod unexpected_steps;
mod variations;

pub(super) use close_search::CloseSearch;
pub(super) use corners::Corners;
pub(super) use points::Points;
pub(super) use random_walks::RandomWalks;
pub(super) use repeats::Repeats;
pub(super) use source::Source;
pub(super) use sparse_search::SparseSearch;
pub(super) use triples::Triples;
pub(super) use unexpected_steps::UnexpectedSteps;
pub(super) use variations::Variations;
