//! Checks the pins that a project calls by its own names, against the target of the part.
//!
//! Rejected: two such names on one pin, and on a chip, a name that `rtfm.toml` does not map. The
//! hosted target simulates that, with a warning. Both come with the lines that would map it.

use std::cmp::Reverse;

use rtfm_kernel::Pin;

use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::Name;
use crate::ir::own_pins::OwnPin;
use crate::ir::pins::{PinFunction, PinName, PinUse};
use crate::target::{self, Pinout, Target};

/// `uses` are those of all the part's blocks. `device` is its name, if it is one of several.
pub(crate) fn check(
    own_pins: &[OwnPin],
    uses: &[PinUse],
    device: Option<&Name>,
    (target, pinout): (Target, &Pinout),
    diagnostics: &mut Diagnostics,
) -> Checked<()> {
    let errors_before = diagnostics.mark();
    check_shared(own_pins, pinout, diagnostics);
    let unmapped: Vec<&OwnPin> = own_pins.iter().filter(|own| own.key.is_none()).collect();
    if let Some(first) = unmapped.first() {
        let subject = match unmapped.len() {
            1 => format!("`{}`, the pin of `{}`, is", first.name.written, first.user),
            count => format!("`{}` and {} more are", first.name.written, count - 1),
        };
        let lack = format!("{subject} no free pin of the {}", pinout.chip_name);
        let report = match target.chip() {
            Some(_) => Diagnostic::new(Code::Pin, first.span, lack),
            None => Diagnostic::new(Code::SimulatedPin, first.span, lack + ", and only simulated"),
        };
        let table = table_to_paste(own_pins, uses, device, pinout).join("\n");
        diagnostics.push(report.help(format!(
            "map the project's names in rtfm.toml, to the pins that are wired:\n{table}"
        )));
    }
    diagnostics.since(errors_before)
}

fn check_shared(own_pins: &[OwnPin], pinout: &Pinout, diagnostics: &mut Diagnostics) {
    let mapped: Vec<_> = (own_pins.iter())
        .filter_map(|own| Some((own, own.key.as_ref()?, pinout.find(&own.pin)?)))
        .collect();
    for (position, (own, key, pin)) in mapped.iter().enumerate() {
        let other = mapped[..position].iter().find(|(other, _, other_pin)| {
            other_pin == pin
                && (other.direction() != own.direction() || !other.name.is_same_pin(&own.name))
        });
        let Some((other, other_key, _)) = other else { continue };
        let message = format!(
            "`{}` of `{}` and `{}` of `{}` are both on {}",
            other.name.written,
            other.user,
            own.name.written,
            own.user,
            pinout.name(*pin)
        );
        let error = Diagnostic::new(Code::Pin, key.span, message);
        diagnostics.push(if other_key != key {
            error.related(other_key.span, "the other one").help("give each its own pin")
        } else if other.direction() != own.direction() {
            error.help(format!("write one entry \"input {key}\" and one \"output {key}\""))
        } else {
            error.help("write an entry for each, by the whole name of its constant")
        });
    }
}

/// The lines of `rtfm.toml` that would map the names that are not mapped yet. None, if all are.
pub(crate) fn table_to_paste(
    own_pins: &[OwnPin],
    uses: &[PinUse],
    device: Option<&Name>,
    pinout: &Pinout,
) -> Vec<String> {
    let unmapped: Vec<&OwnPin> = own_pins.iter().filter(|own| own.key.is_none()).collect();
    if unmapped.is_empty() {
        return Vec::new();
    }
    let taken = uses.iter().filter_map(|own| pinout.find(&PinName::new(&own.written)));
    let header = device.map_or("[pins]".into(), |name| format!("[devices.{name}.pins]"));
    [vec![header], entries(&unmapped, taken.collect(), pinout)].concat()
}

/// An entry of `[pins]` for each of `unmapped`, with a pin that can do its work and is not `taken`.
fn entries(unmapped: &[&OwnPin], mut taken: Vec<Pin>, pinout: &Pinout) -> Vec<String> {
    // Those that the fewest pins can serve choose first.
    let mut order: Vec<usize> = (0..unmapped.len()).collect();
    order.sort_by_key(|index| {
        let own = unmapped[*index];
        Reverse((matches!(own.function, PinFunction::Adc | PinFunction::Pwm), own.is_watched))
    });
    let mut lines = vec![String::new(); unmapped.len()];
    for index in order {
        let own = unmapped[index];
        let key = key(own, unmapped);
        let purpose = purpose(own);
        let pin = free_pin(own, &taken, pinout);
        lines[index] = match pin {
            Some(pin) => format!("{key} = \"{}\"  # {purpose}", pinout.name(pin)),
            None => format!("# {key}: no pin is left for this {purpose}"),
        };
        taken.extend(pin);
    }
    lines
}

fn key(own: &OwnPin, all: &[&OwnPin]) -> String {
    let name = &own.name.written;
    let has_twin =
        |other: &&OwnPin| other.direction() != own.direction() && other.name.is_written_as(name);
    let is_bare = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
    if all.iter().any(has_twin) {
        toml::Value::String(format!("{} {name}", own.direction().word())).to_string()
    } else if name.chars().all(is_bare) {
        name.clone()
    } else {
        toml::Value::String(name.clone()).to_string()
    }
}

fn purpose(own: &OwnPin) -> &'static str {
    match own.function {
        PinFunction::Input if own.is_watched => "input with edges",
        PinFunction::Input => "input",
        PinFunction::Output => "output",
        PinFunction::Adc => "analog input",
        PinFunction::Pwm => "PWM output",
    }
}

/// Of those that would do, one that no bus or network may need later.
fn free_pin(own: &OwnPin, taken: &[Pin], pinout: &Pinout) -> Option<Pin> {
    let shares_channel = |pin: Pin| {
        own.function == PinFunction::Pwm
            && taken.iter().any(|other| pinout.pwm_channel(*other) == pinout.pwm_channel(pin))
    };
    let candidates = pinout.pins().filter(|pin| {
        !taken.contains(pin)
            && pinout.lack(*pin, own.function).is_none()
            && (!own.is_watched || pinout.has_edges(*pin))
            && !shares_channel(*pin)
    });
    candidates.min_by_key(|pin| is_for_a_bus(*pin, pinout))
}

fn is_for_a_bus(pin: Pin, pinout: &Pinout) -> bool {
    let mut ethernets = target::all_hardware().filter_map(|hardware| hardware.ethernet.as_ref());
    ethernets.any(|ethernet| ethernet.pins.contains(&pin))
        || pinout
            .uarts
            .iter()
            .any(|uart| [Some(uart.txd), Some(uart.rxd), uart.rts].contains(&Some(pin)))
        || pinout.can.iter().any(|pins| pins.contains(&pin))
        || pinout.spi.contains(&pin)
        || pinout.spi_select == pin
}
