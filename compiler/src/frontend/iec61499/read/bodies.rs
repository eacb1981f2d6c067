//! Reads what is inside a block or a function. A simple block is given the chart that it stands for.

use std::rc::Rc;

use super::answers::Answer;
use super::declarations::{declaration, variables};
use super::model::{
    Action, Body, Chart, Definition, Event, Initial, Interface, Internals, State, Transition,
    Variable,
};
use super::timing::{Subject, Timing};
use super::xml::Element;
use super::{interfaces, networks};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::{Name, Snippet};
use crate::frontend::st::FunctionSource;
use crate::frontend::st::ast::{Routine, Section};
use crate::frontend::st::parse::{self, Parsed};
use crate::ir::types::Role;

pub fn body(root: &Element, interface: &Interface) -> Parsed<Body> {
    if root.is("SubAppType") {
        return Ok(Body::SubApplication(networks::network(root)?.unwrap_or_default()));
    }
    let Some(element) = root.child("BasicFB").or(root.child("SimpleFB")) else {
        return Ok(networks::network(root)?.map_or(Body::None, Body::Composite));
    };
    let mut internals = Internals {
        variables: variables(element.listed(&["InternalVars"]))?,
        constants: variables(element.listed(&["InternalConstVars"]))?,
        routines: Vec::new(),
    };
    for routine in
        element.children.iter().filter(|child| child.is("Algorithm") || child.is("Method"))
    {
        let name = routine.name()?;
        if let Some(foreign) = foreign(routine, &name) {
            return Ok(foreign);
        }
        let source = FunctionSource { routine: self::routine(routine, routine, &name)?, name };
        internals.routines.push((Rc::new(source), Timing::of(routine, Subject::Algorithm)?));
    }
    let chart = match element.child("ECC") {
        Some(chart) => Chart {
            states: states(chart)?,
            transitions: chart.all("ECTransition").map(transition).collect::<Parsed<_>>()?,
            is_derived: false,
        },
        None if element.is("SimpleFB")
            && !(internals.routines.is_empty() && element.child("ECState").is_none()) =>
        {
            simple_chart(element, interface, &internals, &Answer::all(root))?
        }
        None => Chart::default(),
    };
    Ok(if chart.states.is_empty() { Body::None } else { Body::Basic(internals, chart) })
}

fn foreign(routine: &Element, name: &Name) -> Option<Body> {
    let code = ["Other", "FBD", "LD", "IL", "C"].iter().find_map(|tag| routine.child(tag))?;
    let language = code.filled("Language").map_or(code.tag.clone(), |language| language.text);
    Some(Body::Foreign(
        format!("`{name}` is written in {language}, and only Structured Text can be compiled"),
        code.span,
    ))
}

/// Where the text has no heading of its own, the XML in `declaring` gives the parameters.
fn routine(element: &Element, declaring: &Element, name: &Name) -> Parsed<Routine> {
    let mut routine = element
        .child("ST")
        .map_or(Ok(Routine::default()), |text| parse::routine(&text.source_text()))?;
    if routine.name.is_some() {
        return Ok(routine);
    }
    if element.child("ST").is_some_and(|text| text.filled("Text").is_some()) {
        routine.mark_as_old_dialect();
    }
    let mut declared = variables(declaring.children.iter())?
        .into_iter()
        .map(|local| (Section::Local, local))
        .collect::<Vec<_>>();
    for (section, list) in [
        (Section::Input, "InputVars"),
        (Section::InOut, "InOutVars"),
        (Section::Output, "OutputVars"),
    ] {
        declared.extend(
            variables(declaring.listed(&[list]))?.into_iter().map(|variable| (section, variable)),
        );
    }
    routine.result = declaring.filled("Type").map(|ty| parse::type_spec(&ty, None)).transpose()?;
    for (section, variable) in declared {
        if variable.name.text.is_empty()
            || (section == Section::Output && variable.name.is(&name.text))
        {
            routine.result = Some(variable.spec);
        } else if !routine.declarations.iter().any(|known| known.name.is(&variable.name.text)) {
            routine.declarations.push(declaration(section, variable)?);
        }
    }
    Ok(routine)
}

