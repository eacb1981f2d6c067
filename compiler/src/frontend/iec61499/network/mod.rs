//! A model as one flat graph of instances, wired port to port.
//!
//! A port of a composite or a sub-application is both ends of a wire: what arrives on one side
//! leaves on the other. `build` lists the steps that make a [`Network`] of a [`Selection`].

mod bindings;
mod bound;
mod build;
mod checks;
mod cycles;
mod feeds;
mod field;
mod flatten;
mod graph;
mod io;
mod long_texts;
mod node;
mod own_pins;
mod paths;
mod pin_names;
mod promises;
mod properties;
mod selection;
mod stand_ins;
mod surroundings;
mod triggers;
mod typing;
mod unmapped;
mod values;
mod var_config;
mod variants;
mod wiring;

pub(super) use bindings::{ClientPorts, Terminal};
pub(super) use flatten::flatten;
pub use graph::{MAX_DEPTH, MAX_INSTANCES, Network};
pub use node::{DataWire, EventWire, Node, NodeId, Port};
pub(super) use own_pins::map_pins;
pub(super) use paths::dangling;
pub(crate) use promises::promises;
pub(super) use selection::Resource;
pub use selection::{Selection, drawn, side_by_side};

pub(crate) use values::{Feed, Values};
