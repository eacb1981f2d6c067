//! Shares a chip's interrupts out between the program's ISRs and the kernel.

mod handlers;
mod lines;

pub use handlers::{Handler, Role};
pub use lines::Interrupts;
pub(crate) use lines::allocate;
