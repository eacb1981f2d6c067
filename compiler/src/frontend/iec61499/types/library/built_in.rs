//! Parses the filled-in template of a built-in type into the model that a file would give.

use std::rc::Rc;

use pest::Parser;
use pest::iterators::Pair;

use super::templates::{Expansion, Grammar, Rule};
use crate::base::diagnostics::syntax_error;
use crate::base::source::{Name, Snippet, Sources, Span};
use crate::frontend::iec61499::read::function_interface;
use crate::frontend::iec61499::read::model::{
    Adapter, Body, Definition, Event, Initial, Interface, Internals, TimingInputs, TypeFile,
    Variable,
};
use crate::frontend::iec61499::read::timing::Timing;
use crate::frontend::st::FunctionSource;
use crate::frontend::st::ast::TypeSpec;
use crate::frontend::st::parse::{self, Parsed};
use crate::ir::types::Role;

pub fn read(Expansion { kind, name, text }: Expansion, sources: &mut Sources) -> Parsed<TypeFile> {
    let packaged = text.trim_start().strip_prefix("PACKAGE ").and_then(|rest| rest.split_once(';'));
    let (package, text) = packaged.unwrap_or(("", &text));
    let text = if matches!(kind, "BLOCK" | "ADAPTER") {
        text.to_owned()
    } else {
        format!("{kind} {name} {text}\nEND_{kind}")
    };
    let file = sources.add_built_in(&name, &text);
    let source = Snippet::standing_for(&text, Span::new(file, 0..text.len()));
    let name = Name { text: name, span: Span::new(file, 0..0) };
    let definition = match kind {
        "GLOBALCONSTANTS" => Definition::Constants(parse::constants(&source)?.declarations),
        "FUNCTION" => {
            let function =
                Rc::new(FunctionSource { name: name.clone(), routine: parse::routine(&source)? });
            Definition::Block(function_interface(&function), Body::Function(function))
        }
        _ => match Reader(&source).block()? {
            (interface, _) if kind == "ADAPTER" => Definition::Adapter(interface),
            (interface, body) => Definition::Block(interface, body),
        },
    };
    Ok(TypeFile { package: package.to_owned(), ..TypeFile::new(name, definition) })
}

struct Reader<'a>(&'a Snippet);

impl Reader<'_> {
    fn snippet(&self, pair: &Pair<'_, Rule>) -> Snippet {
        self.0.slice(pair.as_span().start()..pair.as_span().end())
    }

    fn names(&self, pairs: &[Pair<'_, Rule>]) -> Vec<Name> {
        pairs.iter().map(|pair| self.snippet(pair).name()).collect()
    }

    fn block(&self) -> Parsed<(Interface, Body)> {
        let parsed = Grammar::parse(Rule::block, &self.0.text).map_err(|error| {
            syntax_error(&error, &self.0.text, |range| self.0.locate(range), |_| None)
        })?;
        let mut interface = Interface::default();
        let mut internals = Internals::default();
        let mut timed = Vec::new();
        for line in parsed.flat_map(Pair::into_inner) {
            let rule = line.as_rule();
            let parts: Vec<_> = line.into_inner().collect();
            match (rule, &parts[..]) {
                (Rule::events, [inputs, outputs]) => {
                    interface.inputs = self.events(inputs);
                    interface.outputs = self.events(outputs);
                }
                (Rule::data, [inputs, outputs]) => {
                    for (role, list) in [(Role::Input, inputs), (Role::Output, outputs)] {
                        interface.data.extend(
                            self.variables(list)?.into_iter().map(|variable| (role, variable)),
                        );
                    }
                }
                (Rule::in_out, [list]) => {
                    let variables = self.variables(list)?.into_iter();
                    interface.data.extend(variables.map(|variable| (Role::InOut, variable)));
                }
                (Rule::internal, [list]) => internals.variables.extend(self.variables(list)?),
                (Rule::socket, [name, ty]) => {
                    interface.adapters.push(Adapter {
                        name: self.snippet(name).name(),
                        ty: self.snippet(ty).name(),
                        is_plug: false,
                        parameters: Vec::new(),
                    });
                }
                (Rule::timer | Rule::chain, [subject, inputs @ ..]) => {
                    let subject = self.snippet(subject).name();
                    let mut inputs = self.names(inputs).into_iter();
                    let delay = if rule == Rule::timer { inputs.next() } else { None };
                    let spec = TypeSpec::Named {
                        name: Name { text: "Timer".into(), span: subject.span },
                        capacity: None,
                    };
                    if delay.is_some() {
                        internals.variables.push(Variable {
                            name: subject.clone(),
                            spec,
                            initial: None,
                        });
                    }
                    timed.push(TimingInputs {
                        subject,
                        delay,
                        deadline: inputs.next(),
                        wcet: inputs.next(),
                        min: inputs.next(),
                    });
                }
                (Rule::handler, [events @ .., code]) => {
                    let routine = parse::routine(&self.snippet(code))?;
                    let handlers = self
                        .names(events)
                        .into_iter()
                        .map(|name| Rc::new(FunctionSource { name, routine: routine.clone() }));
                    internals.routines.extend(handlers.map(|handler| (handler, Timing::default())));
                }
                _ => {}
            }
        }
        Ok((interface, Body::Handlers(internals, timed)))
    }

    fn events(&self, list: &Pair<'_, Rule>) -> Vec<Event> {
        let event = |event: Pair<'_, Rule>| {
            let mut with = self.names(&event.into_inner().collect::<Vec<_>>());
            Event { name: with.remove(0), with, timing: Timing::default() }
        };
        list.clone().into_inner().map(event).collect()
    }

    fn variables(&self, list: &Pair<'_, Rule>) -> Parsed<Vec<Variable>> {
        let mut variables = Vec::new();
        for group in list.clone().into_inner() {
            let (names, texts): (Vec<_>, Vec<_>) =
                group.into_inner().partition(|part| part.as_rule() == Rule::word);
            let spec = parse::type_spec(&self.snippet(&texts[0]), None)?;
            let initial = texts.get(1).map(|text| Initial::Text(self.snippet(text).trimmed()));
            variables.extend(self.names(&names).into_iter().map(|name| Variable {
                name,
                spec: spec.clone(),
                initial: initial.clone(),
            }));
        }
        Ok(variables)
    }
}
