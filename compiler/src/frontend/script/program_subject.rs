//! What a script can reach in an RTFM-core program: it fires ISRs, counts tasks, and reads and sets
//! resources that hold one number or truth value.

use std::collections::HashMap;

use super::scalars::{primitive, scalar};
use super::subject::{Observation, Subject, add_counter, count};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{Name, Snippet, Sources, Span};
use crate::ir::elementary::Elementary;
use crate::ir::field::Field;
use crate::ir::program::{ResourceId, Task, TaskId, TaskKind};
use crate::ir::tree::{Expression, Form, Scripting, Statement};
use crate::ir::typed_program::{Routine, TypedProgram};

pub(crate) struct ProgramSubject<'a> {
    program: &'a mut TypedProgram,
    field: Option<&'a Field>,
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    pub counters: HashMap<TaskId, ResourceId>,
}

impl<'a> ProgramSubject<'a> {
    pub fn new(
        program: &'a mut TypedProgram,
        field: Option<&'a Field>,
        sources: &'a Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self { program, field, sources, diagnostics, counters: HashMap::new() }
    }

    fn task(&mut self, path: &Name) -> Checked<TaskId> {
        let short = |name: &'_ str| name.trim_end_matches("_IRQHandler").to_owned();
        let found = self.program.tasks.iter().find(|(_, task)| {
            task.kind != TaskKind::Observer && short(&task.name) == short(&path.text)
        });
        found.map(|(id, _)| id).ok_or_else(|| {
            let error = Diagnostic::new(
                Code::Script,
                path.span,
                format!("there is no ISR or task `{path}`"),
            );
            let tasks = self.program.tasks.values().map(|task| task.name.as_str());
            let error = if self.has(path) {
                error.help(format!("it is a resource: write `set {path} 1` or `expect {path} 1`"))
            } else {
                error.suggest(&path.text, tasks)
            };
            self.diagnostics.error(error)
        })
    }

    /// The resources that have data.
    fn with_data(&self) -> impl Iterator<Item = (ResourceId, &str)> {
        let resources = self.program.resources.iter();
        let with_data = resources
            .filter(|(id, own)| own.data.is_some() || self.program.storage.contains_key(id));
        with_data.map(|(id, resource)| (id, resource.name.as_str()))
    }

    fn resource(&mut self, path: &Name) -> Checked<ResourceId> {
        if let Some((id, _)) = self.with_data().find(|(_, name)| *name == path.text) {
            return Ok(id);
        }
        let message = format!("there is no resource `{path}` that has data");
        let error = Diagnostic::new(Code::Script, path.span, message);
        let error = if self.program.tasks.values().any(|task| task.name == path.text) {
            error.help(format!("it is a task: write `fire {path}` or `expect {path} fired 1`"))
        } else {
            error.suggest(&path.text, self.with_data().map(|(_, name)| name))
        };
        self.diagnostics.fail(error)
    }

    /// The resource, its data in a claim, and the type that the data is read as.
    fn scalar_data(&mut self, path: &Name) -> Checked<(ResourceId, Expression, Elementary)> {
        let resource = self.resource(path)?;
        let found = match &self.program.resources[resource].data {
            Some(data) => {
                let written = data.rust_type.text.trim();
                if let Some(ty) = primitive(written) {
                    let form = Form::Referent(data.binding.as_str().into());
                    return Ok((resource, Expression { ty: ty.into(), form }, ty));
                }
                format!("`{written}`")
            }
            None => "an object".to_owned(),
        };
        let message =
            format!("a script can only reach a number or a `bool`, and `{path}` is {found}");
        self.diagnostics.fail(Diagnostic::new(Code::Script, path.span, message))
    }
}

/// What runs whenever the task does. One that is sent with a handle has a twin, and both only call
/// the function that has their statements.
fn routine_of(id: TaskId, program: &TypedProgram) -> Routine {
    let task = &program.tasks[id];
    let is_same = |other: &&Task| other.span == task.span && other.name == task.name;
    let has_twin = program.tasks.values().filter(is_same).count() > 1;
    match program.body(id) {
        [Statement::Call { function, .. }] if has_twin => Routine::Function(*function),
        _ => Routine::Task(id),
    }
}

impl Subject for ProgramSubject<'_> {
    fn program(&mut self) -> &mut TypedProgram {
        self.program
    }

    fn field(&self) -> Option<&Field> {
        self.field
    }

    fn place(&self, span: Span) -> String {
        self.sources.place(span)
    }

    fn diagnostics(&mut self) -> &mut Diagnostics {
        self.diagnostics
    }

    fn has(&self, path: &Name) -> bool {
        self.with_data().any(|(_, name)| name == path.text)
    }

    fn fire(&mut self, path: &Name) -> Checked<TaskId> {
        let id = self.task(path)?;
        let task = &self.program.tasks[id];
        if !task.parameters.is_empty() || matches!(task.kind, TaskKind::Reset | TaskKind::Idle) {
            return self.diagnostics.fail(Diagnostic::new(
                Code::Script,
                path.span,
                "only an ISR, or a task without parameters, can be fired",
            ));
        }
        Ok(id)
    }

    fn counter(&mut self, path: &Name) -> Checked<ResourceId> {
        let task = self.task(path)?;
        if let Some(counter) = self.counters.get(&task) {
            return Ok(*counter);
        }
        let counter = add_counter(self.program, path);
        self.counters.insert(task, counter);
        let routine = routine_of(task, self.program);
        let body = self.program.body_mut(routine);
        let grants = body.iter().take_while(|first| matches!(first, Statement::Grant(_))).count();
        body.insert(grants, count(counter, path.span));
        Ok(counter)
    }

    fn set(&mut self, path: &Name, value: &Snippet) -> Checked<Vec<Statement>> {
        let (resource, place, ty) = self.scalar_data(path)?;
        let value = Expression::constant(ty, scalar(value, ty, self.diagnostics)?);
        let value = Expression::operation(ty, Scripting::ToUserType, [value]);
        Ok(vec![Statement::claim(resource, path.span, vec![Statement::Assign { place, value }])])
    }

    fn read(&mut self, path: &Name, expected: Option<&Snippet>) -> Checked<Observation> {
        let (resource, data, ty) = self.scalar_data(path)?;
        let expected = expected.map(|text| scalar(text, ty, self.diagnostics)).transpose()?;
        let value = Expression::operation(ty, Scripting::FromUserType, [data]);
        Ok(Observation::literal(vec![resource], value, expected))
    }
}
