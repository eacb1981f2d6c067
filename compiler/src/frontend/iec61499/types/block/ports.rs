//! A block's ports. Each port of an adapter is one of them, named `adapter.PORT`.

use std::rc::Rc;

use crate::base::source::{Name, Span};
use crate::frontend::iec61499::read::model::TypeFile;
use crate::frontend::iec61499::read::timing::Timing;
use crate::frontend::st::Declared;
use crate::ir::types::Role;

#[derive(Clone, Debug)]
pub struct EventPort {
    pub name: String,
    pub span: Span,
    pub is_input: bool,
    /// Indices of data ports.
    pub with: Vec<usize>,
    pub timing: Timing,
}

#[derive(Clone, Debug)]
pub struct DataPort {
    pub name: String,
    pub span: Span,
    pub role: Role,
    pub declared: Declared,
    /// Whether the type gives it a value of its own.
    pub has_initial: bool,
}

#[derive(Clone, Debug)]
pub struct AdapterPort {
    pub name: Name,
    pub is_plug: bool,
    pub ty: Rc<TypeFile>,
}

#[derive(Clone, Debug, Default)]
pub struct Ports {
    /// Outputs first, so that an output's index is its bit in a mask.
    pub events: Vec<EventPort>,
    pub data: Vec<DataPort>,
    pub adapters: Vec<AdapterPort>,
}

impl Ports {
    pub fn event(&self, name: &str, is_input: bool) -> Option<usize> {
        self.events
            .iter()
            .position(|event| event.is_input == is_input && event.name.eq_ignore_ascii_case(name))
    }

    /// An in-out is on both sides.
    pub fn datum(&self, name: &str, is_input: bool) -> Option<usize> {
        let excluded = if is_input { Role::Output } else { Role::Input };
        self.data
            .iter()
            .position(|port| port.role != excluded && port.name.eq_ignore_ascii_case(name))
    }

    pub fn output_count(&self) -> usize {
        self.events.partition_point(|event| !event.is_input)
    }

    pub fn inputs(&self) -> impl Iterator<Item = (usize, &EventPort)> {
        self.events.iter().enumerate().skip(self.output_count())
    }

    /// Whether any event goes with this data port.
    pub fn is_announced(&self, port: usize) -> bool {
        self.events.iter().any(|event| event.with.contains(&port))
    }
}
