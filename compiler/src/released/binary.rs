//! `rtfmc::binary` of release 0.1.

use crate::base::diagnostics::Diagnostic;
use crate::base::source::Sources;
use crate::codegen::project::Project;
use crate::pipeline::compilation::Compilation;
use crate::schedule::protect::Measures;
use crate::target::{BootRom, MBED};
use crate::timing::binary::prepare_for_boot;

pub use crate::timing::binary::{
    Annotation as Marked, Binary, Bounds, Broken, Cost, Image, Layer, MissingBound as Gap,
    Replayed, Sizes, Snapshot, Stack, Times,
};

// The release knew only the LPC176x.
pub const EXCEPTION_ENTRY: u64 = MBED.exception_entry();
pub const EXCEPTION_EXIT: u64 = MBED.exception_exit();
pub const UNINTERRUPTIBLE: u64 = MBED.uninterruptible();
const BOOT_ROM: &BootRom = MBED.boot_rom.as_ref().expect("the LPC176x has a boot ROM");

/// Writes the boot checksum into the ELF, and refuses an image that would lock the chip.
pub fn make_bootable(elf: &mut [u8]) -> Result<(), Broken> {
    prepare_for_boot(elf, BOOT_ROM)
}

impl Image {
    /// Refuses an image that could turn the chip's read protection on.
    pub fn check_unlocked(&self) -> Result<(), Broken> {
        self.check_read_protection(BOOT_ROM)
    }
}

impl Bounds {
    /// `None` on the hosted target, and for a file that is no image.
    pub fn of(
        elf: &[u8],
        compilation: &Compilation,
        project: &Project,
        sources: &Sources,
    ) -> Option<Self> {
        compilation.firmware(elf, project, sources)?.bounds()
    }

    /// What a protected program's layout must hold.
    pub fn measure(
        elf: &[u8],
        compilation: &Compilation,
        project: &Project,
        sources: &Sources,
    ) -> Option<Measures> {
        let spare_stack = compilation.request.protect?.spare_stack;
        compilation.firmware(elf, project, sources)?.measure(spare_stack)
    }

    /// The error, if the stack can outgrow the RAM.
    pub fn stack_overflow(
        elf: &[u8],
        compilation: &Compilation,
        project: &Project,
        sources: &Sources,
    ) -> Option<Diagnostic> {
        compilation.firmware(elf, project, sources)?.stack_overflow()
    }
}
