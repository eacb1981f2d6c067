//! Checks the reactions of a block that has no chart: a built-in one, or a function used as a block.

use super::answers;
use super::draft::Draft;
use crate::base::source::Name;
use crate::frontend::iec61499::read::model::{Body, Internals};
use crate::frontend::iec61499::types::block::{DataPort, FbType, Reaction};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::Checker;
use crate::frontend::st::ast::{Argument, Expression, Form, Statement};
use crate::ir::tree::{Handler, HandlerArgument};
use crate::ir::types::{Native, Role};

/// The name of the handler that answers the edges of a block's pin.
const EDGE: &str = "EDGE";

impl Draft<'_> {
    pub(super) fn handlers(
        &mut self,
        internals: &Internals,
        library: &mut Library<'_>,
    ) -> Vec<Handler> {
        let derived = derived_handler(self.fb_type).unwrap_or_default();
        let answers = answers::handlers(self.fb_type, library);
        let mut handlers = Vec::new();
        for (name, reaction) in self.triggers(internals) {
            let written = internals.routines.iter().find(|(routine, _)| routine.name.is(&name));
            let unwritten = answers.get(&name).unwrap_or(&derived);
            let statements = written.map_or(unwritten, |(routine, _)| &routine.routine.body);
            handlers.push(self.handler(&name, reaction, statements, library));
        }
        handlers
    }

    /// All that the block reacts to: the name of each, and a reaction that says only what it is.
    fn triggers(&self, internals: &Internals) -> Vec<(String, Reaction)> {
        let mut triggers = Vec::new();
        for (index, event) in self.fb_type.ports.inputs() {
            triggers
                .push((event.name.clone(), Reaction { event: Some(index), ..Reaction::default() }));
        }
        let variables = &self.scope.variables;
        for index in self.timers() {
            let reaction = Reaction { timer: Some(index), ..Reaction::default() };
            triggers.push((variables[index].name.clone(), reaction));
        }
        if internals.routines.iter().any(|(routine, _)| routine.name.is(EDGE)) {
            triggers.push((EDGE.to_owned(), Reaction::default()));
        }
        for index in self.links() {
            let reaction = Reaction { link: Some(index), ..Reaction::default() };
            triggers.push((variables[index].name.clone(), reaction));
        }
        triggers
    }

    fn timers(&self) -> impl Iterator<Item = usize> {
        let variables = &self.scope.variables;
        (0..variables.len()).filter(|index| variables[*index].ty.native() == Some(Native::Timer))
    }

    fn links(&self) -> impl Iterator<Item = usize> {
        let variables = &self.scope.variables;
        (0..variables.len()).filter(|index| variables[*index].ty.link_role().is_some())
    }

    /// Checks `statements`, and records what they do in `reaction`.
    fn handler(
        &mut self,
        name: &str,
        mut reaction: Reaction,
        statements: &[Statement],
        library: &mut Library<'_>,
    ) -> Handler {
        let mut checker = Checker::new(library, &mut self.scope);
        let body = checker.statements(statements);
        let usage = checker.usage;

        let is_certain = |event: &usize| {
            let name = &self.fb_type.ports.events[*event].name;
            statements.iter().filter_map(emitted).any(|emitted| emitted.is(name))
        };
        reaction.always_emits = !usage.emits.is_empty() && usage.emits.iter().all(is_certain);
        reaction.emits = usage.emits.iter().map(|event| (*event, Some(1))).collect();
        reaction.sets_timers =
            self.timers().filter(|timer| usage.writes.contains_key(timer)).collect();
        reaction.takes_baseline = usage.needs_baseline || reaction.timer.is_some();
        reaction.together = usage.together;
        reaction.method = self.reaction_identifier(name);

        let argument = if reaction.takes_baseline {
            Some(HandlerArgument::Baseline)
        } else if self.links().next().is_some() {
            Some(HandlerArgument::Hub)
        } else {
            None
        };
        let handler = Handler {
            origin: self.origin_of_part(name, self.fb_type.file.name.span, library),
            identifier: reaction.method.clone(),
            argument,
            timer: reaction.timer.map(|timer| self.scope.variables[timer].identifier().to_owned()),
            body,
        };
        self.reactions.push(reaction);
        handler
    }
}

/// The statements that follow from the ports alone. The function's result, and a struct block's
/// struct, are the variable with the empty name.
fn derived_handler(fb_type: &FbType) -> Option<Vec<Statement>> {
    let span = fb_type.file.name.span;
    let name = |text: &str| Name { text: text.to_owned(), span };
    let variable = |text: &str| Expression { form: Form::Name(name(text)), span };
    let call = |callee: &str, arguments| Expression {
        form: Form::Call(variable(callee).into(), arguments),
        span,
    };
    let mut body = match fb_type.file.body()? {
        Body::Function(function) => {
            let parameters = fb_type.ports.data.iter().filter(|port| !port.name.is_empty());
            let arguments = parameters.map(|port| Argument {
                name: Some(name(&port.name)),
                value: variable(&port.name),
                output: (port.role == Role::Output).then_some(false),
            });
            let call = call(&function.name.text, arguments.collect());
            vec![if function.routine.result.is_some() {
                Statement::Assign(variable(""), call)
            } else {
                Statement::Call(call)
            }]
        }
        _ if fb_type.is_struct_block() => {
            let copy = |port: &DataPort| {
                let own = variable(&port.name);
                let member =
                    Expression { form: Form::Member(variable("").into(), name(&port.name)), span };
                if port.role == Role::Input {
                    Statement::Assign(member, own)
                } else {
                    Statement::Assign(own, member)
                }
            };
            fb_type.ports.data[1..].iter().map(copy).collect()
        }
        _ => return None,
    };
    body.push(Statement::Call(call(
        "EMIT",
        vec![Argument { name: None, value: variable("CNF"), output: None }],
    )));
    Some(body)
}

/// The event of a plain `EMIT`.
fn emitted(statement: &Statement) -> Option<&Name> {
    let Statement::Call(Expression { form: Form::Call(callee, arguments), .. }) = statement else {
        return None;
    };
    match (&callee.form, &arguments.first()?.value.form) {
        (Form::Name(name), Form::Name(event)) if name.is("EMIT") => Some(event),
        _ => None,
    }
}
