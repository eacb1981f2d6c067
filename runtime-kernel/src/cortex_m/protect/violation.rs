//! What a task has done wrong. It is noted at once, and put into words below every task.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use cortex_m::peripheral::NVIC;

use super::io;
use super::switch::SwitchFrame;
use super::tables::{MpuTables, Stack, entry};
use crate::cortex_m::boards::Stream;
use crate::cortex_m::start::CRASH_STATUS;
use crate::cortex_m::{Board, CortexM, console};
use crate::numbered::numbered;
use crate::{Port, fault, pinout};

const CFSR_MUNSTKERR: u32 = 1 << 3;
const CFSR_MSTKERR: u32 = 1 << 4;
const CFSR_MMARVALID: u32 = 1 << 7;
const CFSR_UNSTKERR: u32 = 1 << 11;
const CFSR_STKERR: u32 = 1 << 12;
const CFSR_BFARVALID: u32 = 1 << 15;
const STACKING_FAILED: u32 = CFSR_MUNSTKERR | CFSR_MSTKERR | CFSR_UNSTKERR | CFSR_STKERR;
const HAS_ADDRESS: u32 = CFSR_MMARVALID | CFSR_BFARVALID;

const RBAR_ADDR: u32 = !0x1F;

const FRAME_PC: u32 = 24;

numbered! {
    #[derive(Clone, Copy)]
    pub enum Cause: u32 {
        Access = 1,
        Overflow,
        Instruction,
        Claim,
        Send,
        Unlock,
        Unreleased,
        Pin,
        Request,
        Panic,
    }
}

/// By cause, from 1.
const DEEDS: [&str; 10] = [
    " has accessed 0x",
    " has overflowed its stack",
    " has faulted at the instruction 0x",
    " has made an undeclared claim of ",
    " has made an undeclared send to ",
    " has unlocked out of order ",
    " has ended inside a claim",
    " has used the ungranted pin ",
    " has made a request that it may not make",
    " has panicked at ",
];

#[inline(always)]
pub fn of_fault(
    &SwitchFrame { status, address, pointer, .. }: &SwitchFrame,
    stack: &Stack,
) -> Option<(Cause, [u32; 2])> {
    let (cause, detail) = match status {
        0 => return None,
        _ if status & STACKING_FAILED != 0 || !stack.holds(pointer, FRAME_PC + 4) => {
            (Cause::Overflow, 0)
        }
        _ if status & HAS_ADDRESS != 0 => (Cause::Access, address),
        // SAFETY: the processor has put a frame there, on the stack of a task that is over.
        _ => (Cause::Instruction, unsafe {
            core::ptr::with_exposed_provenance::<u32>((pointer + FRAME_PC) as usize).read()
        }),
    };
    Some((cause, [detail, 0]))
}

/// The task's claims are released by now.
#[inline(never)]
pub fn follow_policy<G: MpuTables>(task: usize, cause: Cause, [first, second]: [u32; 2]) {
    let record = entry(G::records(), task);
    let task = entry(G::tasks(), task);
    if G::STOPS_ALL {
        CortexM::<G>::make_safe();
    }
    record.is_stopped.store(true, Relaxed);
    record.details[0].store(first, Relaxed);
    record.details[1].store(second, Relaxed);
    record.cause.store(cause as u32, Release);
    if let Some(irq) = task.irq {
        // SAFETY: a write of one bit to a clear-enable register, for an interrupt that only this task has.
        unsafe { (*NVIC::PTR).icer[usize::from(irq / 32) % 8].write(1 << (irq % 32)) };
    }
    CortexM::<G>::fault(task.fault);
    if G::STOPS_ALL {
        CortexM::<G>::exit(CRASH_STATUS);
    }
}

/// Writes a line for each violation that is new.
pub fn report<G: MpuTables>() {
    let mut write = console::report::<G::Board>;
    for (task, record) in G::tasks().iter().zip(G::records()) {
        let Ok(cause) = Cause::try_from(record.cause.swap(0, Acquire)) else { continue };
        let first = record.details[0].load(Relaxed);
        let second = record.details[1].load(Relaxed);
        for part in ["violation: ", task.name, DEEDS[cause as usize - 1]] {
            write(part);
        }
        match cause {
            Cause::Access | Cause::Instruction => {
                console::report_address::<G::Board>(first);
                let place =
                    G::places().iter().find(|(start, end, _)| (*start..*end).contains(&first));
                if let Some((.., name)) = place {
                    write(", in ");
                    write(name);
                }
            }
            Cause::Claim | Cause::Send | Cause::Unlock => {
                write(G::names().get(first as usize).unwrap_or(&"what does not exist"));
            }
            Cause::Pin => pinout::write_name(io::pin_index(first), &mut write),
            Cause::Panic => {
                let origin = G::FLASH[0] & RBAR_ADDR;
                if (origin + 1..origin + G::FLASH_BYTES - 0xFF).contains(&first) {
                    // SAFETY: all of the flash can be read.
                    let name = unsafe {
                        core::slice::from_raw_parts(
                            core::ptr::with_exposed_provenance(first as usize),
                            second as usize & 0xFF,
                        )
                    };
                    G::Board::write(Stream::Error, name);
                }
                write(":");
                fault::write_decimal(second as usize >> 8, &mut write);
            }
            Cause::Overflow | Cause::Unreleased | Cause::Request => {}
        }
        write(if G::STOPS_ALL { "; all tasks are stopped\n" } else { "; it is stopped\n" });
    }
}
