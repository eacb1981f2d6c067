//! Makes what stands in for a block, a function, a data type or a constant.
//!
//! A block's stand-in is a type of the same interface whose body is a list of handlers, as a
//! built-in block's is, so all later phases compile it like any other.

use std::rc::Rc;

use super::Library;
use super::lookup::last_part;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{FileId, Name, Snippet};
use crate::frontend::iec61499::read;
use crate::frontend::iec61499::read::model::{Body, Definition, Interface, Internals, TypeFile};
use crate::frontend::iec61499::types::stand_ins::{Cause, HINT, Kind, StandIn};
use crate::frontend::st::parse::Parsed;
use crate::frontend::st::{Declared, FunctionSource, Generic};
use crate::ir::elementary::Elementary;
use crate::ir::tree::Expression;
use crate::ir::types::Type;
use crate::ir::value::Value;

/// A missing duration, in nanoseconds. With 0, a timer that is given it would never let time pass.
const DURATION: i128 = 1_000_000_000;

/// A missing size. It holds most values that are written for it, and three dimensions still fit.
const SIZE: i128 = 64;

/// The point before something that may fail, to which [`Library::excuse`] can go back.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    errors: usize,
    missing: usize,
    declined: usize,
    pub uses: usize,
}

/// A block type that has `interface` and no code.
fn without_code(name: &Name, package: &str, mut interface: Interface) -> TypeFile {
    interface.associate_loose_data();
    let body = Body::Handlers(Internals::default(), Vec::new());
    let file = TypeFile::new(name.clone(), Definition::Block(interface, body));
    TypeFile { package: package.to_owned(), ..file }
}

fn warning_for(error: Diagnostic) -> Diagnostic {
    let code = Code::UnusableBody;
    let help = Some(error.advice().to_owned());
    let note =
        format!("this is {} without `--stand-ins`, so the body is left out", error.code.id());
    let mut warning = Diagnostic { code, severity: code.severity(), help, ..error };
    warning.notes.retain(|note| note != HINT);
    warning.note(note)
}

