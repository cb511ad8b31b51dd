//! The C-like language of guards, invariants and resets, which UPPAAL and TChecker have in common.

pub mod expression;
pub mod labels;
pub mod scope;
pub mod tokens;
mod value;
