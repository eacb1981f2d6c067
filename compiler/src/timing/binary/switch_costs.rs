//! The cycles of the kernel's context switches. Those are assembly without loops that changes stacks,
//! so their instructions are added up, and not interpreted.

use rtfm_kernel::symbols::{BACK, CONTAIN, CROSS, GATE, LEAVE, RETURN};

use super::decode::decode;
use super::elf::Binary;
use super::instruction::Operation;
use super::state::AbstractState;
use super::value::Value;

/// The supervisor call, and the three faults that can be configured.
pub const VECTORS: [usize; 4] = [11, 4, 5, 6];

/// Cycles.
#[derive(Clone, Copy, Default)]
pub struct SwitchCosts {
    /// To a task and back, besides one `supervisor_call`.
    pub(super) run: u64,
    /// To the kernel and back.
    pub(super) supervisor_call: u64,
    /// The longest that a handler above all tasks takes.
    pub longest_handler: u64,
}

impl Binary {
    /// As if each instruction of a routine ran once, and each jump were taken.
    fn price(&self, entry: Option<u32>) -> u64 {
        let state = AbstractState::new(Value::LINK);
        let mut cycles = 0;
        let mut code = entry.map_or(0..0, |entry| self.extent(entry));
        while !code.is_empty() {
            let instruction = decode(self.bytes_at(code.start), code.start, None);
            let jumps = instruction.returns()
                || matches!(
                    instruction.operation,
                    Operation::Jump(_)
                        | Operation::JumpIfZero { .. }
                        | Operation::CallTo(_)
                        | Operation::JumpTo(_)
                );
            cycles += self.fetch_cycles(&instruction) + self.work_cycles(&instruction, &state);
            cycles += if jumps { self.jump_cycles(&instruction, None) } else { 0 };
            code.start = instruction.end();
        }
        cycles
    }

    /// All 0 in an image without contained tasks.
    pub fn switch_prices(&self) -> SwitchCosts {
        let named = |name: &str| self.price(self.function_named(name));
        if self.function_named(CONTAIN).is_none() {
            return SwitchCosts::default();
        }
        // Each way has an entry, and a return that takes as long.
        let entry = self.chip.hardware().exception_entry();
        let exception = |vector| 2 * entry + self.price(self.handler_of(vector));
        let call = exception(VECTORS[0]);
        let fault = exception(VECTORS[1]);
        SwitchCosts {
            run: named(CONTAIN) + named(LEAVE) + named(RETURN) + fault,
            supervisor_call: named(GATE) + 2 * call + named(BACK) + named(CROSS),
            longest_handler: call.max(fault) + named(BACK),
        }
    }
}
