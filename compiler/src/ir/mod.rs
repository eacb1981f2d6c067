//! The intermediate representation: what every front end makes, and all that later phases know.

pub(crate) mod board;
pub(crate) mod effects;
pub(crate) mod elementary;
pub(crate) mod family;
pub(crate) mod field;
pub(crate) mod lift;
pub(crate) mod names;
pub(crate) mod net;
pub(crate) mod own_pins;
pub(crate) mod peripherals;
pub(crate) mod pins;
pub(crate) mod program;
pub(crate) mod promise;
pub(crate) mod ranges;
pub(crate) mod summary;
pub(crate) mod tree;
pub(crate) mod typed_program;
pub(crate) mod types;
pub(crate) mod value;
pub(crate) mod wire;
