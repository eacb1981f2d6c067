//! `class C<> extern "file.core"`. Each instance has its own copy of the file's tasks and functions.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::ast::{Member, RoutineKind, Signature};
use super::typed::Type;
use super::world::{Callable, Meaning, Target, World};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Sources};
use crate::frontend::rtfm_core::ast::Item;
use crate::frontend::rtfm_core::{self, Callee, Embedded, Placement};
use crate::ir::program::Program;
use crate::ir::tree;
use crate::ir::typed_program::ParameterType;
use crate::ir::types;

pub fn path(file: &Name, sources: &Sources) -> PathBuf {
    sources.path(file.span.file).parent().unwrap_or(Path::new("")).join(&file.text)
}

/// For a type that the user wrote in Rust. `char` and `byte` are one type there.
fn type_in_rust(written: &str) -> Option<types::Type> {
    let ty = match written {
        "i32" => Type::Int,
        "u8" => Type::Byte,
        "bool" => Type::Bool,
        "rtfm_stdlib::ConstantText" => Type::String,
        "()" => Type::Void,
        _ => return None,
    };
    Some(ty.into())
}

impl World<'_> {
    pub(super) fn add_externs(&mut self, object: usize) {
        let class = self.objects[object].class;
        let declared =
            class.file.as_ref().map_or(Ok(HashMap::new()), |file| self.lower_file(object, file));
        for (name, member) in &class.members {
            let Member::Extern(signature) = member else { continue };
            let target = declared
                .as_ref()
                .map_err(|reported| *reported)
                .and_then(|declared| self.bind(object, name, signature, declared));
            let callable = |target| {
                Meaning::Callable(Callable {
                    object,
                    signature: signature.clone(),
                    target,
                    span: name.span,
                })
            };
            self.objects[object]
                .names
                .insert(&name.text, target.map_or_else(Meaning::Broken, callable));
        }
    }

    fn lower_file(&mut self, object: usize, name: &Name) -> Checked<HashMap<String, Callee>> {
        let path = path(name, self.sources);
        let file = self.sources.load(&path).or_else(|cause| {
            self.diagnostics
                .fail(Diagnostic { span: Some(name.span), ..Diagnostic::unreadable(&path, &cause) })
        })?;
        let (mut items, embedded) =
            rtfm_core::read_either(file, self.embedded, self.sources, self.diagnostics)?;
        let own = &self.objects[object];
        let module = match embedded {
            Embedded::C => {
                let is_new = self.extern_files.insert(file);
                items.retain(|item| is_new || !matches!(item, Item::Rust(_)));
                Program::ROOT
            }
            Embedded::Rust => rtfm_core::add_module(
                &own.class.name.text,
                tree::Item::ExternPrelude,
                &items,
                self.program,
            ),
        };
        let mut placement = Placement {
            part: Some((module, own.prefix.clone())),
            embedded,
            ..Placement::default()
        };
        for (name, member) in &own.class.members {
            match (member, own.names.get(name.text.as_str())) {
                (Member::Routine(routine), _)
                    if !matches!(routine.kind, RoutineKind::Method | RoutineKind::Task) => {}
                (
                    _,
                    Some(Meaning::Callable(Callable {
                        target: Target::Method { outer, .. }, ..
                    })),
                ) => placement.provided.push((name.text.clone(), *outer)),
                (_, Some(Meaning::Callable(Callable { target: Target::Task(task), .. }))) => {
                    placement.tasks.push((name.text.clone(), *task))
                }
                _ => {}
            }
        }
        Ok(rtfm_core::lower(&items, &placement, self.pin_names, self.program, self.diagnostics))
    }

    fn bind(
        &mut self,
        object: usize,
        name: &Name,
        signature: &Signature,
        declared: &HashMap<String, Callee>,
    ) -> Checked<Target> {
        // The original compiler looks for the second name.
        let Some(callee) = declared.get(&name.text).or(declared.get(&format!("{name}_local")))
        else {
            let error = Diagnostic::new(
                Code::Unknown,
                name.span,
                format!("the class has no extern file with a `Func` or a `Task` `{name}`"),
            );
            return self
                .diagnostics
                .fail(error.suggest(&name.text, declared.keys().map(String::as_str)));
        };
        if !self.has_signature(*callee, signature) {
            let span = match *callee {
                Callee::Task(id) => self.program.tasks[id].span,
                Callee::Function(id) => self.program.functions[id].span,
            };
            let error = Diagnostic::new(
                Code::Type,
                name.span,
                format!("`{name}` has other types in its file"),
            );
            return self.diagnostics.fail(
                error
                    .related(span, "declared here")
                    .help("give both the same parameters and result"),
            );
        }
        Ok(match *callee {
            Callee::Task(task) => Target::Task(task),
            Callee::Function(inner) => self.method(object, name, signature, inner, true),
        })
    }

    fn has_signature(&self, callee: Callee, signature: &Signature) -> bool {
        let parameters = self.program.parameters(callee.into()).iter().enumerate();
        let parameters = parameters.map(|(position, parameter)| {
            match self.program.parameter_types.get(&(callee.into(), position)) {
                Some(ParameterType::Value(ty)) => Some(ty.clone()),
                Some(_) => None,
                None => type_in_rust(&parameter.rust_type.text),
            }
        });
        let given: Vec<_> = parameters.chain([self.result_of(callee)]).collect();
        let wanted = signature.parameters.iter().chain([&signature.result]);
        given.len() == signature.parameters.len() + 1
            && given.iter().zip(wanted).all(|(given, wanted)| {
                given.as_ref().is_some_and(|given| given.is_held_like(&(*wanted).into()))
            })
    }

    /// `None` for a type that cOOre lacks.
    fn result_of(&self, callee: Callee) -> Option<types::Type> {
        let Callee::Function(id) = callee else { return Some(types::Type::Nothing) };
        let function = &self.program.functions[id];
        match (&function.result, &function.c_result) {
            (Some(in_rust), _) => type_in_rust(&in_rust.text),
            (None, Some(_)) => self.program.result_types.get(&id).cloned(),
            (None, None) => Some(types::Type::Nothing),
        }
    }
}
