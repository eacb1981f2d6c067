//! Looks up the names in a chart, and checks its algorithms and guards.

use std::collections::HashMap;
use std::rc::Rc;

use super::guards::Formula;
use super::resolved::{Chart, Guard, State, Step, Transition};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::read::model::{self, Internals};
use crate::frontend::iec61499::types::block::{FbType, Ports};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::{CheckedRoutine, Checker, FbScope, Usage, parse};
use crate::ir::types::Type;

const MAX_TRANSITIONS: usize = 2000;

/// The event and the guard of `E`, `E[G]`, `E&G`, `E AND G`, `[G]` or a bare guard.
pub fn split_condition<T>(
    condition: &Snippet,
    event_named: impl Fn(&str) -> Option<T>,
) -> (Option<T>, Option<Snippet>) {
    let text = &condition.text;
    let length = text
        .find(|letter: char| !letter.is_alphanumeric() && !"_.".contains(letter))
        .unwrap_or(text.len());
    let rest = condition.slice(length..text.len()).trimmed();
    let starts_with_and = rest.text.get(..3).is_some_and(|word| word.eq_ignore_ascii_case("AND"))
        && !rest.text[3..].starts_with(|letter: char| letter.is_alphanumeric() || letter == '_');
    let is_bracketed = rest.text.starts_with('[') && rest.text.ends_with(']');
    match event_named(&text[..length]) {
        event @ Some(_) if rest.text.is_empty() => (event, None),
        event if is_bracketed && (event.is_some() || length == 0) => (
            event,
            Some(rest.slice(1..rest.text.len() - 1).trimmed())
                .filter(|guard| !guard.text.is_empty()),
        ),
        event @ Some(_) if starts_with_and || rest.text.starts_with('&') => {
            (event, Some(rest.slice(if starts_with_and { 3 } else { 1 }..rest.text.len())))
        }
        _ => (None, Some(condition.clone())),
    }
}

/// 4diac 1.x may put the event inside the brackets, as `[E]` or `[E & G]`. A variable of the
/// event's name makes that a guard.
fn event_and_guard(
    condition: &Snippet,
    ports: &Ports,
    scope: &FbScope,
) -> (Option<usize>, Option<Snippet>) {
    match split_condition(condition, |name| ports.event(name, true)) {
        (None, Some(guard)) => split_condition(&guard, |name| {
            ports.event(name, true).filter(|_| scope.variable(name).is_none())
        }),
        split => split,
    }
}

impl Chart {
    pub(crate) fn resolve(
        chart: &model::Chart,
        internals: &Internals,
        fb_type: &FbType,
        scope: &mut FbScope,
        library: &mut Library<'_>,
    ) -> Checked<Self> {
        let mark = library.diagnostics.mark();
        if chart.transitions.len().max(chart.states.len()) > MAX_TRANSITIONS {
            return library.fail(
                Code::Limit,
                fb_type.file.name.span,
                format!("a chart has at most {MAX_TRANSITIONS} states, and as many transitions"),
            );
        }
        library.distinct(internals.routines.iter().map(|(routine, _)| &routine.name))?;
        scope.routines = internals.routines.iter().map(|(routine, _)| Rc::clone(routine)).collect();
        declare_promises(internals, fb_type, scope, library);
        let mut states: Vec<State> = chart
            .states
            .iter()
            .map(|state| resolve_state(state, fb_type, scope, library))
            .collect();
        let names = StateNames::of(chart, library.diagnostics);
        let mut transitions = Vec::new();
        for transition in &chart.transitions {
            let from = names.find(&transition.from, library.diagnostics);
            let to = names.find(&transition.to, library.diagnostics);
            let Ok(from) = from else { continue };
            let Ok(to) = to else { continue };
            let (event, guard) = event_and_guard(&transition.condition, &fb_type.ports, scope);
            let Ok(guard) = guard.map_or(Ok(None), |guard| {
                resolve_guard(&guard, event.is_none(), fb_type, scope, library)
            }) else {
                continue;
            };
            states[from].leaving.push(transitions.len());
            transitions.push(Transition {
                from,
                to,
                event,
                guard,
                bound: transition.timing.bound,
                bound_place: transition.timing.span,
                span: transition.condition.span(),
            });
        }
        // What nothing calls is checked too.
        for (index, (routine, _)) in
            internals.routines.iter().enumerate().filter(|(_, (routine, _))| !routine.is_generic())
        {
            let mut checker = Checker::new(library, scope);
            if let Ok(checked) = checker.method(index, Vec::new(), routine.name.span) {
                check_wcet(index, &checked, scope, library);
            }
        }
        library.diagnostics.since(mark).map(|()| Self {
            states,
            transitions,
            is_derived: chart.is_derived,
        })
    }
}

/// 4diac tells states apart by their exact names. Failing that, the first in any letter case counts.
struct StateNames<'a> {
    states: &'a [model::State],
    exact: HashMap<&'a str, usize>,
    in_capitals: HashMap<String, usize>,
}

impl<'a> StateNames<'a> {
    fn of(chart: &'a model::Chart, diagnostics: &mut Diagnostics) -> Self {
        let mut exact = HashMap::new();
        let mut in_capitals = HashMap::new();
        for (index, model::State { name, .. }) in chart.states.iter().enumerate() {
            in_capitals.entry(name.key()).or_insert(index);
            if exact.insert(name.text.as_str(), index).is_some() {
                let message = format!("there are two states `{name}`");
                diagnostics.push(Diagnostic::new(Code::Duplicate, name.span, message));
            }
        }
        Self { states: &chart.states, exact, in_capitals }
    }

