//! The [`Library`] itself: what it has read, worked out and declared so far.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use super::index::{self, Index};
use crate::base::arena::Arena;
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Name, Sources, Span};
use crate::frontend::iec61499::read::annotations::Annotations;
use crate::frontend::iec61499::read::model::TypeFile;
use crate::frontend::iec61499::read::project::Project;
use crate::frontend::iec61499::types::block::{Blocks, CompiledFb};
use crate::frontend::iec61499::types::crossings::Distribution;
use crate::frontend::iec61499::types::stand_ins::StandIns;
use crate::frontend::st::parse::Parsed;
use crate::frontend::st::{self, Checker, Declared, FbScope, MAX_TYPE_DEPTH, NameKind, Sharing};
use crate::ir::names::Names;
use crate::ir::program::{FaultId, FaultPlace, Program};
use crate::ir::tree::{Expression, Item, Origin};
use crate::ir::typed_program::TypedProgram;
use crate::ir::types::{Signature, Type};

/// Something that is worked out once, and may need others of its kind for that.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Job {
    DataType(FileId),
    Constant(Span),
    Function(Span, Vec<Type>),
    InnerBlock(FileId),
}

impl Job {
    /// A place that only its declaration has.
    fn owner(&self) -> Span {
        match self {
            Self::DataType(file) | Self::InnerBlock(file) => Span::new(*file, 0..0),
            Self::Constant(span) | Self::Function(span, _) => *span,
        }
    }
}

#[derive(Clone)]
pub(super) enum Outcome {
    Type(Declared),
    Constant(Expression),
    Function(Rc<Signature>),
}

/// By name in capitals: each list of constants that declares it, and where in the list.
pub(super) type ConstantIndex = HashMap<String, Vec<(Rc<TypeFile>, usize)>>;

pub struct Library<'a> {
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Diagnostics,
    pub project: Project,
    pub index: Index,
    pub(super) files: HashMap<PathBuf, Parsed<Rc<TypeFile>>>,
    pub(super) built_in: HashMap<String, Option<Parsed<Rc<TypeFile>>>>,
    pub(super) by_id: HashMap<FileId, Rc<TypeFile>>,
    /// The functions that have been checked for calls whose in-outs share variables.
    pub(super) sharing_functions: HashMap<(Span, Vec<Type>, Sharing), Rc<Signature>>,
    /// The warnings about files that have been read, until those are used.
    pub(super) slips: HashMap<FileId, Vec<Diagnostic>>,
    pub(super) annotations: HashMap<FileId, Rc<Annotations>>,
    /// By the file of a type that is only an interface: what its generic class makes of it.
    pub(super) generic: HashMap<FileId, Option<Rc<TypeFile>>>,
    /// The keys of `index` in order, once they are needed.
    pub(super) stems: Option<BTreeSet<String>>,
    /// The type files whose twins under other file names have been looked for.
    pub(super) compared: HashSet<FileId>,
    /// The type files for which a `.core` file without effect has been looked for.
    pub(super) served: HashSet<FileId>,
    /// The project's `.core` files, once they are needed.
    pub(super) programs: Option<Vec<PathBuf>>,
    /// The places of the keys of `rtfm.toml` that have been looked for in the whole project.
    pub(super) settled_keys: HashSet<Span>,
    pub(super) constants: Option<ConstantIndex>,
    done: HashMap<Job, Checked<Outcome>>,
    running: Vec<Job>,
    pub(super) missing: Vec<(NameKind, Name)>,
    /// Of the last part that was checked: the lines of `rtfm.toml` that would map its other pins.
    pub(crate) pin_table: Vec<String>,
    pub(crate) blocks: Blocks,
    pub(crate) stand_ins: StandIns,
    /// By the file of its system.
    pub distributions: HashMap<FileId, Checked<Rc<Distribution>>>,
    /// For everything at the top of the generated module.
    pub names: Names,
    /// The data types, functions and blocks that the program uses.
    declared: Vec<Item>,
    /// Their Rust, if the library has a `printer`.
    pub items: Vec<String>,
    /// Only a library that is made through the released API has one.
    pub(crate) printer: Option<fn(&Item) -> String>,
    pub(crate) faults: Arena<FaultPlace>,
    pub(super) fault_ids: HashMap<FaultPlace, FaultId>,
}

const RUST_TYPES: [&str; 6] = ["Option", "Some", "None", "Result", "Ok", "Err"];

impl<'a> Library<'a> {
    pub(crate) fn of_project(
        project: Project,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self::sharing_index(index::build(&project, sources), project, sources, diagnostics)
    }

