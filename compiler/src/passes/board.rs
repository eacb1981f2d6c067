//! Answers a front end's questions about pins, from the pinout of its target.

use crate::ir::board::{Board, PinId, PinRole};
use crate::ir::field::Io;
use crate::ir::pins::PinName;
use crate::ir::program::{Memory, MemoryKind};
use crate::ir::typed_program::TypedProgram;
use crate::target::{PinCalls, Pinout};

impl Board for Pinout {
    fn identify(&self, name: &PinName) -> Option<PinId> {
        self.find(name).map(|pin| PinId(pin.index()))
    }

    fn without_adc(&self, name: &PinName) -> Option<String> {
        self.find(name).filter(|pin| !self.has_adc(*pin)).map(|pin| self.name(pin))
    }

    fn role_in_image(&self, name: &PinName, io: &Io) -> PinRole {
        let Some(pin) = self.find(name) else { return PinRole::Unused };
        let mut role = PinRole::Unused;
        for (variable, named) in io.pin_variables() {
            if self.find(&named.name()) == Some(pin) {
                role = role.max(if variable.is_input { PinRole::Used } else { PinRole::Output });
            }
        }
        if io.buses.iter().any(|bus| self.pins_of(&bus.route).contains(&pin)) {
            role = role.max(PinRole::Used);
        }
        role
    }

    fn role_in_program(&self, name: &PinName, program: &TypedProgram) -> PinRole {
        let Some(pin) = self.find(name) else { return PinRole::Unused };
        let is_the_pin = |memory: &Memory| match &memory.kind {
            MemoryKind::Pin(named) => self.find(&named.name()) == Some(pin),
            _ => false,
        };
        let calls = PinCalls::new(&program.user_code.pins, self);
        if calls.drives(pin) {
            PinRole::Output
        } else if calls.may_use(pin) || program.memories.values().any(is_the_pin) {
            PinRole::Used
        } else {
            PinRole::Unused
        }
    }

    fn edge_vector(&self, name: &PinName) -> &'static str {
        self.edge_interrupt_or_first(self.find(name))
    }
}