    fn find(&self, name: &Name, diagnostics: &mut Diagnostics) -> Checked<usize> {
        if let Some(index) =
            self.exact.get(name.text.as_str()).or(self.in_capitals.get(&name.key()))
        {
            return Ok(*index);
        }
        let error = Diagnostic::new(Code::Chart, name.span, format!("there is no state `{name}`"));
        let known = self.states.iter().map(|state| state.name.text.as_str());
        diagnostics.fail(error.suggest(&name.text, known))
    }
}

/// Notes each routine's `bound` and `wcet`. Those of `rtfm.toml` come before the type's own.
fn declare_promises(
    internals: &Internals,
    fb_type: &FbType,
    scope: &mut FbScope,
    library: &mut Library<'_>,
) {
    for (index, (routine, own)) in internals.routines.iter().enumerate() {
        let set = library.algorithm_timing(&fb_type.file.name, &routine.name);
        for timing in [*own].into_iter().chain(set) {
            let place = timing.span.unwrap_or(routine.name.span);
            if let Some(bound) = timing.bound {
                scope.bounds.insert(index, bound);
                scope.bound_places.insert(index, place);
            }
            if let Some(wcet) = timing.wcet {
                scope.wcets.insert(index, (wcet, place));
            }
        }
    }
}

/// A routine's `wcet` covers the methods that it calls, so it cannot be less than one of theirs.
fn check_wcet(index: usize, checked: &CheckedRoutine, scope: &FbScope, library: &mut Library<'_>) {
    let wcets = &scope.wcets;
    let longest = checked.usage.routines.iter().filter_map(|method| wcets.get(method)).max();
    if let Some(((own, place), (inner, inner_place))) = wcets.get(&index).zip(longest)
        && own < inner
    {
        let message = format!("this `wcet` is {own}, but it covers a method that takes {inner}");
        let warning = Diagnostic::new(Code::RefutedPromise, *place, message);
        library.diagnostics.object(warning.related(*inner_place, "as declared here"));
    }
}

fn resolve_state(
    state: &model::State,
    fb_type: &FbType,
    scope: &mut FbScope,
    library: &mut Library<'_>,
) -> State {
    let mut steps = Vec::new();
    let mut usage = Usage::default();
    for action in &state.actions {
        if let Some(name) = &action.algorithm
            && let Ok(index) = find_algorithm(name, scope, library.diagnostics)
            && let Ok(algorithm) = Checker::new(library, scope).method(index, Vec::new(), name.span)
        {
            usage.routines.insert(index);
            usage.include(&algorithm.usage);
            steps.push(Step::Run(algorithm, scope.wcets.get(&index).map(|(wcet, _)| *wcet)));
        }
        if let Some(name) = &action.output
            && let Ok(event) = find_output(name, &fb_type.ports, library.diagnostics)
        {
            steps.push(Step::Emit(event));
        }
    }
    State { name: state.name.clone(), steps, leaving: Vec::new(), usage }
}

/// A state can run any routine that has no parameters.
fn find_algorithm(name: &Name, scope: &FbScope, diagnostics: &mut Diagnostics) -> Checked<usize> {
    if let Some(index) = scope.routine(&name.text) {
        let declarations = &scope.routines[index].routine.declarations;
        if declarations.iter().all(|declared| declared.section.role().is_none()) {
            return Ok(index);
        }
    }
    let error = Diagnostic::new(Code::Chart, name.span, format!("there is no algorithm `{name}`"));
    let known = scope.routines.iter().map(|own| own.name.text.as_str());
    diagnostics.fail(error.suggest(&name.text, known.filter(|own| !name.is(own))))
}

fn find_output(name: &Name, ports: &Ports, diagnostics: &mut Diagnostics) -> Checked<usize> {
    if let Some(event) = ports.event(&name.text, false) {
        return Ok(event);
    }
    let error =
        Diagnostic::new(Code::Chart, name.span, format!("there is no output event `{name}`"));
    let outputs = ports.events.iter().filter(|event| !event.is_input);
    diagnostics.fail(error.suggest(&name.text, outputs.map(|event| event.name.as_str())))
}

/// `None` for a guard that always holds.
fn resolve_guard(
    text: &Snippet,
    lacks_event: bool,
    fb_type: &FbType,
    scope: &mut FbScope,
    library: &mut Library<'_>,
) -> Checked<Option<Guard>> {
    if lacks_event && let Some(error) = misspelt_event(text, &fb_type.ports, scope) {
        return library.diagnostics.fail(error);
    }
    let expression = library.parsed(parse::expression(text))?;
    let mut checker = Checker::new(library, scope);
    let condition = checker.expression_as(&expression, &Type::BOOL)?;
    if condition.int() == Some(1) {
        return Ok(None);
    }
    Ok(Some(Guard {
        condition,
        formula: Formula::of(&expression),
        usage: checker.usage,
        has_call: expression.contains_call(),
    }))
}

fn misspelt_event(text: &Snippet, ports: &Ports, scope: &FbScope) -> Option<Diagnostic> {
    let (name, _) = split_condition(text, |name| Some(name.to_owned()));
    let name = name.filter(|name| {
        scope.variable(name).is_none()
            && scope.variable(name.split('.').next().unwrap_or(name)).is_none()
    })?;
    let error =
        Diagnostic::new(Code::Chart, text.span(), format!("there is no input event `{name}`"))
            .suggest(&name, ports.inputs().map(|(_, event)| event.name.as_str()));
    // Otherwise it may be a constant, which the guard's own check finds out.
    (error.help.is_some() || ports.event(&name, false).is_some()).then_some(error)
}
