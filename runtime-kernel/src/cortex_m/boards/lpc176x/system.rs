//! What the drivers share: the system control block, and a count of starts.

use lpc176x5x_pac as pac;

pub fn syscon() -> &'static pac::syscon::RegisterBlock {
    // SAFETY: the registers are always there, and are all accessed as volatile cells.
    unsafe { &*pac::Syscon::ptr() }
}

/// A number that differs from one start to the next. RAM keeps a count through a reset,
/// and comes up as noise after a loss of power.
#[cfg(any(feature = "ethernet", feature = "parsecs"))]
pub fn session() -> u32 {
    const COUNT: *mut [u32; 8] = 0x2008_3FE0 as *mut [u32; 8];
    // SAFETY: this is the end of the AHB SRAM, which nothing else uses, and any bits are a number.
    unsafe {
        let mut words = COUNT.read_volatile();
        words[0] =
            words.iter().fold(1u32, |mixed, word| mixed.wrapping_mul(31).wrapping_add(*word));
        COUNT.write_volatile(words);
        words[0]
    }
}
