//! What passes between the devices of a system. `distribution` works it out, and the library
//! keeps it for each system's file.

use std::collections::{BTreeSet, HashSet};
use std::net::SocketAddrV4;

use crate::base::diagnostics::Diagnostic;
use crate::base::source::{Name, Span};
use crate::base::time::Nanos;
use crate::ir::net::Arrivals;
use crate::ir::types::Type;
use crate::ir::value::Value;

#[derive(Clone, Debug)]
pub struct Channel {
    /// The event that it carries, and the device that it goes to.
    pub name: String,
    pub number: u32,
    /// The devices' positions in the system.
    pub from: usize,
    pub to: usize,
    pub address: SocketAddrV4,
    /// Of its longest packet.
    pub bytes: u64,
    pub arrivals: Arrivals,
    /// From the baseline of the chain's source.
    pub deadline: Option<Nanos>,
    /// How late a message may come for `arrivals` to hold, where they were derived.
    pub most_delay: Option<Nanos>,
    pub span: Span,
}

/// Paths are from the root of the device that they are on.
#[derive(Debug)]
pub(crate) struct Message {
    pub(crate) channel: Channel,
    pub(crate) source: String,
    pub(crate) after: Option<Nanos>,
    pub(crate) values: BTreeSet<usize>,
    pub(crate) destinations: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Carried {
    pub(crate) source: String,
    pub(crate) ty: Type,
    pub(crate) initial: Option<Value>,
    /// The source's members, the destination, and whether it is negated.
    pub(crate) readers: Vec<(String, String, bool)>,
}

/// All that goes from one device to another, for one application.
#[derive(Debug, Default)]
pub(crate) struct Crossing {
    pub(crate) application: String,
    pub(crate) messages: Vec<Message>,
    pub(crate) values: Vec<Carried>,
}

/// An application that does not compile as a whole.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) application: Name,
    pub(crate) errors: Vec<Diagnostic>,
    /// The positions of the devices that lack their messages because of it.
    pub(crate) stopped: HashSet<usize>,
}

#[derive(Debug, Default)]
pub struct Distribution {
    /// Every device of the system, with its address.
    pub devices: Vec<(Name, SocketAddrV4)>,
    pub(crate) crossings: Vec<Crossing>,
    /// For each device, the crossings that start or end there.
    pub(crate) touching: Vec<Vec<usize>>,
    /// The places of the connections that are carried.
    pub carried: HashSet<Span>,
    pub(crate) faults: Vec<Fault>,
}

impl Distribution {
    pub fn channels(&self) -> impl Iterator<Item = &Channel> {
        self.crossings
            .iter()
            .flat_map(|crossing| &crossing.messages)
            .map(|message| &message.channel)
    }
}
