//! The pins of a board: which there are, what they are called, and what each can do.

use rtfm_kernel::Pin;
use rtfm_kernel::pinout::PinPort;

use crate::ir::field::Route;
use crate::ir::pins::{Label, PinFunction, PinName};

pub(crate) struct Pinout {
    /// The chip, as a diagnostic calls it.
    pub chip_name: &'static str,
    /// By number. A [`Pin`] has room for five.
    pub ports: &'static [Port],
    /// The board's own names for pins, such as `LED1`, in capitals.
    pub board_names: &'static [(&'static str, Pin)],
    pub adc: &'static [Pin],
    pub pwm: &'static [PwmTimer],
    /// At least one.
    pub edge_interrupts: &'static [EdgeInterrupt],
    /// Whether, of the pins with one number in different ports, only one can be watched.
    pub ports_share_edge_lines: bool,
    /// From `uart = 1` on.
    pub uarts: &'static [UartPins],
    /// RD and TD, from `controller = 1` on.
    pub can: &'static [[Pin; 2]],
    /// SCK, MISO and MOSI.
    pub spi: [Pin; 3],
    /// SSEL, by which a slave is selected. A master does not need it.
    pub spi_select: Pin,
    pub advice: Advice,
}

#[derive(PartialEq)]
pub(crate) struct Port {
    /// A pin's name is this, and the number of its bit.
    pub prefix: &'static str,
    /// A bit for each pin that a program may use.
    pub pins: u32,
    /// Those that are high as inputs while nothing drives them.
    pub pull_ups: u32,
    /// Whether their edges can raise an interrupt.
    pub has_edges: bool,
}

pub(crate) struct PwmTimer {
    pub name: &'static str,
    /// Each with its channel.
    pub pins: &'static [(Pin, u32)],
}

pub(crate) struct EdgeInterrupt {
    pub name: &'static str,
    /// The bits of a port whose edges raise it.
    pub bits: u32,
}

pub(crate) struct UartPins {
    pub txd: Pin,
    pub rxd: Pin,
    /// Where it can switch an RS-485 driver.
    pub rts: Option<Pin>,
}

/// What diagnostics offer, each to follow "use".
pub(crate) struct Advice {
    pub any: &'static str,
    pub adc: &'static str,
    pub pwm: &'static str,
    pub edges: &'static str,
}

impl Pinout {
    /// Whatever its polarity.
    pub fn find(&self, name: &PinName) -> Option<Pin> {
        if let Label::Simulated(number) = name.label {
            return Some(Pin::simulated(number));
        }
        let text = name.label.to_string();
        if let Some((_, pin)) = self.board_names.iter().find(|(own, _)| *own == text) {
            return Some(*pin);
        }
        self.ports.iter().zip(0..).find_map(|(port, number)| {
            let bit: u8 = text.strip_prefix(port.prefix)?.parse().ok()?;
            let exists = port.pins.checked_shr(bit.into())? & 1 == 1;
            exists.then(|| Pin::at(number, bit))
        })
    }

    /// The names that are words, such as `LED1` and `PA5`. Generated code has a constant for each.
    pub fn words(&self) -> Vec<(String, Pin)> {
        let mut words = Vec::new();
        for (name, pin) in self.board_names {
            words.push(((*name).to_owned(), *pin));
        }
        for pin in self.pins() {
            if let Label::Word(word) = PinName::new(&self.name(pin)).label {
                words.push((word, pin));
            }
        }
        words
    }

    pub fn pins(&self) -> impl Iterator<Item = Pin> {
        self.ports.iter().zip(0..).flat_map(|(port, number)| {
            let bits = (0..32).filter(|bit| port.pins >> bit & 1 == 1);
            bits.map(move |bit| Pin::at(number, bit))
        })
    }

    /// The ports, as the kernel's simulation and its reports need them.
    pub fn for_kernel(&self) -> Vec<PinPort> {
        let describe = |(number, port): (usize, &Port)| {
            let bits = |has: &dyn Fn(Pin) -> bool| -> u32 {
                let pins = self.pins().filter(|pin| pin.port() == number && has(*pin));
                pins.map(|pin| 1 << pin.bit()).sum()
            };
            PinPort {
                prefix: port.prefix,
                adc: bits(&|pin| self.has_adc(pin)),
                pwm: bits(&|pin| self.pwm_channel(pin).is_some()),
                edges: bits(&|pin| self.has_edges(pin)),
                pull_ups: port.pull_ups & port.pins,
            }
        };
        self.ports.iter().enumerate().map(describe).collect()
    }

    pub fn name(&self, pin: Pin) -> String {
        self.name_at(pin.index())
    }

    /// By [`Pin::index`].
    pub fn name_at(&self, index: usize) -> String {
        let prefix = self.ports.get(index / 32).map_or("?", |port| port.prefix);
        format!("{prefix}{}", index % 32)
    }

    pub fn has_adc(&self, pin: Pin) -> bool {
        pin.is_simulated() || self.adc.iter().any(|own| own.index() == pin.index())
    }

    /// The timer, and the channel's number in it.
    pub fn pwm_channel(&self, pin: Pin) -> Option<(&'static str, u32)> {
        self.pwm.iter().find_map(|timer| {
            let (_, channel) = timer.pins.iter().find(|(own, _)| own.index() == pin.index())?;
            Some((timer.name, *channel))
        })
    }

    /// The interrupt that the pin's edges raise.
    pub fn edge_interrupt(&self, pin: Pin) -> Option<&'static str> {
        if !self.ports.get(pin.port())?.has_edges {
            return None;
        }
        let interrupt = self.edge_interrupts.iter().find(|own| own.bits >> pin.bit() & 1 == 1)?;
        Some(interrupt.name)
    }

    /// For advice and for tasks, which need one even where the pin is not known or has no edges.
    pub fn edge_interrupt_or_first(&self, pin: Option<Pin>) -> &'static str {
        pin.and_then(|pin| self.edge_interrupt(pin)).unwrap_or(self.edge_interrupts[0].name)
    }

    pub fn has_edges(&self, pin: Pin) -> bool {
        self.edge_interrupt(pin).is_some()
    }

    /// The peripheral that the pin lacks for `function`, and the pins that have it.
    pub fn lack(&self, pin: Pin, function: PinFunction) -> Option<(&'static str, &'static str)> {
        match function {
            PinFunction::Adc if !self.has_adc(pin) => Some(("ADC", self.advice.adc)),
            PinFunction::Pwm if self.pwm_channel(pin).is_none() => Some(("PWM", self.advice.pwm)),
            _ => None,
        }
    }

    pub fn uart(&self, number: u32) -> Option<&UartPins> {
        numbered(self.uarts, Some(number))
    }

    /// Those that a bus's UART or CAN controller takes.
    pub fn pins_of(&self, route: &Route) -> Vec<Pin> {
        match route {
            Route::Tcp(_) => Vec::new(),
            Route::Can(can) => numbered(self.can, can.controller).map_or(Vec::new(), Vec::from),
            Route::Serial(serial) => {
                let Some(uart) = numbered(self.uarts, serial.uart) else { return Vec::new() };
                let mut pins = vec![uart.txd, uart.rxd];
                if serial.is_rs485 {
                    pins.extend(uart.rts);
                }
                pins
            }
        }
    }
}

/// Controllers count from 1.
fn numbered<T>(controllers: &[T], number: Option<u32>) -> Option<&T> {
    controllers.get(number?.checked_sub(1)? as usize)
}
