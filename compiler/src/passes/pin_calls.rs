//! Checks what the user's Rust does with pins, from the summary that its front end made.
//!
//! Warned of: a pin that the chip lacks or that cannot do what is asked, a pin that is used and
//! never set up, two pins on one PWM channel, and a watched edge that no ISR takes. A pin that is
//! computed at run time is left to the simulation, which reports its misuse as a fault.

use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::ir::pins::PinFunction;
use crate::ir::program::{MemoryKind, Program};
use crate::ir::summary::{IoFunction, PinUses};
use crate::target::{Call, PinCalls, Pinout};

/// Why a call cannot work on the board.
struct Objection {
    message: String,
    help: String,
}

pub(crate) fn check(
    program: &Program,
    uses: &PinUses,
    pinout: &Pinout,
    diagnostics: &mut Diagnostics,
) {
    let found = PinCalls::new(uses, pinout);
    for (span, name) in found.absent() {
        let message = format!("the chip has no free pin {}", name.label);
        diagnostics.push(Diagnostic::new(Code::PinFunction, span, message));
    }
    let mut reported = Vec::new();
    for call in &found.calls {
        let Some(Objection { message, help }) = objection(call, &found, program) else { continue };
        if reported.contains(&message) {
            continue;
        }
        let warning = Diagnostic::new(Code::PinFunction, call.span, &message).help(help);
        reported.push(message);
        // The edges then never reach the ISR, or raise it for ever, whatever its `min` says.
        if matches!(call.function, IoFunction::Watch | IoFunction::TakeEdge) {
            diagnostics.object(warning);
        } else {
            diagnostics.push(warning);
        }
    }
}

fn objection(call: &Call, found: &PinCalls<'_>, program: &Program) -> Option<Objection> {
    if let Some(lack) = lack(call, found) {
        return Some(lack);
    }
    let pinout = found.pinout;
    let vector = pinout.edge_interrupt_or_first(call.pin);
    let take_edge = format!("call `take_edge` for the pin in `ISR {vector}`");
    let is_taken = |vector| program.task_of_interrupt(vector).is_some();
    let has_isr = if call.pin.is_some() {
        is_taken(vector)
    } else {
        // A pin that is computed may raise any of them.
        pinout.edge_interrupts.iter().any(|interrupt| is_taken(interrupt.name))
    };
    if call.function == IoFunction::Watch && !has_isr {
        let message = format!("the edges of a watched pin raise `{vector}`, which has no ISR");
        return Some(Objection { message, help: take_edge });
    }
    let pin = call.pin?;
    let name = pinout.name(pin);
    let has_other_owner = program.memories.values().any(
        |memory| matches!(&memory.kind, MemoryKind::Pin(named) if pinout.find(&named.name()) == Some(pin)),
    );
    if has_other_owner {
        return None;
    }
    if call.function == IoFunction::Watch && !found.may_call(IoFunction::TakeEdge, pin) {
        let message =
            format!("nothing takes the edges of {name}, so its interrupt would never end");
        return Some(Objection { message, help: take_edge });
    }
    if let Some(set_up) = call.function.set_up_by()
        && !found.may_call(set_up, pin)
    {
        return Some(Objection {
            message: format!(
                "`{}` does nothing on {name}, which is never given to `{set_up}`",
                call.function
            ),
            help: format!("call `rtfm::io::{set_up}` for the pin in `Reset`"),
        });
    }
    shared_channel(call, found)
}

/// If the pin has no hardware for the call.
fn lack(call: &Call, found: &PinCalls<'_>) -> Option<Objection> {
    let pinout = found.pinout;
    let pin = call.pin?;
    let name = pinout.name(pin);
    let function = match call.function {
        IoFunction::AnalogInput | IoFunction::ReadAnalog => PinFunction::Adc,
        IoFunction::PwmOutput | IoFunction::WritePwm => PinFunction::Pwm,
        IoFunction::Watch | IoFunction::TakeEdge if !pinout.has_edges(pin) => {
            return Some(Objection {
                message: format!("{name} cannot interrupt"),
                help: format!("use {}, or poll it with `read`", pinout.advice.edges),
            });
        }
        _ => return None,
    };
    let (peripheral, others) = pinout.lack(pin, function)?;
    Some(Objection {
        message: format!("{name} has no {peripheral}"),
        help: format!("use {others}"),
    })
}

/// If the call sets up a pin whose PWM channel an earlier call has given to another.
fn shared_channel(call: &Call, found: &PinCalls<'_>) -> Option<Objection> {
    let pinout = found.pinout;
    let pin = call.pin.filter(|_| call.function == IoFunction::PwmOutput)?;
    let channel = pinout.pwm_channel(pin)?;
    let earlier = found.calls.iter().take_while(|other| other.span != call.span);
    let mut outputs =
        earlier.filter(|other| other.function == call.function).filter_map(|other| other.pin);
    let other = outputs.find(|other| {
        other.index() != pin.index() && pinout.pwm_channel(*other) == Some(channel)
    })?;
    Some(Objection {
        message: format!(
            "{} and {} are one PWM channel, so they have one duty",
            pinout.name(other),
            pinout.name(pin)
        ),
        help: "give each its own channel".into(),
    })
}
