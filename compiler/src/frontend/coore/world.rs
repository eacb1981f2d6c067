//! The objects of a program, and what each name in their classes stands for.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::ast::{self, Class, Path, Signature};
use super::typed::Typed;
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics, Reported};
use crate::base::source::{FileId, Name, Sources, Span};
use crate::config::pins::PinNames;
use crate::frontend::rtfm_core::{Embedded, wrong_count};
use crate::ir::program::{FunctionId, ResourceId, TaskId};
use crate::ir::tree::Expression;
use crate::ir::typed_program::TypedProgram;
use crate::ir::types::{StructType, Type};

/// The identifier of an object where it is claimed.
pub const THIS: &str = "this";

#[derive(Clone, Copy)]
pub enum Target {
    /// `outer` claims the object and calls `inner`, which takes its fields unless it is `extern`.
    Method {
        outer: FunctionId,
        inner: FunctionId,
        is_extern: bool,
    },
    Task(TaskId),
    /// A parameter of a class that has no instance.
    Unknown,
}

#[derive(Clone)]
pub struct Callable {
    pub object: usize,
    pub signature: Signature,
    pub target: Target,
    pub span: Span,
}

/// What a name in a class stands for.
#[derive(Clone)]
pub enum Meaning<'a> {
    Constant(Typed),
    /// With its first value.
    Field(Typed),
    Object(usize),
    Callable(Callable),
    /// A parameter for a method, with the object in which its argument is written.
    Reference(&'a Signature, Option<(usize, &'a Path)>),
    /// Its declaration has an error.
    Broken(Reported),
}

pub struct Object<'a> {
    pub class: &'a Class,
    /// Empty for the root, else `outer.inner.`.
    pub prefix: String,
    pub resource: ResourceId,
    /// The type of its fields.
    pub fields: Rc<StructType>,
    pub names: HashMap<&'a str, Meaning<'a>>,
    /// With the task or the function that has each one's body.
    pub routines: Vec<(&'a Name, &'a ast::Routine, Target)>,
}

impl Object<'_> {
    /// Where it is claimed.
    pub fn this(&self) -> Expression {
        Expression::variable(Type::Struct(Rc::clone(&self.fields)), THIS)
    }
}

pub struct World<'a> {
    pub classes: &'a HashMap<&'a str, &'a Class>,
    pub embedded: Option<Embedded>,
    pub pin_names: &'a PinNames,
    pub program: &'a mut TypedProgram,
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Diagnostics,
    pub objects: Vec<Object<'a>>,
    /// The classes of the objects that are being made, outermost first.
    pub making: Vec<&'a Name>,
    pub random: Option<ResourceId>,
    pub extern_files: HashSet<FileId>,
}

pub fn duplicate(name: &Name, first: Span) -> Diagnostic {
    Diagnostic::new(Code::Duplicate, name.span, format!("`{name}` is declared twice"))
        .related(first, "first declared here")
}

impl<'a> World<'a> {
    pub fn new(
        classes: &'a HashMap<&'a str, &'a Class>,
        embedded: Option<Embedded>,
        pin_names: &'a PinNames,
        program: &'a mut TypedProgram,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            classes,
            embedded,
            pin_names,
            program,
            sources,
            diagnostics,
            objects: Vec::new(),
            making: Vec::new(),
            random: None,
            extern_files: HashSet::new(),
        }
    }

    pub fn count_arguments(
        &mut self,
        name: &Name,
        declared: Span,
        expected: usize,
        given: usize,
    ) -> Checked<()> {
        match wrong_count(name, declared, expected, given) {
            Some(error) => self.diagnostics.fail(error),
            None => Ok(()),
        }
    }
}
