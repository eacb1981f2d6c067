//! The methods of `rtfmc::target` that the compiler has no use for.

use rtfm_kernel::Pin;

use crate::ir::pins::NamedPin;
use crate::target::{Chip, Target};

impl Target {
    pub fn is_lpc176x(self) -> bool {
        self.chip().is_some_and(|chip| chip.is_lpc176x)
    }
}

impl Chip {
    /// A board has its own LEDs.
    pub fn pin(&self, named: &NamedPin) -> Pin {
        let label = named.name_in_rust().label.to_string();
        let led = (1..).zip(self.leds).find(|(number, _)| label == format!("LED{number}"));
        led.map(|(_, pin)| pin).filter(|pin| pin.index() != named.pin.index()).unwrap_or(named.pin)
    }
}
