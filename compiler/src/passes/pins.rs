//! Finds each pin that the program names on its board, which may be a simulated one.
//!
//! Rejected: a pin that the target lacks or that cannot do what is asked of it, two users of one pin
//! or PWM channel unless both only read, any other use of a pin that the network needs, and watched
//! pins whose edges cannot be told apart.

use std::collections::BTreeMap;

use rtfm_kernel::Pin;

use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::Name;
use crate::ir::field::Io;
use crate::ir::net::Communication;
use crate::ir::peripherals::Peripherals;
use crate::ir::pins::{NamedPin, PinFunction, PinName, PinUse};
use crate::ir::program::{MemoryKind, Program};
use crate::target::{Chip, Pinout, Target};

/// For the pins of a process image, and of the blocks beside it.
pub(crate) fn check(
    io: Option<&Io>,
    uses: &[PinUse],
    pinout: &Pinout,
    diagnostics: &mut Diagnostics,
) -> Checked<()> {
    let errors_before = diagnostics.mark();
    if let Some(io) = io {
        check_image(io, pinout, diagnostics);
    }
    let of_image = io.map(|io| pinout.pins_of_image(io)).unwrap_or_default();
    let mut earlier = Vec::new();
    // A pin that is only simulated can do anything, for any number of blocks.
    for own in uses.iter().filter(|own| !PinName::new(&own.written).is_simulated()) {
        match find_for_block(own, &of_image, &earlier, pinout) {
            Ok(pin) => earlier.push((own, pin)),
            Err((message, help)) => {
                diagnostics.push(Diagnostic::new(Code::Pin, own.span, message).help(help));
            }
        }
    }
    diagnostics.since(errors_before)
}

impl Pinout {
    /// Each with its user, and whether that only reads it as a level.
    pub(crate) fn pins_of_image<'a>(&self, io: &'a Io) -> Vec<(Pin, &'a Name, bool)> {
        let mut pins = Vec::new();
        for bus in &io.buses {
            pins.extend(self.pins_of(&bus.route).into_iter().map(|pin| (pin, &bus.name, false)));
        }
        for (name, named, function) in named_in_image(io) {
            if let Some(pin) = self.find(&named.name()) {
                pins.push((pin, name, function == PinFunction::Input));
            }
        }
        pins
    }
}

fn named_in_image(io: &Io) -> impl Iterator<Item = (&Name, &NamedPin, PinFunction)> {
    let attention = io
        .attention_pins()
        .map(|(module, pin)| (&io.modules[module].name, pin, PinFunction::Input));
    attention.chain(io.pin_variables().map(|(own, pin)| (&own.name, pin, own.pin_function())))
}

fn check_image(io: &Io, pinout: &Pinout, diagnostics: &mut Diagnostics) {
    let mut refuse = |name: &Name, message: String| {
        diagnostics.push(Diagnostic::new(Code::Settings, name.span, message));
    };
    let mut channels = BTreeMap::new();
    for (name, named, function) in named_in_image(io) {
        let pin_name = named.name();
        let label = &pin_name.label;
        let Some(pin) = pinout.find(&pin_name) else {
            let chip = pinout.chip_name;
            refuse(name, format!("`{name}` is at {label}, which is no free pin of the {chip}"));
            continue;
        };
        if let Some((lack, _)) = pinout.lack(pin, function) {
            refuse(name, format!("`{name}` is a number, and {label} has no {lack}"));
        } else if function == PinFunction::Pwm
            && let Some(first) = channels.insert(pinout.pwm_channel(pin), name)
        {
            refuse(name, format!("`{first}` and `{name}` use the same PWM channel"));
        }
    }
    let mut users = BTreeMap::new();
    for (pin, name, only_reads) in pinout.pins_of_image(io) {
        if let Some((first, first_only_reads)) = users.insert(pin.index(), (name, only_reads))
            && !(only_reads && first_only_reads)
        {
            refuse(name, format!("`{first}` and `{name}` use the same pin"));
        }
    }
}

/// The error is a message and its remedy.
fn find_for_block(
    own: &PinUse,
    of_image: &[(Pin, &Name, bool)],
    earlier: &[(&PinUse, Pin)],
    pinout: &Pinout,
) -> Result<Pin, (String, String)> {
    let PinUse { user, written, function, .. } = own;
    let Some(pin) = pinout.find(&PinName::new(written)) else {
        let chip = pinout.chip_name;
        let message =
            format!("the `PARAMS` of `{user}` is '{written}', which is no free pin of the {chip}");
        return Err((message, advice_for_absent(&PinName::new(written), pinout)));
    };
    if let Some((lack, others)) = pinout.lack(pin, *function) {
        let message = format!("{written}, the pin of `{user}`, has no {lack}");
        return Err((message, format!("use {others}")));
    }
    if own.is_watched && !pinout.has_edges(pin) {
        return Err((
            format!("{written}, the pin of `{user}`, cannot interrupt, so `IND` would never fire"),
            format!("use {}, or poll with `REQ`", pinout.advice.edges),
        ));
    }
    for (other, name, only_reads) in of_image {
        if *other == pin && !(*only_reads && *function == PinFunction::Input) {
            let message = format!("`{user}` and `{name}` of rtfm.toml use the same pin");
            return Err((message, "name the variable in `PARAMS`".into()));
        }
    }
    for (other, other_pin) in earlier {
        let both = (other.function == *function).then_some(*function);
        let clashes = match both {
            Some(PinFunction::Input | PinFunction::Adc) => false,
            Some(PinFunction::Pwm) => pinout.pwm_channel(*other_pin) == pinout.pwm_channel(pin),
            _ => *other_pin == pin,
        };
        if clashes {
            let message = format!("`{user}` and `{}` use the same pin or PWM channel", other.user);
            return Err((message, "give each its own".into()));
        }
        if own.is_watched && other.is_watched {
            check_watched_together((own, pin), (other, *other_pin), pinout)?;
        }
    }
    Ok(pin)
}

