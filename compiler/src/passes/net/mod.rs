//! Gives a program's endpoints their hub and their driver.

mod checks;
mod driver;
mod hub;
mod polling;

pub(crate) use checks::missing_address;
pub(crate) use driver::add_driver;
