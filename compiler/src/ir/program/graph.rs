//! The task graph as a whole.

use super::parts::{
    FaultPlace, Function, Memory, MemoryId, MemoryKind, Module, ModuleId, ROOT, Resource,
    ResourceId, Site, Statement, Task, TaskId, TaskKind,
};
use super::probe::Probe;
use super::text::Rust;
use crate::base::arena::{Arena, Id};
use crate::base::source::Span;

/// The name of the task that a script becomes.
pub(crate) const SCRIPT_TASK: &str = "(script)";

/// At the top of the C file, in order.
#[derive(Debug)]
pub enum CItem {
    Text(Rust),
    Memory(MemoryId),
}

#[derive(Debug)]
pub struct Program {
    pub name: String,
    pub modules: Arena<Module>,
    pub resources: Arena<Resource>,
    pub memories: Arena<Memory>,
    pub tasks: Arena<Task>,
    pub functions: Arena<Function>,
    pub sites: Arena<Site>,
    /// Faults that bodies raise themselves, with `rtfm::raise(id)`.
    pub faults: Arena<FaultPlace>,
    /// What bodies record for a trace, besides tasks and claims.
    pub probes: Vec<Probe>,

    /// The user's crates, as lines of a Cargo manifest.
    pub dependencies: Vec<String>,
    pub c_items: Vec<CItem>,
    /// The last number that a [`CParameter`](super::CParameter) has had for its size.
    pub c_sizes: usize,
}

impl Program {
    pub const ROOT: ModuleId = ROOT;
    pub const RESET: TaskId = Id::new(0);

    /// A program that does nothing. `span` stands for its source as a whole.
    pub fn new(name: &str, span: Span) -> Self {
        Self {
            name: name.to_owned(),
            modules: [Module { name: "model".into(), items: Vec::new() }].into_iter().collect(),
            resources: Arena::default(),
            memories: Arena::default(),
            tasks: [Task::new("Reset", TaskKind::Reset, span)].into_iter().collect(),
            functions: Arena::default(),
            sites: Arena::default(),
            faults: Arena::default(),
            probes: Vec::new(),

            dependencies: Vec::new(),
            c_items: Vec::new(),
            c_sizes: 0,
        }
    }

    pub fn add_hardware(&mut self, name: &str, kind: MemoryKind, span: Span) -> MemoryId {
        self.memories.add(Memory { name: name.into(), kind, module: Self::ROOT, span })
    }

    /// Has each claim of `resource` grant it.
    pub fn attach(&mut self, resource: ResourceId, name: &str, kind: MemoryKind) {
        let memory = self.add_hardware(name, kind, self.resources[resource].span);
        self.resources[resource].grants.push(memory);
    }

    pub fn has_c(&self) -> bool {
        !self.c_items.is_empty() || self.functions.values().any(|function| function.is_c)
    }

    pub(crate) fn has_script(&self) -> bool {
        self.tasks.values().any(|task| task.kind == TaskKind::Observer && task.name == SCRIPT_TASK)
    }

    pub fn has_fixed_priorities(&self) -> bool {
        self.tasks.values().any(|task| task.priority.is_some())
            || self.sites.values().any(|site| site.priority.is_some())
    }

    pub(crate) fn task_of_interrupt(&self, name: &str) -> Option<TaskId> {
        self.tasks.ids().find(|task| {
            matches!(&self.tasks[*task].kind, TaskKind::Interrupt { vector, .. } if vector == name)
        })
    }

    pub fn idle(&self) -> Option<TaskId> {
        self.tasks.ids().find(|task| self.tasks[*task].kind == TaskKind::Idle)
    }

    pub fn bodies(&self) -> impl Iterator<Item = &[Statement]> {
        let tasks = self.tasks.values().map(|task| &task.body[..]);
        tasks.chain(self.functions.values().map(|function| &function.body[..]))
    }
}
