//! Parses the embedded code of a file's items, once, and keeps what lowering needs of it.

use super::ast::{Item, Memory, Routine};
use super::c::summary::CSummariser;
use super::c::tokens as c_tokens;
use super::flow::{Flow, Globals};
use super::language::Embedded;
use super::marked::Marked;
use super::rust::{Parsed, RustSummariser, forget_texts};
use crate::config::pins::PinNames;
use crate::ir::effects::Effects;
use crate::ir::program::CItem;
use crate::ir::summary::Summary;

pub(crate) struct RoutineSurvey {
    pub flow: Flow,
    /// Of its own code, and of all the code outside routines that it can reach.
    pub effects: Effects,
}

/// Gives one survey for each routine of `items`, in their order, and adds to `summary`.
/// `is_part` is whether the program has other files, whose code may call into this one.
pub(crate) fn survey(
    items: &[Item],
    embedded: Embedded,
    is_part: bool,
    earlier_c: &[CItem],
    pin_names: &PinNames,
    summary: &mut Summary,
) -> Vec<RoutineSurvey> {
    let (flows, effects) = match embedded {
        Embedded::Rust => survey_rust(items, is_part, pin_names, summary),
        Embedded::C => survey_c(items, is_part, earlier_c, summary),
    };
    flows.into_iter().zip(effects).map(|(flow, effects)| RoutineSurvey { flow, effects }).collect()
}

pub(super) fn routines(items: &[Item]) -> impl Iterator<Item = &Routine> {
    items
        .iter()
        .filter_map(|item| if let Item::Routine(routine) = item { Some(routine) } else { None })
}

fn top_level(items: &[Item]) -> Marked<'_> {
    let mut marked = Marked::default();
    for item in items {
        if let Item::Rust(code) = item {
            marked.code(code);
        }
    }
    marked
}

fn survey_rust(
    items: &[Item],
    is_part: bool,
    pin_names: &PinNames,
    summary: &mut Summary,
) -> (Vec<Flow>, Vec<Effects>) {
    let mut summariser = RustSummariser::new(is_part, pin_names, summary);
    let top_level = Parsed::new(top_level(items));
    let globals = Globals::of(&top_level);
    summariser.top_level(&top_level);

    for item in items {
        if let Item::Resource { name, data: Some((rust_type, initial)) }
        | Item::Memory { name, content: Memory::Variable { rust_type, initial } } = item
        {
            let mut declaration = Marked::default();
            declaration.variable("_", rust_type, Some(initial));
            summariser.data(name, &Parsed::new(declaration));
        } else if let Item::Memory { name, .. } = item {
            summariser.data(name, &Parsed::new(Marked::default()));
        }
    }

    let mut flows = Vec::new();
    for routine in routines(items) {
        let mut signature = Marked::default();
        for parameter in &routine.parameters {
            signature.variable(&parameter.pattern.text, &parameter.rust_type, None);
        }
        if let Some(result) = &routine.result {
            signature.variable("_", result, None);
        }
        let body = Parsed::new(Marked::of_body(&routine.body));
        summariser.routine(&Parsed::new(signature), &routine.properties.grants, &body);
        flows.push(Flow::of_rust(&body, &globals));
    }
    let effects = summariser.finish();
    forget_texts();
    (flows, effects)
}

/// All of a program's C becomes one file, in which `earlier` comes first.
fn survey_c(
    items: &[Item],
    is_part: bool,
    earlier: &[CItem],
    summary: &mut Summary,
) -> (Vec<Flow>, Vec<Effects>) {
    let mut top_level = top_level(items);
    for item in earlier {
        if let CItem::Text(code) = item {
            top_level.code(code);
        }
    }
    for item in items {
        if let Item::Memory { content: Memory::C(declaration), .. } = item {
            top_level.code(declaration);
            top_level.line(";");
        }
    }
    let top_level = c_tokens::read(&top_level.text);
    let marked: Vec<Marked<'_>> =
        routines(items).map(|routine| Marked::of_body(&routine.body)).collect();
    let bodies: Vec<_> = marked.iter().map(|body| c_tokens::read(&body.text)).collect();
    // A macro outlives the body that defines it.
    let macros: Vec<_> =
        [&top_level].into_iter().chain(&bodies).flat_map(|code| &code.macros).collect();

    let mut summariser = CSummariser::new(&macros, &top_level, is_part, summary);
    let mut flows = Vec::new();
    for ((routine, marked), body) in routines(items).zip(&marked).zip(&bodies) {
        let parameters = routine.c_parameters.as_ref().map_or("", |list| &list.text);
        summariser.routine(&c_tokens::read(parameters).tokens, &body.tokens);
        flows.push(Flow::of_c(marked, &body.tokens, &macros));
    }
    (flows, summariser.finish())
}
