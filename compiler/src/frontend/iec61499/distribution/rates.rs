//! The deadline and the rate of a message, from those of the connections that it stands for.

use std::collections::HashMap;

use crate::base::diagnostics::Checked;
use crate::base::time::Nanos;
use crate::frontend::iec61499::network::{EventWire, Network};
use crate::frontend::iec61499::types::library::Library;
use crate::ir::net::Arrivals;

/// Schedules an application as one program. That takes later phases, so the pipeline supplies it.
pub(crate) type FindRates = fn(&Network, &mut Library<'_>) -> Checked<Rates>;

/// What the schedule says of an asynchronous connection.
pub(crate) struct WireRate {
    /// From the baseline of the task that it starts.
    pub before: Option<Nanos>,
    /// The least that this baseline is after that of its chain's source.
    pub offset: Option<Nanos>,
    /// How many events it ever carries, if that has a bound.
    pub total: Option<u64>,
    /// If its events come strictly one in each period.
    pub period: Option<Nanos>,
}

/// By event connection.
pub(crate) struct Rates(pub HashMap<usize, WireRate>);

/// For an application that cannot be scheduled: nothing is known but the deadlines that it states.
pub(super) fn declared_rates(network: &Network, _: &mut Library<'_>) -> Checked<Rates> {
    let rate = |wire: &EventWire| WireRate {
        before: wire.timing.before,
        offset: None,
        total: None,
        period: None,
    };
    Ok(Rates(network.events.iter().map(rate).enumerate().collect()))
}

pub(super) struct MessageTiming {
    pub arrivals: Arrivals,
    /// From the baseline of its chain's source.
    pub deadline: Option<Nanos>,
    /// How late it may come for `arrivals` to hold, where those are derived.
    pub max_delay: Option<Nanos>,
}

impl Rates {
    /// For the message of `wires`, which all leave one event. `min` is what they declare.
    pub(super) fn of_message(&self, wires: &[usize], min: Option<Nanos>) -> MessageTiming {
        let rates: Vec<&WireRate> = wires.iter().filter_map(|wire| self.0.get(wire)).collect();
        let before = rates.iter().filter_map(|rate| rate.before).min();
        let offset = rates.iter().filter_map(|rate| rate.offset).min().unwrap_or_default();
        let total = match rates.first() {
            Some(rate) => rate.total,
            None if wires.is_empty() => None,
            // Lowering makes no site for a connection whose event nothing emits.
            None => Some(0),
        };
        // A message that is at most half a period late leaves the other half before the next.
        let half = rates.first().and_then(|rate| rate.period).map(|period| Nanos(period.0 / 2));
        MessageTiming {
            arrivals: Arrivals {
                before,
                min: min.or(half).filter(|min| *min > Nanos::ZERO),
                total,
            },
            deadline: before.map(|before| offset + before),
            max_delay: half.filter(|_| min.is_none()).map(|half| offset + half),
        }
    }
}