fn states(owner: &Element) -> Parsed<Vec<State>> {
    let action = |action: &Element| Action {
        algorithm: action.filled("Algorithm").map(|name| name.name()),
        output: action.filled("Output").map(|name| name.name()),
    };
    owner
        .all("ECState")
        .map(|state| {
            Ok(State { name: state.name()?, actions: state.all("ECAction").map(action).collect() })
        })
        .collect()
}

fn transition(element: &Element) -> Parsed<Transition> {
    Ok(Transition {
        from: element.required("Source")?.name(),
        to: element.required("Destination")?.name(),
        condition: element.required("Condition")?,
        timing: Timing::of(element, Subject::Transition)?,
    })
}

/// Each input event runs the state of its name. Without one, that is the algorithm of its name and
/// then its answer.
fn simple_chart(
    element: &Element,
    interface: &Interface,
    internals: &Internals,
    answers: &[Answer],
) -> Parsed<Chart> {
    let rest = Name { text: "(at rest)".into(), span: element.span };
    let mut chart = Chart {
        states: vec![State { name: rest.clone(), actions: Vec::new() }],
        transitions: Vec::new(),
        is_derived: true,
    };
    let mut declared = states(element)?;
    for Answer { input: name, output, .. } in answers {
        let state = match declared.iter().position(|state| state.name.is(&name.text)) {
            Some(position) => declared.remove(position),
            None => {
                let algorithm = match &internals.routines[..] {
                    [(only, _)] if interface.inputs.len() == 1 => only.name.clone(),
                    _ => name.clone(),
                };
                State {
                    name: name.clone(),
                    actions: vec![Action { algorithm: Some(algorithm), output: output.clone() }],
                }
            }
        };
        for (from, to, condition) in
            [(&rest, &state.name, name.text.as_str()), (&state.name, &rest, "1")]
        {
            chart.transitions.push(Transition {
                from: from.clone(),
                to: to.clone(),
                condition: Snippet::standing_for(condition, name.span),
                timing: Timing::default(),
            });
        }
        chart.states.push(state);
    }
    Ok(chart)
}

pub fn function(root: &Element, imports: &mut Vec<String>) -> Parsed<Definition> {
    let name = root.name()?;
    let Some((body, list)) = root.child("FunctionBody").zip(root.child("InterfaceList")) else {
        return Err(Diagnostic::new(
            Code::Xml,
            root.span,
            "this function lacks its body or its interface",
        )
        .into());
    };
    if let Some(foreign) = foreign(body, &name) {
        return Ok(Definition::Block(interfaces::interface(root)?, foreign));
    }
    let routine = routine(body, list, &name)?;
    imports.extend(routine.imports.iter().cloned());
    let source = Rc::new(FunctionSource { name: routine.name.clone().unwrap_or(name), routine });
    Ok(Definition::Block(function_interface(&source), Body::Function(source)))
}

/// A function as a block: `REQ` takes all inputs, and `CNF` gives all outputs. The result has an
/// empty name.
pub fn function_interface(function: &FunctionSource) -> Interface {
    let named = |text: &str| Name { text: text.to_owned(), span: function.name.span };
    let result = function.routine.result.iter().map(|spec| {
        (Role::Output, Variable { name: named(""), spec: spec.clone(), initial: None })
    });
    let parameters = function.routine.declarations.iter().filter_map(|declared| {
        Some((
            declared.section.role()?,
            Variable {
                name: declared.name.clone(),
                spec: declared.spec.clone(),
                initial: declared.initial.clone().map(Initial::Parsed),
            },
        ))
    });
    let data: Vec<_> = result.chain(parameters).collect();
    let event = |name: &str, excluded: Role| {
        let with = data
            .iter()
            .filter(|(role, _)| *role != excluded)
            .map(|(_, variable)| variable.name.clone())
            .collect();
        vec![Event { name: named(name), with, timing: Timing::default() }]
    };
    Interface {
        inputs: event("REQ", Role::Output),
        outputs: event("CNF", Role::Input),
        data,
        adapters: Vec::new(),
    }
}
