//! The record of what stands in for the parts of a model that cannot be compiled.
//!
//! Each use of a stand-in is logged, so the stand-ins of one application or device are those that
//! were used while it was built. A type is checked only once, so the uses that its check made are
//! remembered under its name's place, and are logged again whenever the type is used again.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt;
use std::rc::Rc;

use crate::base::source::Span;
use crate::frontend::iec61499::read::model::TypeFile;
use crate::frontend::iec61499::types::block::FbType;
use crate::ir::types::Type;

/// The note on each error that the flag would lift.
pub(crate) const HINT: &str = "`--stand-ins` simulates the model without this";

/// How many instances a line of the list names.
const MAX_NAMED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Block,
    Function,
    Adapter,
    DataType,
    Constant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cause {
    NoFile,
    OnlyInterface,
    ForeignLanguage,
    DoesNotCompile,
    /// It is an I/O block that needs a variable of a process image.
    NoVariable,
}

#[derive(Clone, Debug)]
pub(crate) struct StandIn {
    pub kind: Kind,
    /// With its package, if it is known to have one.
    pub name: String,
    pub cause: Cause,
    /// The paths of a block's instances. One that is an internal variable has none.
    pub instances: Vec<String>,
    /// The names of a block's events and data ports.
    pub ports: Vec<String>,
}

#[derive(Default)]
pub(crate) struct StandIns {
    pub are_allowed: bool,
    /// How often a name was missing for which something could have stood in.
    pub declined: usize,
    /// Whether the rates of messages between devices were found with a stand-in.
    pub shape_messages: bool,
    /// Whether the size of an array or a string is being read, for which 0 will not do.
    pub is_sizing: bool,
    /// By the place of a type's name: the type that stands in for it.
    pub blocks: HashMap<Span, (Rc<TypeFile>, Cause)>,
    /// The places of the names of the functions whose bodies do not compile.
    pub functions: HashSet<Span>,
    /// By name in capitals.
    pub data_types: HashMap<String, Type>,
    /// By name in capitals.
    pub adapters: HashMap<String, Rc<TypeFile>>,
    known: Vec<StandIn>,
    numbers: HashMap<(Kind, String, Cause), usize>,
    /// Each is a position in `known`, perhaps with the path of an instance.
    uses: Vec<(usize, Option<String>)>,
    remembered: HashMap<Span, BTreeSet<usize>>,
}

impl StandIn {
    pub fn new(kind: Kind, name: &str, cause: Cause) -> Self {
        Self { kind, name: name.to_owned(), cause, instances: Vec::new(), ports: Vec::new() }
    }
}

impl StandIns {
    /// For another library of the same project.
    pub fn inherited(&self) -> Self {
        Self {
            are_allowed: self.are_allowed,
            shape_messages: self.shape_messages,
            ..Self::default()
        }
    }

    /// Logs a use, by the instance at `path` if it has one.
    pub fn record(&mut self, stand_in: StandIn, path: Option<&str>) {
        let key = (stand_in.kind, stand_in.name.to_ascii_uppercase(), stand_in.cause);
        let number = *self.numbers.entry(key).or_insert(self.known.len());
        match self.known.get_mut(number) {
            // A type without a file has the ports that its latest user gives it.
            Some(known) => known.ports = stand_in.ports,
            None => self.known.push(stand_in),
        }
        self.uses.push((number, path.map(str::to_owned)));
    }

    /// A point to ask [`since`](Self::since) about.
    pub fn mark(&self) -> usize {
        self.uses.len()
    }

    /// What has been used since `mark`, by kind and name.
    pub fn since(&self, mark: usize) -> Vec<StandIn> {
        let mut paths: BTreeMap<usize, BTreeSet<&String>> = BTreeMap::new();
        for (number, path) in &self.uses[mark..] {
            paths.entry(*number).or_default().extend(path);
        }
        let with_paths = |(number, paths): (usize, BTreeSet<&String>)| StandIn {
            instances: paths.into_iter().cloned().collect(),
            ..self.known[number].clone()
        };
        let mut list: Vec<StandIn> = paths.into_iter().map(with_paths).collect();
        list.sort_by(|first, second| (first.kind, &first.name).cmp(&(second.kind, &second.name)));
        list
    }

    /// Drops the uses since `mark`, which were made by code that is left out.
    pub fn forget(&mut self, mark: usize) {
        self.uses.truncate(mark);
    }

    /// Takes the uses since `mark` for those of the declaration at `owner`.
    pub fn remember(&mut self, owner: Span, mark: usize) {
        for (number, _) in &self.uses[mark..] {
            self.remembered.entry(owner).or_default().insert(*number);
        }
    }

    /// Logs the uses of the declaration at `owner` again.
    pub fn recall(&mut self, owner: Span) {
        if let Some(numbers) = self.remembered.get(&owner) {
            self.uses.extend(numbers.iter().map(|number| (*number, None)));
        }
    }

    /// Why the block type `file`, which is a stand-in, is one.
    pub fn cause_of(&self, file: &TypeFile) -> Cause {
        self.blocks.get(&file.name.span).map_or(Cause::NoFile, |(_, cause)| *cause)
    }

    /// Whether `fb_type` stands in for a type that is missing.
    pub fn lacks_file(&self, fb_type: &FbType) -> bool {
        fb_type.is_stand_in() && self.cause_of(&fb_type.file) == Cause::NoFile
    }

    /// Whether `ty` stands in for a missing data type.
    pub fn is_data_type(&self, ty: &Type) -> bool {
        let Type::Struct(structure) = ty else { return false };
        self.data_types.get(&structure.name.to_ascii_uppercase()) == Some(ty)
    }

    /// Whether `ty` is such a type, or has one inside it.
    pub fn is_within(&self, ty: &Type) -> bool {
        match ty {
            _ if self.data_types.is_empty() => false,
            Type::Array(array) => self.is_within(&array.element),
            Type::Struct(structure) => {
                self.is_data_type(ty)
                    || structure.members.iter().any(|member| self.is_within(&member.ty))
            }
            _ => false,
        }
    }

    /// Whether `file` stands in for a missing adapter type.
    pub fn is_adapter(&self, file: &Rc<TypeFile>) -> bool {
        self.adapters.get(&file.name.key()).is_some_and(|own| Rc::ptr_eq(own, file))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Block => "block",
            Self::Function => "function",
            Self::Adapter => "adapter",
            Self::DataType => "data type",
            Self::Constant => "constant",
        })
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::NoFile => "missing",
            Self::OnlyInterface => "only an interface",
            Self::ForeignLanguage => "in a foreign language",
            Self::DoesNotCompile => "does not compile",
            Self::NoVariable => "has no variable",
        })
    }
}

/// Its line in a list.
impl fmt::Display for StandIn {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} `{}` ({})", self.kind, self.name, self.cause)?;
        let (named, others) = self.instances.split_at(self.instances.len().min(MAX_NAMED));
        if !named.is_empty() {
            write!(out, ": {}", named.join(", "))?;
        }
        if !others.is_empty() {
            write!(out, " and {} more", others.len())?;
        }
        Ok(())
    }
}
