//! `rtfmc::pins` of release 0.1, which knew only the pins of the LPC176x.

use rtfm_kernel::Pin;

use crate::codegen::tree::pin_io;
pub use crate::ir::pins::NamedPin;
use crate::ir::pins::{Label, PinName};
use crate::ir::program::{Program, TaskId};
use crate::target::{self, SIMULATED};

/// The interrupt that the edges of all pins raise.
pub const EDGE_VECTOR: &str = SIMULATED.pinout.edge_interrupts[0].name;

/// Of the mbed. A board with fewer has its own in their place.
pub const LEDS: [Pin; 4] = SIMULATED.chip.leds;

pub fn rust(pin: Pin) -> String {
    pin_io::located(pin, SIMULATED.pinout)
}

/// `None` unless some chip has such a pin.
fn on_any_chip(name: &PinName) -> Option<Pin> {
    let pin = target::all_hardware().find_map(|hardware| hardware.pinout.find(name))?;
    Some(if name.is_inverted { pin.inverted() } else { pin })
}

impl NamedPin {
    pub fn parse(text: &str) -> Option<Self> {
        let name = PinName::new(text);
        on_any_chip(&name).map(|_| Self::in_rust(&name))
    }

    /// In the form that the release has.
    pub(super) fn in_rust(name: &PinName) -> Self {
        let pin = on_any_chip(name).unwrap_or(Pin::at(0, 0));
        Self { pin, rust: pin_io::named(name) }
    }

    /// Of one in that form: the board's name whose constant it is, or else the pin's numbers.
    pub(super) fn name_in_rust(&self) -> PinName {
        let is_inverted = self.pin.is_inverted();
        let words = target::all_hardware().flat_map(|hardware| hardware.pinout.words());
        let mut names = words.map(|(word, _)| PinName { label: Label::Word(word), is_inverted });
        names.find(|name| pin_io::named(name) == self.rust).unwrap_or_else(|| {
            let label = match self.pin.index().checked_sub(Pin::COUNT) {
                Some(number) => Label::Simulated(number as u8),
                None => Label::Numbers { port: self.pin.port() as u8, bit: self.pin.bit() as u8 },
            };
            PinName { label, is_inverted }
        })
    }
}

impl Program {
    pub fn edge_task(&self) -> Option<TaskId> {
        self.task_of_interrupt(EDGE_VECTOR)
    }
}
