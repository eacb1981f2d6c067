//! Makes tasks of a model's network and field I/O once the target is known.

use super::{field, net, pins};
use crate::base::diagnostics::Diagnostics;
use crate::ir::field::Field;
use crate::ir::peripherals::Peripherals;
use crate::ir::program::TaskId;
use crate::ir::typed_program::TypedProgram;
use crate::target::Chip;

/// Returns the tasks that drive a network or a bus, and so are none of the model's own.
pub(crate) fn add_tasks(
    peripherals: &mut Peripherals,
    program: &mut TypedProgram,
    chip: Option<&Chip>,
    diagnostics: &mut Diagnostics,
) -> Vec<TaskId> {
    let mut drivers = net::add_driver(&mut peripherals.communication, program, chip, diagnostics);
    if let Some(field) = &mut peripherals.field {
        field::add_tasks(field, program, chip, diagnostics);
        drivers.extend(field.driver);
    }
    if let Some(chip) = chip {
        pins::check_network(program, peripherals, chip, diagnostics);
    }
    drivers
}

impl Peripherals {
    /// The runtime's cargo features that they need.
    pub fn features(&self, chip: Option<&Chip>) -> Vec<&'static str> {
        let mut features = Vec::new();
        if self.communication.driver.is_some() {
            features.push(match (&self.communication.station.spi, chip) {
                (Some(_), Some(_)) => "parsecs",
                (Some(_), None) => "spi",
                (None, Some(_)) => "ethernet",
                (None, None) => "network",
            });
        }
        let has_modbus = self.field.as_ref().is_some_and(Field::needs_modbus);
        let has_can = self.field.as_ref().is_some_and(Field::has_can);
        if chip.is_some() {
            if has_modbus {
                features.push("serial");
            }
            if has_can {
                features.push("canopen");
            }
        } else if has_modbus || has_can {
            features.push("field");
        }
        features
    }
}
