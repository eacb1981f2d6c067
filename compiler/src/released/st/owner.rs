//! The block that a routine belongs to, with its variables and methods as Rust.

use std::collections::HashMap;
use std::mem::take;
use std::rc::Rc;

use crate::codegen::tree::procedures;
use crate::frontend::iec61499::types::block::Variable;
use crate::frontend::st::{BuiltInFb, FbScope, FunctionSource, Symbol};
use crate::ir::names::Names;
use crate::ir::program::FaultKind;
use crate::ir::types::Type;
use crate::released::text::opaque;

impl Variable {
    pub fn new(name: &str, rust: String, ty: Type) -> Self {
        Self { name: name.to_owned(), rust, ty, constant: None, open: None }
    }

    fn symbol(&self) -> Symbol {
        let Self { name, rust, ty, constant, open } = self.clone();
        Symbol { name, form: opaque(&rust).form, ty, constant, open }
    }
}

/// What only the library's own blocks have.
#[derive(Debug, Default)]
pub struct BuiltIn {
    /// By the Rust of each link: its longest message.
    pub message_bytes: HashMap<String, u64>,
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

/// The default is for code outside any block.
#[derive(Default)]
pub struct Owner {
    pub name: String,
    pub variables: Vec<Variable>,
    /// Algorithms and methods.
    pub routines: Vec<Rc<FunctionSource>>,
    /// The `bound` of those that declare one.
    pub bounds: HashMap<usize, u32>,
    /// The Rust of those that are done.
    pub methods: Vec<String>,
    pub method_names: Names,
    pub built_in: Option<BuiltIn>,
    /// It remembers the variables' names, and which routines have been checked.
    scope: FbScope,
}

impl Owner {
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn add(&mut self, variable: Variable) {
        self.copy_new_variables();
        self.scope.add(variable.symbol());
        self.variables.push(variable);
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.scope.variable(name)
    }

    pub fn routine(&self, name: &str) -> Option<usize> {
        self.routines.iter().position(|routine| routine.name.is(name))
    }

    /// `variables` is public, so it may have changed its length.
    fn copy_new_variables(&mut self) {
        self.scope.variables.truncate(self.variables.len());
        let new = &self.variables[self.scope.variables.len()..];
        self.scope.variables.extend(new.iter().map(Variable::symbol));
    }

    /// Lets `work` see it as a scope, and takes over what that changes.
    pub(crate) fn as_scope<T>(&mut self, work: impl FnOnce(&mut FbScope) -> T) -> T {
        let scope = &mut self.scope;
        scope.name.clone_from(&self.name);
        scope.variables = self.variables.iter().map(Variable::symbol).collect();
        scope.routines.clone_from(&self.routines);
        scope.bounds.clone_from(&self.bounds);
        scope.method_names = take(&mut self.method_names);
        scope.built_in = self.built_in.as_ref().map(|built_in| BuiltInFb {
            message_bytes: HashMap::new(),
            untyped: built_in.untyped.clone(),
            events: built_in.events.clone(),
            masks: built_in.masks.clone(),
            faults: built_in.faults.clone(),
            needs_path: built_in.needs_path,
            function: built_in.function.clone(),
        });

        let result = work(scope);

        for (variable, symbol) in self.variables.iter_mut().zip(&scope.variables) {
            variable.ty = symbol.ty.clone();
            variable.open.clone_from(&symbol.open);
        }
        self.methods.extend(scope.methods.drain(..).map(|method| procedures::print(&method)));
        self.method_names = take(&mut scope.method_names);
        if let Some((built_in, changed)) = self.built_in.as_mut().zip(scope.built_in.take()) {
            for (link, bytes) in changed.message_bytes {
                let link = self.variables[link].rust.clone();
                let longest = built_in.message_bytes.entry(link).or_default();
                *longest = bytes.max(*longest);
            }
            built_in.untyped = changed.untyped;
            built_in.faults = changed.faults;
            built_in.needs_path = changed.needs_path;
        }
        result
    }
}
