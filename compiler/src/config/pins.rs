//! Which words name pins in a project. This is where a written name becomes a pin's.
//!
//! A word such as `LED1` is a pin's name if one of the project's targets has such a pin, and is
//! otherwise free for a variable. Which pin it is, and whether the target of the device that uses
//! it has it, is decided in `passes::pins`.

use crate::ir::pins::{Label, PinFunction, PinName};
use crate::target::{Pinout, Target};

/// Gives the target whose pins are used, from the one that `rtfm.toml` gives a device, if any.
pub(crate) type ChooseTarget<'a> = &'a dyn Fn(Option<Target>) -> Target;

#[derive(Clone, Debug, Default)]
pub(crate) struct PinNames {
    /// For all that is on no device.
    target: Target,
    of_devices: Vec<Target>,
}

impl PinNames {
    pub fn new(target: Target) -> Self {
        Self { target, of_devices: Vec::new() }
    }

    pub(super) fn add_target(&mut self, target: Target) {
        if !self.of_devices.contains(&target) {
            self.of_devices.push(target);
        }
    }

    /// `None` if the text names no pin.
    pub fn read(&self, written: &str) -> Option<PinName> {
        let name = Some(PinName::new(written)).filter(|name| !name.is_simulated())?;
        let mut targets = self.of_devices.iter().chain([&self.target]);
        targets.any(|target| target.pinout().find(&name).is_some()).then_some(name)
    }

    /// Whether every device has the ports of this pinout.
    pub fn are_all_on(&self, pinout: &Pinout) -> bool {
        self.of_devices.iter().all(|target| target.pinout().ports == pinout.ports)
    }

    pub fn has(&self, written: &str) -> bool {
        self.read(written).is_some()
    }

    /// Whether the runtime has a constant for a pin under just this name.
    pub fn has_constant(&self, word: &str) -> bool {
        self.read(word).is_some_and(|name| matches!(name.label, Label::Word(own) if own == word))
    }

    /// For a block that is given no pin, since its type is built by itself.
    pub fn spare(&self, function: PinFunction) -> Option<PinName> {
        let pinout = self.target.pinout();
        let pin = match function {
            PinFunction::Adc => *pinout.adc.first()?,
            _ => pinout.pwm.first()?.pins.first()?.0,
        };
        Some(PinName::new(&pinout.name(pin)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_of_pins_are_read() {
        let names = PinNames::new(Target::Lpc1768);
        for text in ["P1.18", " !p1_18", "LED1", "! led4"] {
            assert_eq!(names.read(text), Some(PinName::new(text)));
        }
        for text in ["P0.2", "P1.32", "P5.0", "LED5", "level", ""] {
            assert!(!names.has(text), "{text}");
        }
        assert!(names.has_constant("LED1"));
        assert!(!names.has_constant("led1") && !names.has_constant("P1_18"));
    }
}
