//! The RTFM-cOOre front end. Each object becomes a resource, and has its own copy of its class's code.

mod ast;
mod body;
mod built_ins;
mod calls;
mod expressions;
mod externs;
mod formats;
mod objects;
mod parse;
mod routines;
mod statements;
mod typed;
mod world;

use std::collections::{HashMap, HashSet};

use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Sources, Span};
use crate::config::pins::PinNames;
use crate::frontend::rtfm_core::{self, Embedded};
use crate::ir::program::Program;
use crate::ir::tree::Item;
use crate::ir::typed_program::TypedProgram;
use world::World;

/// `embedded` is for the files of `extern` classes.
pub(crate) fn compile(
    file: FileId,
    embedded: Option<Embedded>,
    pin_names: &PinNames,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<TypedProgram> {
    let mark = diagnostics.mark();
    let parsed = parse::parse(file, &sources.text(file), diagnostics);
    diagnostics.since(mark)?;
    let mut classes = HashMap::new();
    for class in &parsed {
        if let Some(first) = classes.insert(class.name.text.as_str(), class) {
            diagnostics.push(world::duplicate(&class.name, first.name.span));
        }
    }
    let name = sources.path(file).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let whole = Span::new(file, 0..0);
    let root = classes.get("Root").copied();
    match root {
        None => diagnostics.push(
            Diagnostic::new(Code::Unknown, whole, "there is no class `Root`")
                .help("objects are made from `class Root<> { .. }`"),
        ),
        Some(root) if !root.parameters.is_empty() => diagnostics.push(Diagnostic::new(
            Code::Arguments,
            root.name.span,
            "`Root` can have no parameters",
        )),
        Some(_) => {}
    }
    // A class that has no instance is checked in a program of its own.
    let mut made = HashSet::new();
    let mut kept = None;
    for class in root.into_iter().chain(&parsed) {
        if !made.contains(class.name.text.as_str()) {
            let mut program = new_program(&name, whole);
            made.extend(
                World::new(&classes, embedded, pin_names, &mut program, sources, diagnostics)
                    .make(class),
            );
            kept.get_or_insert(program);
        }
    }
    let mut program = kept.unwrap_or_else(|| new_program(&name, whole));
    rtfm_core::c::add_library(&mut program);
    diagnostics.since(mark).map(|()| program)
}

fn new_program(name: &str, whole: Span) -> TypedProgram {
    let mut program = TypedProgram::new(Program::new(name, whole));
    program.declare(Program::ROOT, Item::Prelude);
    program
}

/// The files of its `extern` classes.
pub fn included(file: FileId, sources: &mut Sources) -> HashSet<FileId> {
    let classes = parse::parse(file, &sources.text(file), &mut Diagnostics::default());
    let named = classes.iter().filter_map(|class| class.file.as_ref());
    named.filter_map(|name| sources.load(&externs::path(name, sources)).ok()).collect()
}