impl Library<'_> {
    pub(crate) fn attempt(&self) -> Attempt {
        Attempt {
            errors: self.diagnostics.mark(),
            missing: self.missing.len(),
            declined: self.stand_ins.declined,
            uses: self.stand_ins.mark(),
        }
    }

    /// Whether the body that has been checked since `attempt` needs a stand-in and may have one.
    /// Its errors are then warnings.
    pub(crate) fn excuse(&mut self, attempt: Attempt) -> bool {
        if self.diagnostics.since(attempt.errors).is_ok() {
            return false;
        }
        if !self.stand_ins.are_allowed {
            self.diagnostics.annotate(attempt.errors, HINT);
            return false;
        }
        for error in self.withdraw(attempt) {
            self.diagnostics.push(warning_for(error));
        }
        self.stand_ins.forget(attempt.uses);
        true
    }

    fn withdraw(&mut self, attempt: Attempt) -> Vec<Diagnostic> {
        self.missing.truncate(attempt.missing);
        self.diagnostics.withdraw(attempt.errors)
    }

    /// The type that stands in for the block type `file`.
    pub(crate) fn stand_in_for(&mut self, file: &TypeFile, cause: Cause) -> Rc<TypeFile> {
        let make = || {
            let interface = match &file.definition {
                Definition::Block(interface, _) => interface.clone(),
                _ => Interface::default(),
            };
            let made = without_code(&file.name, &file.package, interface);
            (Rc::new(TypeFile { imports: file.imports.clone(), ..made }), cause)
        };
        Rc::clone(&self.stand_ins.blocks.entry(file.name.span).or_insert_with(make).0)
    }

    /// The stand-in for a block type that has no body, or none in Structured Text.
    pub(crate) fn stand_in_for_bodiless(&mut self, file: &TypeFile) -> Option<Rc<TypeFile>> {
        if !self.stand_ins.are_allowed || !self.lacks_behaviour(file) {
            return None;
        }
        let cause = match file.body() {
            Some(Body::Foreign(..)) => Cause::ForeignLanguage,
            _ => Cause::OnlyInterface,
        };
        Some(self.stand_in_for(file, cause))
    }

    /// The stand-in for a block type that has no file, with the ports that its users show.
    pub(crate) fn stand_in_named(&self, name: &Name, interface: Interface) -> Option<Rc<TypeFile>> {
        let (package, short) = name.text.rsplit_once("::").unwrap_or(("", &name.text));
        let name = Name { text: short.to_owned(), span: name.span };
        self.stand_ins.are_allowed.then(|| Rc::new(without_code(&name, package, interface)))
    }

    /// The stand-in for a `STRUCT_MUX` or a `STRUCT_DEMUX` whose struct is missing, and with it
    /// the block's ports.
    pub(crate) fn stand_in_for_struct_block(
        &mut self,
        file: &TypeFile,
        data_type: &Snippet,
    ) -> Option<Rc<TypeFile>> {
        let is_struct_block =
            self.sources.is_built_in(file.name.span.file) && file.name.text.starts_with("STRUCT_");
        let ty = data_type.name();
        if !self.stand_ins.are_allowed || !is_struct_block || self.find(&ty, &["dtp"]).is_some() {
            return None;
        }
        let text = format!("{}_{}", file.name, last_part(&ty.text));
        self.stand_in_named(&Name { text, span: ty.span }, Interface::default())
    }

    /// For a file that cannot be read because of `error`: its stand-in and a warning, if the error
    /// is in its Structured Text.
    pub(super) fn stand_in_for_unparsed(
        &mut self,
        id: FileId,
        error: Diagnostic,
    ) -> Parsed<(Rc<TypeFile>, Vec<Diagnostic>)> {
        let interface = (error.code == Code::Syntax)
            .then(|| read::without_algorithms(id, &self.sources.text(id)))
            .flatten();
        match interface {
            Some(file) if self.stand_ins.are_allowed => {
                Ok((self.stand_in_for(&file, Cause::DoesNotCompile), vec![warning_for(error)]))
            }
            Some(_) => Err(error.note(HINT).into()),
            None => Err(error.into()),
        }
    }

    /// For a function whose file has no Structured Text that can be read.
    pub(super) fn stand_in_function(&mut self, file: &TypeFile) -> Option<Rc<FunctionSource>> {
        let (interface, cause) = match &file.definition {
            _ if !self.stand_ins.are_allowed => return None,
            Definition::Block(interface, Body::Foreign(..)) => (interface, Cause::ForeignLanguage),
            Definition::Block(interface, Body::Handlers(..)) => (interface, Cause::DoesNotCompile),
            _ => return None,
        };
        let function = read::empty_function(&file.name, interface).ok()?;
        let stand_in = StandIn::new(Kind::Function, &file.full_name(), cause);
        self.stand_ins.record(stand_in, None);
        Some(Rc::new(function))
    }

    /// `function`, which does not compile, with its parameters and nothing else.
    pub(super) fn emptied(&mut self, function: &FunctionSource) -> FunctionSource {
        let name = function.name.clone();
        self.stand_ins.functions.insert(name.span);
        let stand_in = StandIn::new(Kind::Function, &name.text, Cause::DoesNotCompile);
        self.stand_ins.record(stand_in, None);
        let mut routine = function.routine.clone();
        routine.body.clear();
        routine.declarations.retain(|declared| declared.section.role().is_some());
        FunctionSource { name, routine }
    }

    /// Says on the `error` for a missing `name` that the flag would lift it, if it would.
    pub(super) fn hint_at_stand_ins(&self, error: Diagnostic, name: &Name) -> Diagnostic {
        let is_in_model = self.by_id.contains_key(&name.span.file);
        if is_in_model && !self.stand_ins.are_allowed { error.note(HINT) } else { error }
    }

    /// Logs that `name` is missing, if something may stand in for it. Nothing may for a name in a
    /// script, where a slip would make an `expect` hold.
    pub(super) fn record_missing(&mut self, kind: Kind, name: &Name) -> Option<()> {
        if !self.by_id.contains_key(&name.span.file) {
            return None;
        }
        if !self.stand_ins.are_allowed {
            self.stand_ins.declined += 1;
            return None;
        }
        self.stand_ins.record(StandIn::new(kind, &name.text, Cause::NoFile), None);
        Some(())
    }

    /// A struct without members.
    pub(super) fn stand_in_data_type(&mut self, name: &Name) -> Option<Declared> {
        self.record_missing(Kind::DataType, name)?;
        let short = Name { text: last_part(&name.text).to_owned(), span: name.span };
        if !self.stand_ins.data_types.contains_key(&short.key()) {
            let ty = self.structure(&short, &[]).ok()?;
            self.stand_ins.data_types.insert(short.key(), ty);
        }
        Some(self.stand_ins.data_types[&short.key()].clone().into())
    }

    /// The default of the type that is wanted.
    pub(super) fn stand_in_constant(
        &mut self,
        name: &Name,
        wanted: Option<&Type>,
    ) -> Option<Expression> {
        self.record_missing(Kind::Constant, name)?;
        Some(match wanted.filter(|ty| ty.is_data() && !ty.is_untyped()) {
            Some(ty) => Expression::constant(ty.clone(), unknown_value(ty)),
            None if self.stand_ins.is_sizing => {
                Expression::constant(Type::AnyInt, Value::Int(SIZE))
            }
            None => Expression::constant(Type::AnyInt, Value::Int(0)),
        })
    }

    /// Says that the flag would lift the errors since `attempt`, if they are for a missing name.
    fn hint_at_constant(&mut self, attempt: Attempt) {
        if self.stand_ins.declined > attempt.declined {
            self.diagnostics.annotate(attempt.errors, HINT);
        }
    }

    /// A parameter or an initial value. One that cannot be worked out for want of a constant or a
    /// data type is the default of `ty`.
    pub(crate) fn value_or_default(&mut self, text: &Snippet, ty: &Type) -> Checked<Value> {
        let attempt = self.attempt();
        let value = self.value(text, ty);
        self.hint_at_constant(attempt);
        if value.is_err() && (self.stand_ins.mark() > attempt.uses || self.stand_ins.is_within(ty))
        {
            self.withdraw(attempt);
            return Ok(unknown_value(ty));
        }
        value
    }

    /// The same for a generic port. On a block that stands in, whose port may really be of any
    /// type, text that has no type by itself is a string.
    pub(crate) fn generic_value_or_default(
        &mut self,
        text: &Snippet,
        generic: &Generic,
        is_on_stand_in: bool,
    ) -> Checked<Expression> {
        let attempt = self.attempt();
        let capacity = self.project.string_capacity;
        let value = match generic {
            Generic::OpenArray { element, dimensions } => {
                self.open_array_value(text, element, *dimensions)
            }
            Generic::Family(_) => self.generic_value(text),
        };
        self.hint_at_constant(attempt);
        let fits = value.as_ref().is_ok_and(|value| generic.bind(&value.ty, capacity).is_some());
        if !fits
            && self.stand_ins.mark() > attempt.uses
            && let Some(ty) = generic.fallback(capacity)
        {
            self.withdraw(attempt);
            return Ok(Expression::constant(ty.clone(), unknown_value(&ty)));
        }
        if value.is_err() && is_on_stand_in {
            self.withdraw(attempt);
            let units: Vec<u16> = text.text.encode_utf16().take(capacity.into()).collect();
            let ty = Type::Text { wide: !text.text.is_ascii(), capacity };
            return Ok(Expression::constant(ty, Value::Text(units.into())));
        }
        value
    }
}

fn unknown_value(ty: &Type) -> Value {
    match ty.elementary() {
        Some(Elementary::Time | Elementary::Ltime) => Value::Int(DURATION),
        _ => ty.initial_value(),
    }
}
