//! Structured Text.

mod evaluator;
mod language;
mod properties;
mod values;
