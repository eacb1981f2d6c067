//! Answers a script's questions about pins, from the pinout of its target.

use rtfm_kernel::Pin;

use crate::ir::board::{Board, PinId, PinRole};
use crate::ir::field::Io;
use crate::ir::pins::PinName;
use crate::ir::program::{Memory, MemoryKind, Program, TaskId};
use crate::ir::typed_program::TypedProgram;
use crate::target::{self, PinCalls, Target, pinout_of};

fn find(name: &PinName, target: Target) -> Option<Pin> {
    pinout_of(target.chip()).find(name)
}

impl Board for Target {
    fn identify(&self, name: &PinName) -> Option<PinId> {
        find(name, *self).map(|pin| PinId(pin.index()))
    }

    fn without_adc(&self, name: &PinName) -> Option<String> {
        let pinout = pinout_of(self.chip());
        pinout.find(name).filter(|pin| !pinout.has_adc(*pin)).map(|pin| pinout.name(pin))
    }

    fn role_in_image(&self, name: &PinName, io: &Io) -> PinRole {
        let Some(pin) = find(name, *self) else { return PinRole::Unused };
        let mut role = PinRole::Unused;
        for (variable, named) in io.pin_variables() {
            if find(&named.name(), *self) == Some(pin) {
                role = role.max(if variable.is_input { PinRole::Used } else { PinRole::Output });
            }
        }
        let pinout = pinout_of(self.chip());
        if io.buses.iter().any(|bus| pinout.pins_of(&bus.route).contains(&pin)) {
            role = role.max(PinRole::Used);
        }
        role
    }

    fn role_in_program(&self, name: &PinName, program: &TypedProgram) -> PinRole {
        let Some(pin) = find(name, *self) else { return PinRole::Unused };
        let is_the_pin = |memory: &Memory| match &memory.kind {
            MemoryKind::Pin(named) => find(&named.name(), *self) == Some(pin),
            _ => false,
        };
        let calls = PinCalls::new(&program.user_code.pins, self.chip());
        if calls.drives(pin) {
            PinRole::Output
        } else if calls.may_use(pin) || program.memories.values().any(is_the_pin) {
            PinRole::Used
        } else {
            PinRole::Unused
        }
    }

    fn edge_task(&self, program: &Program) -> Option<TaskId> {
        target::edge_task(program)
    }
}
