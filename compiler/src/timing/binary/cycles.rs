//! The most cycles that each instruction takes on a Cortex-M3 with the wait states of its
//! target's `CycleModel`. `docs/analysis.md` has the sources.
//!
//! Every cost is a sum of worst cases, and none depends on what ran before. No credit is taken for
//! the flash accelerator's buffers and prefetch, the write buffer, or pipelined loads.

use std::ops::RangeInclusive;

use super::elf::Binary;
use super::instruction::{Calculation, Instruction, Operation, Transfer};
use super::state::AbstractState;
use super::value::{Provenance, Value};
use crate::target::{CycleModel, Hardware};

/// Of the pipeline, after a branch.
const REFILL: u64 = 3;
/// How far the core fetches ahead.
const PREFETCH_BYTES: u32 = 12;
/// Doing again what interrupted code had begun: a division, or an exclusive store.
const RESTART: u64 = 24;

impl Hardware {
    /// Stacking, the vector's fetch from flash, and the handler's first line.
    pub(crate) const fn exception_entry(&self) -> u64 {
        self.core.stacking_cycles + 2 * self.cycle_model.flash_wait
    }

    /// Unstacking, a line of the interrupted code, and its restart.
    pub(crate) const fn exception_exit(&self) -> u64 {
        self.core.stacking_cycles + 2 * self.cycle_model.flash_wait + RESTART
    }

    /// An exception cannot start in the middle of a bus access, or of another's entry.
    pub(crate) const fn uninterruptible(&self) -> u64 {
        let access = self.cycle_model.peripheral_wait + REFILL + 1;
        if access > self.exception_entry() { access } else { self.exception_entry() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    Ram,
    Flash,
    Ahb,
    Timer,
    /// Or not known.
    Peripheral,
}

impl Binary {
    pub(super) fn cycle_model(&self) -> &'static CycleModel {
        self.chip.hardware().cycle_model
    }

    pub(super) fn exception_frame(&self) -> u32 {
        self.chip.hardware().core.exception_frame
    }

    /// A `busy_us` can run over by two iterations of its loop, each of this length.
    pub(super) fn spin_nanos(&self) -> u64 {
        self.chip.hardware().timers.longest_spin.0
    }

    pub(super) fn memory_at(&self, address: Value) -> Memory {
        let (least, most) = address.unsigned();
        let is_in = |range: &RangeInclusive<u32>| range.contains(&least) && range.contains(&most);
        match address.provenance {
            Provenance::Stack(_)
            | Provenance::Ram
            | Provenance::Link
            | Provenance::RamOrStack(_) => Memory::Ram,
            _ if is_in(&self.chip.ram.range()) => Memory::Ram,
            // Nothing lies between flash and RAM.
            _ if most <= *self.chip.ram.range().end() => Memory::Flash,
            _ if self.cycle_model().ahb_regions.iter().any(is_in) => Memory::Ahb,
            _ if self.timers.iter().any(is_in) => Memory::Timer,
            _ => Memory::Peripheral,
        }
    }

    /// Whether a store hands one byte to a peripheral, so that no address can come back from it.
    pub(super) fn is_output(&self, address: Value, value: Value) -> bool {
        address.provenance == Provenance::NotStack
            && address.number().is_some()
            && value.unsigned().1 <= u32::from(u8::MAX)
            && self.memory_at(address) == Memory::Peripheral
    }

    fn is_flash(&self, address: u32) -> bool {
        self.chip.flash.range().contains(&address)
    }

    /// For an instruction that is fetched, whether its condition holds or not.
    pub(super) fn fetch_cycles(&self, instruction: &Instruction) -> u64 {
        let CycleModel { flash_wait, flash_line_bytes: line, .. } = *self.cycle_model();
        let enters_line =
            (instruction.end() - 1) / line != instruction.address.wrapping_sub(1) / line;
        1 + if enters_line && self.is_flash(instruction.address) { flash_wait } else { 0 }
    }

    /// For going on at `target`, where that is known, and not with the next instruction.
    pub(super) fn jump_cycles(&self, from: &Instruction, target: Option<u32>) -> u64 {
        let CycleModel { flash_wait, flash_line_bytes: line, .. } = *self.cycle_model();
        let is_fetching =
            self.is_flash(from.address) && (from.end() - 1) % line + PREFETCH_BYTES >= line;
        // The start of a line pays for that line itself.
        let misses =
            target.is_none_or(|target| self.is_flash(target) && !target.is_multiple_of(line));
        REFILL + flash_wait * (u64::from(is_fetching) + u64::from(misses))
    }

    /// For doing what it says, beyond the first cycle and any jump.
    pub(super) fn work_cycles(&self, instruction: &Instruction, state: &AbstractState) -> u64 {
        match &instruction.operation {
            Operation::Calculate { calculation: Calculation::Divide { .. }, .. } => 11,
            Operation::MultiplyLong { accumulates, .. } => {
                if *accumulates {
                    6
                } else {
                    4
                }
            }
            Operation::MultiplyAdd { .. }
            | Operation::ReadSpecial(..)
            | Operation::WriteSpecial(..) => 1,
            Operation::Transfer(transfer) => {
                self.transfer_cycles(instruction, transfer, state.address(transfer))
            }
            Operation::Switch { .. } => {
                1 + if self.is_flash(instruction.address) {
                    2 * self.cycle_model().flash_wait
                } else {
                    1
                }
            }
            Operation::Barrier { refills: true } => {
                self.jump_cycles(instruction, Some(instruction.end()))
            }
            Operation::Barrier { .. } => REFILL,
            _ => 0,
        }
    }

    fn transfer_cycles(
        &self,
        instruction: &Instruction,
        transfer: &Transfer,
        address: Value,
    ) -> u64 {
        let CycleModel { flash_wait, ahb_wait, timer_wait, peripheral_wait, .. } =
            *self.cycle_model();
        let count = transfer.registers.len() as u64;
        // Only a single, plain transfer can be out of line, and it is then done in pieces.
        let is_aligned =
            count > 1 || transfer.status.is_some() || address.remainder(transfer.bytes) == Some(0);
        let pieces = if is_aligned { count } else { u64::from(transfer.bytes.ilog2()) + 1 };
        // A read of flash also cuts the fetch of code short, which then starts again.
        let flash = || 2 * flash_wait * if pieces == 1 { 1 } else { 1 + pieces.div_ceil(4) };
        let waits = match self.memory_at(address) {
            // Code in RAM shares it with the data.
            Memory::Ram => {
                if self.is_flash(instruction.address) {
                    0
                } else {
                    pieces
                }
            }
            Memory::Flash => flash(),
            Memory::Ahb => ahb_wait * pieces,
            Memory::Timer => timer_wait * count,
            Memory::Peripheral => peripheral_wait * count,
        };
        pieces + waits
    }
}
