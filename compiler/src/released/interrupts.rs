//! `rtfmc::interrupts` of release 0.1.

use crate::base::diagnostics::Diagnostics;
use crate::ir::program::Program;
use crate::schedule::interrupts;
pub use crate::schedule::interrupts::{Handler, Interrupts, Role};
use crate::target::{Chip, SIMULATED};

/// Without a chip, only warns of ISRs that none would have.
pub fn allocate(
    program: &Program,
    chip: Option<&Chip>,
    diagnostics: &mut Diagnostics,
) -> Option<Interrupts> {
    interrupts::allocate(program, chip, chip.unwrap_or(SIMULATED.chip), diagnostics)
}
