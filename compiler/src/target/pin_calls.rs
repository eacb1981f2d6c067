//! The calls for pins in the user's Rust, with each name looked up on a chip.

use std::collections::BTreeMap;

use rtfm_kernel::Pin;

use super::pinout::Pinout;
use crate::base::source::Span;
use crate::ir::pins::PinName;
use crate::ir::summary::{IoFunction, PinUses};

/// A call of `rtfm::io`.
pub(crate) struct Call {
    pub function: IoFunction,
    /// `None` if it is computed, or the chip lacks it.
    pub pin: Option<Pin>,
    pub span: Span,
}

pub(crate) struct PinCalls<'a> {
    uses: &'a PinUses,
    pub pinout: &'a Pinout,
    /// Each once, in the order of the source.
    pub calls: Vec<Call>,
}

impl<'a> PinCalls<'a> {
    pub fn new(uses: &'a PinUses, pinout: &'a Pinout) -> Self {
        let mut found = Self { uses, pinout, calls: Vec::new() };
        for call in &uses.calls {
            let pin = call.pin.as_ref().and_then(|name| found.pinout.find(name));
            found.calls.push(Call { function: call.function, pin, span: call.span });
        }
        found.calls.sort_by_key(|call| call.span);
        found.calls.dedup_by_key(|call| call.span);
        found
    }

    /// The pins that the code needs and the chip lacks, by their places.
    pub fn absent(&self) -> BTreeMap<Span, &'a PinName> {
        let lacking = self.uses.written.iter().filter(|pin| self.pinout.find(&pin.name).is_none());
        lacking.filter_map(|pin| Some((pin.must_exist_at?, &pin.name))).collect()
    }

    pub fn may_use(&self, pin: Pin) -> bool {
        let mut written = self.uses.written.iter().filter_map(|own| self.pinout.find(&own.name));
        self.uses.computes_pins || written.any(|own| own.index() == pin.index())
    }

    /// Whether the pin is made an output, and never an input.
    pub fn drives(&self, pin: Pin) -> bool {
        let is_output = self.calls.iter().any(|call| {
            matches!(call.function, IoFunction::Output | IoFunction::PwmOutput)
                && call.pin.is_some_and(|own| own.index() == pin.index())
        });
        is_output
            && !self.may_call(IoFunction::Input, pin)
            && !self.may_call(IoFunction::AnalogInput, pin)
    }

    pub fn may_call(&self, function: IoFunction, pin: Pin) -> bool {
        let is_such = |call: &Call| {
            call.function == function && call.pin.is_none_or(|own| own.index() == pin.index())
        };
        self.uses.has_unseen_calls || self.calls.iter().any(is_such)
    }
}
