//! 64-bit time from a board's free-running 32-bit counter.
//!
//! Each reading adds the ticks since the last one. That is right as long as readings are less than
//! a full period of the counter apart, so the alarm is never set more than half a period ahead.
//! Where it compares fewer bits than the counter has, it is half the period of those.

use core::cell::Cell;

use super::Board;
use super::cpu::{self, Shared};
use crate::Instant;

#[derive(Clone, Copy)]
struct Reading {
    nanos: u64,
    count: u32,
    /// 0 until `Reset` has ended, which holds the time at 0.
    tick_nanos: u32,
}

/// Used with interrupts masked.
static LAST: Shared<Reading> = Shared(Cell::new(Reading { nanos: 0, count: 0, tick_nanos: 0 }));

/// Makes this instant time 0. Interrupts must be masked.
pub fn start<B: Board>() {
    LAST.0.set(Reading { nanos: 0, count: B::counter(), tick_nanos: B::TICK_NANOS });
}

#[inline(always)]
fn read<B: Board>() -> (u32, u64) {
    cpu::masked(|| {
        let last = LAST.0.get();
        let count = B::counter();
        let ticks = u64::from(count.wrapping_sub(last.count));
        let nanos = last.nanos.wrapping_add(ticks * u64::from(last.tick_nanos));
        LAST.0.set(Reading { nanos, count, ..last });
        (count, nanos)
    })
}

#[inline(never)]
pub fn now<B: Board>() -> Instant {
    Instant::from_nanos(read::<B>().1)
}

/// Has the timer interrupt at `due`, or earlier if that is far off, or at once if it has passed.
/// Returns whether the alarm, when it goes off, means that `due` has come.
#[inline]
pub fn set_alarm<B: Board>(due: Instant) -> bool {
    let (count, nanos) = read::<B>();
    let ahead = due.as_nanos().saturating_sub(nanos);
    let longest: u32 = 1 << (B::ALARM_BITS - 1);
    let reach = u64::from(longest) * u64::from(B::TICK_NANOS);
    let near = u32::try_from(ahead).ok().filter(|ahead| u64::from(*ahead) <= reach);
    let ticks = match near {
        Some(ahead) => ahead.div_ceil(B::TICK_NANOS),
        // Coarser, to do without a 64-bit division. It errs early; the next alarm is exact.
        None => match u32::try_from(ahead >> 8) {
            Ok(coarse) => (coarse / B::TICK_NANOS).min(longest >> 8) << 8,
            Err(_) => longest,
        },
    };
    B::set_alarm(count.wrapping_add(ticks));
    // Only now, so that the flag is never an earlier alarm's. If it was this one's, the check sees that.
    B::acknowledge_alarm();
    if B::counter().wrapping_sub(count) >= ticks {
        cpu::pend(B::TIMER_IRQ);
    }
    near.is_some()
}
