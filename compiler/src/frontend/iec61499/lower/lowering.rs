//! The state that the steps of lowering share: the program so far, and what each part of the
//! network has become in it.

use std::collections::{BTreeMap, HashMap};

use super::monitor::MonitoredPorts;
use super::observers::Observers;
use crate::base::source::Span;
use crate::frontend::iec61499::network::{Network, NodeId, Port};
use crate::frontend::iec61499::types::block::CompiledFb;
use crate::frontend::iec61499::types::library::Library;
use crate::ir::peripherals::Peripherals;
use crate::ir::program::{
    Function, FunctionId, Program, ResourceId, SiteId, Task, TaskId, TaskKind,
};
use crate::ir::tree::{Expression, Statement};
use crate::ir::typed_program::TypedProgram;

/// What a claim of a block calls it.
pub(super) const BLOCK: &str = "block";

pub(super) struct Lowering<'a, 'b> {
    pub network: &'a Network,
    pub library: &'a mut Library<'b>,
    pub observers: Observers<'a>,
    pub program: TypedProgram,
    pub peripherals: Peripherals,
    pub blocks: HashMap<NodeId, ResourceId>,
    pub stores: HashMap<NodeId, ResourceId>,
    /// For the events that a script counts.
    pub counters: BTreeMap<Port, ResourceId>,
    /// What happens when an event arrives at a port.
    pub arrivals: HashMap<Port, FunctionId>,
    /// The arrivals that are still without a body.
    pub unwritten: Vec<(Port, FunctionId)>,
    /// For the ports that asynchronous connections go to.
    pub tasks: HashMap<Port, TaskId>,
    /// For the ports whose events come from outside the model.
    pub external: HashMap<Port, TaskId>,
    /// The interrupt for the edges of pins, if any is watched.
    /// The task of each interrupt that pins raise, with the blocks that watch those pins.
    pub edge_tasks: Vec<(TaskId, Vec<NodeId>)>,
    /// By event connection.
    pub wire_sites: HashMap<usize, SiteId>,
    /// For the output events that start a task of their own.
    pub chain_sites: HashMap<Port, SiteId>,
    /// By instance and variable.
    pub timer_sites: HashMap<(NodeId, usize), SiteId>,
    /// The functions of a service's input events.
    pub services: HashMap<Port, FunctionId>,
    /// By instance and name.
    pub probes: HashMap<(NodeId, String), usize>,
    /// Empty unless there is one.
    pub monitor: MonitoredPorts,
    /// Each with the variable of its link.
    pub receivers: Vec<(NodeId, usize, TaskId)>,
}

impl<'a, 'b> Lowering<'a, 'b> {
    pub fn new(
        network: &'a Network,
        observers: Observers<'a>,
        library: &'a mut Library<'b>,
    ) -> Self {
        let root = &network.nodes[Network::ROOT];
        Self {
            network,
            library,
            observers,
            program: TypedProgram::new(Program::new(&root.name, root.span)),
            peripherals: Peripherals::default(),
            blocks: HashMap::new(),
            stores: HashMap::new(),
            counters: BTreeMap::new(),
            arrivals: HashMap::new(),
            unwritten: Vec::new(),
            tasks: HashMap::new(),
            external: HashMap::new(),
            edge_tasks: Vec::new(),
            wire_sites: HashMap::new(),
            chain_sites: HashMap::new(),
            timer_sites: HashMap::new(),
            services: HashMap::new(),
            probes: HashMap::new(),
            monitor: MonitoredPorts::default(),
            receivers: Vec::new(),
        }
    }

    pub fn task(&mut self, name: &str, kind: TaskKind, span: Span, body: Vec<Statement>) -> TaskId {
        let task = self.program.tasks.add(Task::new(name, kind, span));
        *self.program.body_mut(task) = body;
        task
    }

    pub fn function(&mut self, name: &str, span: Span, body: Vec<Statement>) -> FunctionId {
        let function = self.program.functions.add(Function::new(name, span));
        *self.program.body_mut(function) = body;
        function
    }
}

/// The block, in a claim of it.
pub(super) fn block(compiled: &CompiledFb) -> Expression {
    Expression::variable(compiled.ty(), BLOCK)
}

/// A variable that a built-in block declares for the compiler to use.
pub(super) fn built_in_variable(compiled: &CompiledFb, name: &str) -> usize {
    compiled.variable_named(name).expect("the library's block declares it")
}

/// A branch on `condition`, or nothing if there is nothing to do.
pub(super) fn when(condition: Expression, body: Vec<Statement>) -> Option<Statement> {
    if body.is_empty() { None } else { Some(Statement::when(condition, body)) }
}
