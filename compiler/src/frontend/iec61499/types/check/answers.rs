//! What a block that stands in does: it answers each request with its confirmation.
//!
//! The confirmation is the first output event that one of these gives: a service sequence or the
//! state of a simple block, the conventions for names, or the event type `EInit`. An input event
//! for which none does is only sampled. So is a response, which is itself an answer.

use std::collections::HashMap;

use crate::base::source::Name;
use crate::frontend::iec61499::read::Protocol;
use crate::frontend::iec61499::types::block::{FbType, Ports};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::types::stand_ins::Cause;
use crate::frontend::st::Declared;
use crate::frontend::st::ast::{Argument, Expression, Form, Statement};
use crate::ir::types::Type;

/// What a confirmation may have behind the name of its request.
const ENDINGS: [&str; 4] = ["O", "_O", "_CNF", "CNF"];

/// The handlers of a stand-in, by input event. Any other block has none.
pub(super) fn handlers(fb_type: &FbType, library: &Library<'_>) -> HashMap<String, Vec<Statement>> {
    if !fb_type.is_stand_in() {
        return HashMap::new();
    }
    let span = fb_type.file.name.span;
    let protocol = match library.stand_ins.cause_of(&fb_type.file) {
        Cause::NoFile => Protocol::default(),
        _ => Protocol::read(span.file, &library.sources.text(span.file)),
    };
    let named =
        |text: &str| Expression { form: Form::Name(Name { text: text.into(), span }), span };
    let ports = &fb_type.ports;
    let has_initialiser = ports.inputs().any(|(_, event)| initialises(&event.name, &protocol));
    let mut handlers = HashMap::new();
    for (_, request) in ports.inputs() {
        let mut body = Vec::new();
        if has_qualifiers(ports) && (initialises(&request.name, &protocol) || !has_initialiser) {
            body.push(Statement::Assign(named("QO"), named("QI")));
        }
        if let Some(answer) = confirmation(&request.name, ports, &protocol) {
            let event =
                Argument { name: None, value: named(&ports.events[answer].name), output: None };
            let form = Form::Call(named("EMIT").into(), vec![event]);
            body.push(Statement::Call(Expression { form, span }));
        }
        handlers.insert(request.name.clone(), body);
    }
    handlers
}

fn initialises(event: &str, protocol: &Protocol) -> bool {
    event.eq_ignore_ascii_case("INIT") || protocol.initialisers.iter().any(|own| own == event)
}

fn has_qualifiers(ports: &Ports) -> bool {
    let is_truth = |port: usize| matches!(&ports.data[port].declared, Declared::Concrete(ty, _) if *ty == Type::BOOL);
    ports.datum("QI", true).is_some_and(is_truth) && ports.datum("QO", false).is_some_and(is_truth)
}

fn confirmation(request: &str, ports: &Ports, protocol: &Protocol) -> Option<usize> {
    let capitals = request.to_ascii_uppercase();
    let (adapter, event) = capitals.split_at(capitals.rfind('.').map_or(0, |dot| dot + 1));
    if event.split('_').any(|word| word.trim_end_matches(char::is_numeric) == "RSP") {
        return None;
    }
    let mut candidates = Vec::new();
    if event == "INIT" {
        candidates.push(format!("{adapter}INITO"));
    }
    let transactions = protocol.transactions.iter();
    let following = transactions.filter(|(own, _)| own.eq_ignore_ascii_case(request));
    candidates.extend(following.map(|(_, answer)| answer.clone()));
    if event.contains("REQ") {
        candidates.push(format!("{adapter}{}", event.replace("REQ", "CNF")));
    }
    candidates.extend(ENDINGS.map(|ending| format!("{capitals}{ending}")));
    candidates.push(format!("{adapter}CNF_{event}"));
    if initialises(request, protocol) {
        candidates.extend(protocol.initialisers.iter().cloned());
    } else if event.starts_with("REQ") {
        // Several kinds of request may share one confirmation.
        candidates.push(format!("{adapter}CNF"));
    }
    candidates.iter().find_map(|name| ports.event(name, false))
}