fn advice_for_absent(name: &PinName, pinout: &Pinout) -> String {
    let boards =
        Target::choices(|target| target.is_board() && target.pinout().find(name).is_some());
    if !boards.is_empty() {
        return format!("{boards} has that pin: give it as --target, or as --pins to simulate it");
    }
    format!(
        "write it as '{}' or 'LED1', with `!` before it for active low, or name a variable of \
         rtfm.toml",
        pinout.advice.any
    )
}

/// An interrupt's task asks once for each name.
fn check_watched_together(
    (own, pin): (&PinUse, Pin),
    (other, other_pin): (&PinUse, Pin),
    pinout: &Pinout,
) -> Result<(), (String, String)> {
    let both = || format!("`{}` and `{}`", own.user, other.user);
    let label = |own: &PinUse| PinName::new(&own.written).label;
    if pin == other_pin {
        if label(own) != label(other) {
            let message =
                format!("{} watch one pin by two names, so one would miss its edges", both());
            return Err((message, "give both the same name".into()));
        }
    } else if pinout.ports_share_edge_lines && pin.bit() == other_pin.bit() {
        let message = format!("the pins of {} share one line for their edges", both());
        return Err((message, "use another pin, or poll one of them with `REQ`".into()));
    }
    Ok(())
}

impl Communication {
    /// Those that the network takes on a chip.
    pub(crate) fn taken_pins(&self, chip: &Chip) -> Vec<Pin> {
        let hardware = chip.hardware();
        match &self.station.spi {
            _ if self.driver.is_none() => Vec::new(),
            Some(_) if hardware.spi.is_none() => Vec::new(),
            Some(place) => {
                let mut pins = Vec::new();
                if !place.is_master() {
                    pins.push(hardware.pinout.spi_select);
                }
                pins.extend(hardware.pinout.spi);
                pins.extend(place.selects().iter().filter_map(|named| chip.locate(&named.name())));
                pins
            }
            None => hardware.ethernet.iter().flat_map(|ethernet| ethernet.pins).copied().collect(),
        }
    }
}

/// Once the drivers are added, and hold their pins.
pub(super) fn check_network(
    program: &Program,
    peripherals: &Peripherals,
    chip: &Chip,
    diagnostics: &mut Diagnostics,
) {
    let pinout = chip.hardware().pinout;
    let communication = &peripherals.communication;
    for named in communication.station.spi.iter().flat_map(|place| place.selects()) {
        let name = named.name();
        if chip.locate(&name).is_none() {
            let message =
                format!("the `select` {} is no free pin of the {}", name.label, pinout.chip_name);
            let span = communication.hub.map(|hub| program.resources[hub].span);
            diagnostics.push(Diagnostic::new(Code::Pin, span, message));
        }
    }

    let mut uses = Vec::new();
    for memory in program.memories.values() {
        if let MemoryKind::Pin(named) = &memory.kind
            && let Some(pin) = chip.locate(&named.name())
        {
            uses.push((pin, &memory.name, memory.span));
        }
    }
    for bus in peripherals.field.iter().flat_map(|field| &field.io.buses) {
        let pins = pinout.pins_of(&bus.route);
        uses.extend(pins.into_iter().map(|pin| (pin, &bus.name.text, bus.name.span)));
    }
    let taken = communication.taken_pins(chip);
    let network = if communication.station.spi.is_some() { "SPI" } else { "Ethernet" };
    for (pin, user, span) in uses {
        if taken.contains(&pin) {
            let message = format!("`{user}` uses {}, which {network} needs", pinout.name(pin));
            diagnostics.push(Diagnostic::new(Code::Pin, span, message));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::{Disk, Sources, Span};
    use crate::target::MADE_UP;

    /// Why two blocks cannot have these pins of the made-up chip.
    fn refusal(function: PinFunction, names: [&str; 2]) -> Option<String> {
        let span = Span::new(Sources::new(Disk).add("model", ""), 0..0);
        let is_watched = function == PinFunction::Input;
        let uses = names.map(|name| PinUse {
            user: name.into(),
            written: name.into(),
            function,
            is_watched,
            span,
        });
        let first = find_for_block(&uses[0], &[], &[], &MADE_UP).unwrap();
        let second = find_for_block(&uses[1], &[], &[(&uses[0], first)], &MADE_UP);
        second.err().map(|(message, _)| message)
    }

    #[test]
    fn each_timer_has_its_own_pwm_channels() {
        assert_eq!(refusal(PinFunction::Pwm, ["PA0", "PA6"]), None);
        assert!(refusal(PinFunction::Pwm, ["PA0", "LED1"]).unwrap().contains("PWM channel"));
    }

    #[test]
    fn watched_pins_need_a_line_each() {
        assert_eq!(refusal(PinFunction::Input, ["PA0", "PH1"]), None);
        assert!(refusal(PinFunction::Input, ["PA1", "PH1"]).unwrap().contains("one line"));
        assert_eq!(refusal(PinFunction::Input, ["PA1", "PA8"]), None);
    }
}
