//! A [`Program`] with the typed tree of its code.
//!
//! The `Program` is the task graph: tasks, functions, resources and send sites. The tree is what
//! they do. Front ends and passes build both. The analyses get only an [`outline`] of each body and
//! its effects, and `codegen` turns the tree into text last of all.
//!
//! [`outline`]: TypedProgram::outline

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use super::effects::Effects;
use super::program::{
    self, Data, FunctionId, ModuleId, Parameter, Program, Repeat, Resource, ResourceId, Rust,
    SendKind, Site, SiteId, Task, TaskId, TaskKind,
};
use super::summary::Summary;
use super::tree::{Delay, Expression, Item, Run, Statement, Storage};
use super::types::{Native, Type};
use crate::base::source::Span;
use crate::base::time::Nanos;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Routine {
    Task(TaskId),
    Function(FunctionId),
}

impl From<TaskId> for Routine {
    fn from(task: TaskId) -> Self {
        Self::Task(task)
    }
}

impl From<FunctionId> for Routine {
    fn from(function: FunctionId) -> Self {
        Self::Function(function)
    }
}

/// The bodies and items in `graph` are derived from the tree, and are not to be written.
#[derive(Debug)]
pub(crate) struct TypedProgram {
    pub graph: Program,
    pub bodies: BTreeMap<Routine, Vec<Statement>>,
    pub items: BTreeMap<ModuleId, Vec<Item>>,
    /// Of each resource whose data is not the user's own Rust.
    pub storage: BTreeMap<ResourceId, Storage>,
    /// Of each parameter whose type is not the user's own text, by its position.
    pub parameter_types: BTreeMap<(Routine, usize), ParameterType>,
    /// Of each function whose result is not the user's own text.
    pub result_types: BTreeMap<FunctionId, Type>,
    pub user_code: Summary,
}

#[derive(Clone, Debug)]
pub(crate) enum ParameterType {
    Value(Type),
    /// A value that the body may assign to.
    Variable(Type),
    /// A variable of the caller's, which no other name stands for meanwhile.
    Reference(Type),
    /// A value of C's that Rust only carries, with the number by which it learns the size.
    Foreign(usize),
}

/// All that the analyses know of a program's code, besides its outline.
#[derive(Debug, Default)]
pub(crate) struct ProgramEffects {
    /// Of all its bodies, items and initial values.
    pub whole: Effects,
    pub bodies: BTreeMap<Routine, Effects>,
}

impl ProgramEffects {
    /// Without those of the functions that it calls.
    pub fn of(&self, routine: impl Into<Routine>) -> Effects {
        self.bodies.get(&routine.into()).copied().unwrap_or_default()
    }
}

impl TypedProgram {
    /// With no code yet.
    pub fn new(graph: Program) -> Self {
        Self {
            graph,
            bodies: BTreeMap::new(),
            items: BTreeMap::new(),
            storage: BTreeMap::new(),
            parameter_types: BTreeMap::new(),
            result_types: BTreeMap::new(),
            user_code: Summary::default(),
        }
    }

    pub fn body(&self, routine: impl Into<Routine>) -> &[Statement] {
        self.bodies.get(&routine.into()).map_or(&[], Vec::as_slice)
    }

    pub fn body_mut(&mut self, routine: impl Into<Routine>) -> &mut Vec<Statement> {
        self.bodies.entry(routine.into()).or_default()
    }

    pub fn declare(&mut self, module: ModuleId, item: Item) {
        self.items.entry(module).or_default().push(item);
    }

    /// Puts `statement` before all that `Reset` does.
    pub fn run_first(&mut self, statement: Statement) {
        self.body_mut(Program::RESET).insert(0, statement);
    }

    /// Adds a task below all others, and a timer for it that `Reset` sets to `first`.
    pub fn add_timed_observer(&mut self, name: &str, first: Nanos, span: Span) -> (TaskId, SiteId) {
        let task = self.tasks.add(Task::new(name, TaskKind::Observer, span));
        let site = self.sites.add(Site::new(SendKind::Timer, task, span));
        let due = Expression::operation(Native::Instant, Run::Instant(first), []);
        self.run_first(Statement::Send { site, arguments: vec![due], repeat: Repeat::ONCE });
        (task, site)
    }

    pub fn add_parameter(&mut self, routine: impl Into<Routine>, identifier: &str, ty: Type) {
        let parameter = Parameter::new(identifier, Rust::default());
        self.push_parameter(routine, parameter, ParameterType::Value(ty));
    }

    /// `parameter` has no type of its own yet.
    pub fn push_parameter(
        &mut self,
        routine: impl Into<Routine>,
        parameter: Parameter,
        ty: ParameterType,
    ) {
        let routine = routine.into();
        let parameters = self.graph.parameters_mut(routine);
        self.parameter_types.insert((routine, parameters.len()), ty);
        parameters.push(parameter);
    }

