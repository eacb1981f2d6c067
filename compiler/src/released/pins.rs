//! `rtfmc::pins` of release 0.1, which knew only the pins of the LPC176x.

use rtfm_kernel::Pin;

use crate::codegen::tree::pin_io;
pub use crate::ir::pins::NamedPin;
use crate::ir::program::{Program, TaskId};
use crate::target::{self, SIMULATED};

/// The interrupt that the edges of all pins raise.
pub const EDGE_VECTOR: &str = SIMULATED.pinout.edge_interrupts[0].name;

/// Of the mbed. A board with fewer has its own in their place.
pub const LEDS: [Pin; 4] = SIMULATED.chip.leds;

pub fn rust(pin: Pin) -> String {
    pin_io::located(pin, SIMULATED.pinout)
}

impl NamedPin {
    pub fn parse(text: &str) -> Option<Self> {
        target::named_pin(text)
    }
}

impl Program {
    pub fn edge_task(&self) -> Option<TaskId> {
        target::edge_task(self)
    }
}
