//! Sizes a string input that declares no capacity to its parameter, where that is longer than the
//! project's strings. The `ID` of a communication block often is.
//!
//! Warned of: such an input on a block whose string outputs could not hold a copy of it.

use std::rc::Rc;

use super::variants::Texts;
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Snippet;
use crate::frontend::iec61499::read::model::{Definition, Instance};
use crate::frontend::iec61499::types::block::{Behaviour, DataPort, FbType};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::Declared;
use crate::frontend::st::ast::TypeSpec;
use crate::ir::types::{Role, Type};
use crate::ir::value::Value;

/// `fb_type` itself, or a copy with wider inputs. `texts` are those that `instance` gets.
pub(super) fn fit(
    fb_type: Rc<FbType>,
    instance: &Instance,
    texts: &Texts,
    library: &mut Library<'_>,
) -> Rc<FbType> {
    // Its code names the types of its ports.
    if matches!(fb_type.behaviour, Behaviour::Service(_)) {
        return fb_type;
    }
    let own = instance.parameters.iter().map(|(port, text)| (port.text.as_str(), text));
    let mut needs = Vec::new();
    for (input, text) in own.chain(texts.iter().map(|(port, text)| (port.as_str(), text))) {
        if let Some(port) = fb_type.ports.datum(input, true)
            && let Some(length) = excess_length(&fb_type, &fb_type.ports.data[port], text, library)
        {
            needs.push((port, length));
            warn_of_copies(&fb_type, text, length, library);
        }
    }
    if needs.is_empty() {
        return fb_type;
    }
    // Of two for one input, the longer comes last.
    needs.sort();
    needs.dedup();
    let key = (Rc::as_ptr(&fb_type), needs.clone());
    Rc::clone(library.blocks.widened.entry(key).or_insert_with(|| widened(&fb_type, &needs)))
}

/// The length of `text`, if `input` declares no capacity and does not hold it.
fn excess_length(
    fb_type: &FbType,
    input: &DataPort,
    text: &Snippet,
    library: &mut Library<'_>,
) -> Option<u16> {
    let Declared::Concrete(Type::Text { wide, capacity }, _) = input.declared else { return None };
    // No string is longer than it is written, so most need not be evaluated.
    if library.project.fill_placeholders(text).ok()?.text.len() <= capacity.into() {
        return None;
    }
    let Definition::Block(interface, _) = &fb_type.file.definition else { return None };
    let (_, variable) = interface.data.iter().find(|(_, own)| own.name.span == input.span)?;
    if input.role != Role::Input || !matches!(variable.spec, TypeSpec::Named { capacity: None, .. })
    {
        return None;
    }
    match library.value(text, &Type::Text { wide, capacity: u16::MAX }) {
        Ok(Value::Text(units)) => u16::try_from(units.len()).ok().filter(|own| *own > capacity),
        _ => None,
    }
}

fn warn_of_copies(fb_type: &FbType, text: &Snippet, length: u16, library: &mut Library<'_>) {
    let usual = library.project.string_capacity;
    let is_usual_output = |port: &DataPort| {
        port.role == Role::Output
            && matches!(port.declared, Declared::Concrete(Type::Text { capacity, .. }, _) if capacity == usual)
    };
    if fb_type.behaviour == Behaviour::Code && fb_type.ports.data.iter().any(is_usual_output) {
        let message = format!(
            "this text has {length} characters, and the other strings of `{}` hold {usual}",
            fb_type.file.name
        );
        let help = format!("set `string_capacity = {length}` in rtfm.toml, or a copy of it is cut");
        library.diagnostics.push(Diagnostic::new(Code::Narrowing, text.span(), message).help(help));
    }
}

fn widened(fb_type: &FbType, needs: &[(usize, u16)]) -> Rc<FbType> {
    let mut copy = fb_type.clone();
    for (port, length) in needs {
        if let Declared::Concrete(Type::Text { capacity, .. }, _) =
            &mut copy.ports.data[*port].declared
        {
            *capacity = *length;
        }
    }
    Rc::new(copy)
}
