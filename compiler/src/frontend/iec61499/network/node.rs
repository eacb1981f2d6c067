//! The parts of a flat network: instances, their ports, and the wires between those.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use super::bound::{Bound, Source};
use crate::base::arena::Id;
use crate::base::source::{Name, Snippet, Span};
use crate::frontend::iec61499::read::model::{Body, TimingInputs};
use crate::frontend::iec61499::read::timing::{Delivery, Timing};
use crate::frontend::iec61499::types::block::{Behaviour, CompiledFb, FbType};
use crate::frontend::iec61499::types::service::Service;

pub type NodeId = Id<Node>;

#[derive(Debug)]
pub struct Node {
    pub name: String,
    /// From the root, whose own is empty.
    pub path: String,
    pub span: Span,
    pub kind: Rc<FbType>,
    pub parent: Option<NodeId>,
    /// By name in capitals. `None` for one that is wrong, or is not in this build.
    pub(super) children: HashMap<String, Option<NodeId>>,
    /// By data port, each with the members that it is for.
    pub(super) parameters: Vec<(usize, Vec<Name>, Snippet)>,
    pub timing: Timing,
    /// For a block that compiles to one.
    pub code: Option<Rc<CompiledFb>>,
    pub service: Option<Rc<Service>>,
    /// The start of the name of its store's binding in Rust.
    pub identifier: String,
    /// Where `rtfm.toml` has put its type in the place of a foreign one.
    pub(super) bound: Option<Box<Bound>>,
}

/// An event port or a data port of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    pub node: NodeId,
    pub port: usize,
}

#[derive(Debug)]
pub struct EventWire {
    pub from: Port,
    pub to: Port,
    pub timing: Timing,
    /// Whether the compiler made it asynchronous, for which no cycle needs another warning.
    pub is_deferred: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct DataWire {
    pub from: Port,
    pub from_members: Vec<Name>,
    pub to: Port,
    pub to_members: Vec<Name>,
    pub negated: bool,
    pub span: Span,
}

/// Timing as one place has it, with an event connection that it is for.
#[derive(Debug)]
pub(super) struct Written {
    pub timing: Timing,
    pub wire: usize,
    /// Whether it is in `rtfm.toml`.
    pub is_setting: bool,
}

impl Node {
    /// Its path, or for the root its name.
    pub fn title(&self) -> &str {
        if self.path.is_empty() { &self.name } else { &self.path }
    }

    pub fn port_path(&self, port: &str) -> String {
        if self.path.is_empty() { port.to_owned() } else { format!("{}.{port}", self.path) }
    }

    /// What the project calls one of its ports.
    pub(crate) fn written_name<'a>(&self, port: &'a str) -> Cow<'a, str> {
        self.bound.as_ref().map_or(port.into(), |bound| bound.foreign_path(port).into())
    }

    /// What its type calls a port that the project names.
    pub(super) fn own_name<'a>(&self, port: &'a str) -> Cow<'a, str> {
        self.bound.as_ref().map_or(port.into(), |bound| bound.our_path(port).into())
    }

    /// A port's parameter, as it is written.
    pub fn parameter_text(&self, port: usize) -> Option<&str> {
        self.parameters
            .iter()
            .find(|(own, members, _)| *own == port && members.is_empty())
            .map(|(.., value)| value.text.as_str())
    }

    pub fn is_sub_application(&self) -> bool {
        self.kind.behaviour == Behaviour::SubApplication
    }

    /// Of a built-in block: the inputs that give the times of its timers and chains.
    pub(crate) fn timed_inputs(&self) -> &[TimingInputs] {
        match self.kind.file.body() {
            Some(Body::Handlers(_, timed)) => timed,
            _ => &[],
        }
    }
}

impl Port {
    /// Another port of the same instance.
    pub(crate) fn sibling(self, index: usize) -> Self {
        Self { node: self.node, port: index }
    }

    /// As the start of a connection that takes these members of it.
    pub(super) fn as_source(self, members: &[Name], negated: bool) -> Source {
        if members.is_empty() && !negated {
            Source::Port(self.node.index(), self.port)
        } else {
            Source::Computed
        }
    }
}

impl EventWire {
    /// Makes it asynchronous, although the user has not asked for that.
    pub(super) fn defer(&mut self) {
        self.timing.delivery = Some(Delivery::Async);
        self.is_deferred = true;
    }
}
