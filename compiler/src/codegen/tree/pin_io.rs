//! Prints pins, and what generated code does with them.

use rtfm_kernel::Pin;
use rtfm_kernel::pinout::PinPort;

use super::printed::Printed;
use crate::ir::pins::{Label, PinName};
use crate::ir::tree::PinIo;
use crate::ir::types::Type;
use crate::target::Pinout;

pub(super) fn print(operation: &PinIo, ty: &Type, operands: &[Printed]) -> Printed {
    let text = match operation {
        PinIo::Named(name) => named(name),
        PinIo::TakeEdge(name) => format!("rtfm::io::take_edge({})", constant(name)),
        PinIo::Drive(name) => {
            format!("rtfm::io::drive({}, {})", named(name), level(&operands[0]))
        }
    };
    Printed::atom(ty, text)
}

pub(super) fn level(value: &Printed) -> String {
    let kind = if value.ty == Type::BOOL { "Digital" } else { "Analog" };
    format!("rtfm::io::Level::{kind}({value})")
}

/// The runtime has a constant for each name that is a word.
pub(crate) fn named(name: &PinName) -> String {
    let pin = match &name.label {
        Label::Numbers { port, bit } => format!("rtfm::Pin::new({port}, {bit})"),
        Label::Simulated(number) => format!("rtfm::Pin::simulated({number})"),
        Label::Word(word) => format!("rtfm::{word}"),
    };
    if name.is_inverted { pin + ".inverted()" } else { pin }
}

/// Worked out at compile time, also where it stands in a function.
pub(super) fn constant(name: &PinName) -> String {
    format!("const {{ {} }}", named(name))
}

/// `Pin::new` takes only the pins that are built into the kernel.
pub(crate) fn located(pin: Pin, pinout: &Pinout) -> String {
    let constructor = if pinout.is_built_in() { "new" } else { "at" };
    format!("rtfm::Pin::{constructor}({}, {})", pin.port(), pin.bit())
}

/// For `pinout::describe`.
pub(crate) fn port(PinPort { prefix, adc, pwm, edges, pull_ups }: &PinPort) -> String {
    format!(
        "pinout::PinPort {{ prefix: {prefix:?}, adc: {adc:#X}, pwm: {pwm:#X}, edges: {edges:#X}, \
         pull_ups: {pull_ups:#X} }}"
    )
}
