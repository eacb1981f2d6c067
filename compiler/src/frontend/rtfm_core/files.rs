//! From a `.core` file to its items, and to a whole program.

use std::collections::{HashMap, HashSet};

use super::includes::Includer;
use super::language::{self, Embedded};
use super::lower::{Callee, Placement, lower};
use super::{ast, c, locks, meanings};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Name, Sources, Span};
use crate::config::pins::PinNames;
use crate::ir::field::{Field, Io};
use crate::ir::peripherals::Peripherals;
use crate::ir::program::{Program, Repeat, Statement};
use crate::ir::typed_program::TypedProgram;

/// The items of a file, with those of the files that it includes in their place.
pub fn read(
    file: FileId,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Vec<ast::Item>> {
    let errors_before = diagnostics.mark();
    let (items, _) = Includer::read(file, sources, diagnostics);
    meanings::declare(&items, diagnostics);
    diagnostics.since(errors_before).map(|()| items)
}

/// The same, in the language that is given or else recognised.
pub fn read_either(
    file: FileId,
    given: Option<Embedded>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<(Vec<ast::Item>, Embedded)> {
    let items = read(file, sources, diagnostics)?;
    Ok(match given.map_or_else(|| language::recognise(&items, diagnostics), Ok)? {
        Embedded::C => (c::include_headers(items, sources, diagnostics), Embedded::C),
        Embedded::Rust => (items, Embedded::Rust),
    })
}

/// The other files that this one includes, directly or not.
pub fn included(file: FileId, sources: &mut Sources) -> HashSet<FileId> {
    let (_, mut files) = Includer::read(file, sources, &mut Diagnostics::default());
    files.remove(&file);
    files
}

/// A whole program from one `.core` file.
pub(crate) fn compile(
    file: FileId,
    io: Option<Io>,
    embedded: Option<Embedded>,
    pin_names: &PinNames,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<(TypedProgram, Peripherals)> {
    diagnostics.forget_meanings();
    let (items, embedded) = read_either(file, embedded, sources, diagnostics)?;
    let name = sources.path(file).file_stem().unwrap_or_default().to_string_lossy();
    let mut program = TypedProgram::new(Program::new(&name, Span::new(file, 0..0)));
    let mut field = io.map(|io| Field::new(io, Vec::new(), &mut program));
    let provided = field.iter().flat_map(|field| field.event_sources(&mut program)).collect();
    let placement = Placement {
        provided,
        resource: field.as_ref().map(|field| field.image),
        embedded,
        ..Placement::default()
    };
    let image = placement.resource.map(|id| &program.resources[id]);
    locks::check(&items, image.map(|image| (image.name.as_str(), image.span)), diagnostics);
    let errors_before = diagnostics.mark();
    let callees = lower(&items, &placement, pin_names, &mut program, diagnostics);
    // A statement that was not understood may be the one that starts a task.
    if diagnostics.errors_since(errors_before).any(|error| error.code == Code::Syntax) {
        diagnostics.since(errors_before)?;
    }
    if let Some(field) = &mut field {
        let mut call = |name: &Name| call_from_field(name, &callees, &program, diagnostics);
        field.compute.extend(field.io.compute.as_ref().and_then(&mut call));
        field.on_event.extend(field.io.on_event.as_ref().and_then(&mut call));
    }
    c::add_library(&mut program);
    Ok((program, Peripherals { field, ..Peripherals::default() }))
}

/// Of a function that the field I/O names.
fn call_from_field(
    name: &Name,
    callees: &HashMap<String, Callee>,
    program: &Program,
    diagnostics: &mut Diagnostics,
) -> Option<Statement> {
    if let Some(Callee::Function(id)) = callees.get(&name.text)
        && program.functions[*id].parameters.is_empty()
    {
        return Some(Statement::call(*id, Repeat::MAYBE, name.span));
    }
    let error =
        Diagnostic::new(Code::Field, name.span, format!("the program has no `Func {name}()`"));
    diagnostics.push(error.suggest(&name.text, callees.keys().map(String::as_str)));
    None
}
