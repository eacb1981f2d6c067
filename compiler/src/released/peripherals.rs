//! `rtfmc::peripherals` of release 0.1.

use super::pin_holders::with_names;
use super::text::through_tree;
use crate::base::diagnostics::Diagnostics;
pub use crate::ir::peripherals::Peripherals;
use crate::ir::program::Program;
use crate::passes::{peripherals, pin_calls};
use crate::target::{Chip, SIMULATED};

impl Peripherals {
    pub fn add_tasks(
        &mut self,
        program: &mut Program,
        chip: Option<&Chip>,
        diagnostics: &mut Diagnostics,
    ) {
        let pinout = chip.map_or(SIMULATED, Chip::hardware).pinout;
        with_names(self, |own| {
            let io = own.field.as_ref().map(|field| &field.io);
            // Its errors are in `diagnostics`, and the tasks are added all the same.
            _ = crate::passes::pins::check(io, &[], pinout, diagnostics);
            through_tree(program, |typed| {
                peripherals::add_tasks(own, typed, chip, diagnostics);
                pin_calls::check(typed, &typed.user_code.pins, pinout, diagnostics);
            });
        });
    }
}
