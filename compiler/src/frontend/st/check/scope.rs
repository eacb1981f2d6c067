//! The block that a routine belongs to, and what the routine does to it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use crate::base::diagnostics::Checked;
use crate::base::source::Span;
use crate::base::time::Nanos;
use crate::frontend::st::declared::{FunctionSource, Generic};
use crate::frontend::st::sharing::Sharing;
use crate::ir::names::Names;
use crate::ir::program::FaultKind;
use crate::ir::tree::{Expression, Fault, Form, Procedure};
use crate::ir::types::{Signature, Type};
use crate::ir::value::Value;

/// A variable or a constant.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    /// An adapter's is `adapter.PORT`.
    pub name: String,
    /// The place that holds it.
    pub form: Form,
    pub ty: Type,
    pub constant: Option<Value>,
    /// For a generic output that has not been used yet. Its first assignment may then choose
    /// another `ty` of this family, one that widens to the type beside it.
    pub open: Option<(Generic, Option<Type>)>,
}

impl Symbol {
    pub fn new(name: &str, form: Form, ty: Type) -> Self {
        Self { name: name.to_owned(), form, ty, constant: None, open: None }
    }

    /// Its value if it is a constant, and else its place.
    pub fn expression(&self) -> Expression {
        let form = self.constant.clone().map_or_else(|| self.form.clone(), Form::Constant);
        Expression { ty: self.ty.clone(), form }
    }

    /// Empty if its form is no variable.
    pub fn identifier(&self) -> &str {
        match &self.form {
            Form::Variable(identifier) | Form::Referent(identifier) | Form::State(identifier) => {
                identifier
            }
            _ => "",
        }
    }
}

/// By the indices of the block's scope, with the first place of each. It includes what is called.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    pub reads: BTreeMap<usize, Span>,
    pub writes: BTreeMap<usize, Span>,
    pub routines: BTreeSet<usize>,
    /// The events that a built-in block may have emitted by now.
    pub emits: BTreeSet<usize>,
    /// Those that one run may emit both of.
    pub together: BTreeSet<(usize, usize)>,
    /// Whether it starts a timer, which counts from the baseline.
    pub needs_baseline: bool,
}

impl Usage {
    pub fn include(&mut self, other: &Usage) {
        for (variable, span) in &other.reads {
            self.reads.entry(*variable).or_insert(*span);
        }
        for (variable, span) in &other.writes {
            self.writes.entry(*variable).or_insert(*span);
        }
        self.routines.extend(&other.routines);
    }
}

/// What only the library's own blocks have.
#[derive(Debug, Default)]
pub(crate) struct BuiltInFb {
    /// By the variable of each link: its longest message.
    pub message_bytes: HashMap<usize, u64>,
    /// The outputs that would receive a value, if they had a type.
    pub untyped: Vec<usize>,
    /// The output events, and the constants for their bits of `emitted`.
    pub events: Vec<String>,
    pub masks: Vec<String>,
    /// Each instance has a fault of each of these kinds, numbered from its `first_fault`.
    pub faults: Vec<FaultKind>,
    /// Whether an instance must know its `instance_path`.
    pub needs_path: bool,
    /// The function that the block stands for, if it does.
    pub function: Option<Rc<FunctionSource>>,
}

impl BuiltInFb {
    pub(super) fn fault(&mut self, kind: FaultKind) -> Fault {
        let known = self.faults.iter().position(|known| *known == kind);
        let offset = known.unwrap_or(self.faults.len());
        if known.is_none() {
            self.faults.push(kind);
        }
        Fault::OfInstance(offset)
    }
}

#[derive(Debug)]
pub(crate) struct CheckedRoutine {
    pub signature: Rc<Signature>,
    pub procedure: Rc<Procedure>,
    pub usage: Usage,
}

type Outcome = Checked<Rc<CheckedRoutine>>;

/// What the routines of one function block can name. The default is for code outside any block.
#[derive(Default)]
pub(crate) struct FbScope {
    pub name: String,
    pub variables: Vec<Symbol>,
    by_name: HashMap<String, usize>,
    /// Algorithms and methods.
    pub routines: Vec<Rc<FunctionSource>>,
    /// The `bound` of those that declare one.
    pub bounds: HashMap<usize, u32>,
    /// Where each of those is written.
    pub bound_places: HashMap<usize, Span>,
    /// The `wcet` of those that declare one, and where it is written.
    pub wcets: HashMap<usize, (Nanos, Span)>,
    /// By routine, generic types and sharing. `None` while it is being checked.
    pub(super) checked: HashMap<(usize, Vec<Type>, Sharing), Option<Outcome>>,
    /// Those that are done.
    pub methods: Vec<Rc<Procedure>>,
    pub method_names: Names,
    pub built_in: Option<BuiltInFb>,
}

impl FbScope {
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn add(&mut self, variable: Symbol) {
        self.by_name.entry(variable.name.to_ascii_uppercase()).or_insert(self.variables.len());
        self.variables.push(variable);
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.by_name.get(&name.to_ascii_uppercase()).copied()
    }

    pub fn routine(&self, name: &str) -> Option<usize> {
        self.routines.iter().position(|routine| routine.name.is(name))
    }
}
