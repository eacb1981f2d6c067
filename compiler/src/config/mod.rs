//! `rtfm.toml`, read and checked.

pub(crate) mod bindings;
pub(crate) mod io;
pub(crate) mod pin_maps;
pub(crate) mod pins;
pub(crate) mod reading;
pub(crate) mod settings;
pub(crate) mod spi;
pub(crate) mod topology;
