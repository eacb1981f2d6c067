//! `rtfm.toml`: what a project says about its build without changing its XML.

mod file;
mod idle;
mod stray;

pub(crate) use file::binds_to;
pub use file::{Events, Settings};
pub(crate) use idle::{check_for_program, network_keys, placeholders};
pub use stray::FILE_NAME;
