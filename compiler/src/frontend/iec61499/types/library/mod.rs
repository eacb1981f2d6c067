//! All that a project can refer to, read and checked when it is first needed.
//!
//! A file that nothing uses is never reported on, however broken it is.

mod adapter_classes;
mod annotations;
mod built_in;
mod constants;
mod data_types;
mod environment;
mod generic_classes;
mod idle_services;
mod index;
mod lookup;
mod missing;
mod stand_in_adapters;
mod stand_ins;
mod state;
mod templates;
mod timing_keys;
mod values;

pub(crate) use annotations::INIT_EVENT;
pub use index::{BLOCK_FILES, CONTAINER_FILES, Index, MODEL_FILES};
pub(crate) use lookup::last_part;
pub use state::{Job, Library};