    /// Puts the parameters of `from` after those of `to`.
    pub fn copy_parameters(&mut self, from: impl Into<Routine>, to: impl Into<Routine>) {
        let from = from.into();
        let to = to.into();
        for (position, parameter) in self.parameters(from).to_vec().into_iter().enumerate() {
            match self.parameter_types.get(&(from, position)).cloned() {
                Some(ty) => self.push_parameter(to, parameter, ty),
                None => self.graph.parameters_mut(to).push(parameter),
            }
        }
    }

    pub fn add_resource(&mut self, name: &str, storage: Storage, span: Span) -> ResourceId {
        let resource = self.graph.resources.add(Resource {
            name: name.to_owned(),
            data: None,
            is_declared: false,
            grants: Vec::new(),
            module: Program::ROOT,
            span,
        });
        self.storage.insert(resource, storage);
        resource
    }

    pub fn effects(&self) -> ProgramEffects {
        let mut effects = ProgramEffects { whole: self.user_code.effects, bodies: BTreeMap::new() };
        for (routine, body) in &self.bodies {
            let own: Effects = body.iter().map(Statement::effects).collect();
            effects.whole |= own;
            effects.bodies.insert(*routine, own);
        }
        for item in self.items.values().flatten() {
            effects.whole |= item.effects();
        }
        for storage in self.storage.values() {
            effects.whole |= storage.initial.effects();
        }
        effects
    }

    /// Gives each body of the graph its claims, calls and sends, and the places of the user's code.
    /// A resource with storage gets data that has neither a type nor a value yet.
    pub fn outline(&mut self) {
        let is_unwritten = self.graph.bodies().all(<[_]>::is_empty)
            && self.graph.modules.values().all(|module| module.items.is_empty());
        assert!(is_unwritten, "code in the graph would be lost: it belongs in the tree");
        for (routine, body) in &self.bodies {
            *self.graph.body_mut(*routine) = outline(body);
        }
        for (resource, storage) in &self.storage {
            self.graph.resources[*resource].data = Some(Data {
                binding: storage.binding.to_string(),
                rust_type: Rust::default(),
                initial: Rust::default(),
            });
        }
    }
}

impl Program {
    pub(crate) fn parameters(&self, routine: Routine) -> &[Parameter] {
        match routine {
            Routine::Task(task) => &self.tasks[task].parameters,
            Routine::Function(function) => &self.functions[function].parameters,
        }
    }

    pub(crate) fn parameters_mut(&mut self, routine: Routine) -> &mut Vec<Parameter> {
        match routine {
            Routine::Task(task) => &mut self.tasks[task].parameters,
            Routine::Function(function) => &mut self.functions[function].parameters,
        }
    }

    pub(crate) fn body_mut(&mut self, routine: Routine) -> &mut Vec<program::Statement> {
        match routine {
            Routine::Task(task) => &mut self.tasks[task].body,
            Routine::Function(function) => &mut self.functions[function].body,
        }
    }
}

impl Deref for TypedProgram {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.graph
    }
}

impl DerefMut for TypedProgram {
    fn deref_mut(&mut self) -> &mut Program {
        &mut self.graph
    }
}

/// Of code that the user wrote.
fn place(origin: Option<Span>) -> program::Statement {
    program::Statement::Rust(Rust { text: String::new(), origin })
}

fn outline(body: &[Statement]) -> Vec<program::Statement> {
    let mut steps = Vec::new();
    for statement in body {
        match *statement {
            Statement::Opaque(ref opaque) | Statement::Halt { condition: ref opaque, .. } => {
                steps.push(place(opaque.code.origin));
            }
            Statement::UserCode(span) => steps.push(place(Some(span))),
            Statement::Grant(memory) => steps.push(program::Statement::Grant(memory)),
            Statement::Claim { resource, ref body, wcet, repeat, span } => {
                let body = outline(body);
                steps.push(program::Statement::Claim { resource, body, wcet, repeat, span });
            }
            Statement::Call { function, repeat, span, .. }
            | Statement::CallFor { function, repeat, span, .. } => {
                steps.push(program::Statement::call(function, repeat, span));
            }
            Statement::Send { site, repeat, .. } => {
                steps.push(program::Statement::send(site, repeat));
            }
            Statement::DynamicSend(ref send) => {
                if let Some(handle) = &send.handle {
                    steps.push(program::Statement::call(handle.issue, send.repeat, handle.span));
                }
                if let Some(Delay::Computed(delay)) = &send.delay {
                    steps.push(place(delay.code.origin));
                }
                steps.push(program::Statement::send(send.site, send.repeat));
            }
            _ => steps.extend(statement.bodies().into_iter().flat_map(outline)),
        }
    }
    steps.shrink_to_fit();
    steps
}