    /// For a project whose folders another library has searched.
    pub(crate) fn sharing_index(
        index: Index,
        project: Project,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            index,
            sources,
            diagnostics,
            project,
            files: HashMap::new(),
            built_in: HashMap::new(),
            by_id: HashMap::new(),
            sharing_functions: HashMap::new(),
            slips: HashMap::new(),
            annotations: HashMap::new(),
            generic: HashMap::new(),
            stems: None,
            compared: HashSet::new(),
            served: HashSet::new(),
            programs: None,
            settled_keys: HashSet::new(),
            constants: None,
            done: HashMap::new(),
            running: Vec::new(),
            missing: Vec::new(),
            pin_table: Vec::new(),
            blocks: Blocks::default(),
            stand_ins: StandIns::default(),
            distributions: HashMap::new(),
            names: Names::reserving(st::RESERVED.into_iter().chain(RUST_TYPES)),
            declared: Vec::new(),
            items: Vec::new(),
            printer: None,
            faults: Arena::default(),
            fault_ids: HashMap::new(),
        }
    }

    pub fn fail<T>(&mut self, code: Code, span: Span, message: impl Into<String>) -> Checked<T> {
        self.diagnostics.fail(Diagnostic::new(code, span, message))
    }

    pub fn parsed<T>(&mut self, result: Parsed<T>) -> Checked<T> {
        result.or_else(|error| self.diagnostics.fail(*error))
    }

    /// Runs `work` with a checker for expressions outside any block. Its faults name `subject`.
    pub(crate) fn check<T>(
        &mut self,
        subject: &str,
        work: impl FnOnce(&mut Checker<'_>) -> T,
    ) -> T {
        work(&mut Checker::new(self, &mut FbScope::named(subject)))
    }

    /// A fault of its own, whose number is the next.
    pub fn add_fault(&mut self, fault: FaultPlace) -> FaultId {
        self.faults.add(fault)
    }

    /// Of the model's declaration with this name.
    pub(crate) fn origin(&self, name: &Name) -> Origin {
        Origin { name: name.text.clone(), place: self.place_of(name.span) }
    }

    /// The file and the line, unless `span` is in what is built in.
    pub(crate) fn place_of(&self, span: Span) -> Option<String> {
        (!self.sources.is_built_in(span.file)).then(|| self.sources.place(span))
    }

    pub(super) fn add_item(&mut self, item: Item) {
        if let Some(print) = self.printer {
            self.items.push(print(&item));
        }
        self.declared.push(item);
    }

    /// Makes `fb` a part of the program, unless it is one already.
    pub(crate) fn declare_fb(&mut self, fb: &CompiledFb) {
        if let Some(definition) = fb.definition.take() {
            self.add_item(definition);
        }
    }

    /// Gives the program the faults, types and functions that its bodies refer to.
    pub(crate) fn finish(&self, program: &mut TypedProgram) {
        program.faults = self.faults.clone();
        let items = [Item::Prelude].into_iter().chain(self.declared.iter().cloned());
        program.items.entry(Program::ROOT).or_default().splice(0..0, items);
    }

    pub(super) fn once(
        &mut self,
        job: Job,
        name: &Name,
        work: impl FnOnce(&mut Self) -> Checked<Outcome>,
    ) -> Checked<Outcome> {
        if let Some(outcome) = self.done.get(&job).cloned() {
            self.stand_ins.recall(job.owner());
            return outcome.map_err(|reported| self.diagnostics.recall(reported));
        }
        if self.running.contains(&job) {
            return match job {
                Job::Function(..) => self.fail(
                    Code::SyncRecursion,
                    name.span,
                    format!("`{name}` calls itself, which has no bound on its stack or its time"),
                ),
                _ => self.fail(
                    Code::RecursiveType,
                    name.span,
                    format!("`{name}` is part of its own definition"),
                ),
            };
        }
        if self.running.len() >= MAX_TYPE_DEPTH {
            return self.fail(
                Code::Limit,
                name.span,
                format!("definitions refer to each other more than {MAX_TYPE_DEPTH} deep"),
            );
        }
        self.running.push(job.clone());
        let uses_before = self.stand_ins.mark();
        let outcome = work(self);
        self.stand_ins.remember(job.owner(), uses_before);
        self.running.pop();
        self.done.insert(job, outcome.clone());
        outcome
    }

    pub(super) fn declared_once(
        &mut self,
        job: Job,
        name: &Name,
        work: impl FnOnce(&mut Self) -> Checked<Declared>,
    ) -> Checked<Declared> {
        match self.once(job, name, |library| work(library).map(Outcome::Type))? {
            Outcome::Type(declared) => Ok(declared),
            _ => self.fail(Code::WrongKind, name.span, format!("`{name}` is no type")),
        }
    }

    /// A file that has been read.
    pub(crate) fn file(&self, id: FileId) -> Option<&TypeFile> {
        self.by_id.get(&id).map(Rc::as_ref)
    }

    /// The same, for use while the library changes.
    pub(crate) fn shared_file(&self, id: FileId) -> Option<Rc<TypeFile>> {
        self.by_id.get(&id).cloned()
    }
}
