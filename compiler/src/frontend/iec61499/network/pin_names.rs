//! Finds the name that the project gives the pin of an I/O block, by following the block's `PARAMS`
//! back to a parameter. For a bound block, the name is in the foreign inputs that its binding lists.

use super::bound::{Bound, Source};
use super::{MAX_DEPTH, Network, NodeId, Port};
use crate::base::arena::Id;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Snippet, Span};
use crate::config::bindings::{PIN_INPUT, PinPattern, without_package};
use crate::frontend::iec61499::read::model::Initial;
use crate::frontend::iec61499::types::bound::interface;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::ast::Form;
use crate::frontend::st::{Context, Declared, parse};
use crate::ir::own_pins::OwnName;
use crate::ir::types::Type;
use crate::ir::value::Value;

/// It holds any name, unlike the `PARAMS` of our blocks.
const TEXT: Type = Type::Text { wide: false, capacity: 254 };

/// What an input gets at the far end of its connections.
enum Origin<'a> {
    Constant(&'a Snippet),
    /// The name that this bound instance makes.
    Pattern(NodeId, &'a Bound, &'a PinPattern),
    /// An input of a type that is built by itself, with its initial value.
    Open(Option<&'a Snippet>),
    Nothing,
    Computed,
}

impl Network {
    /// With the place where it is given. `None` if `PARAMS` is no plain constant.
    pub(super) fn pin_name(
        &self,
        params: Port,
        library: &mut Library<'_>,
    ) -> Checked<Option<(OwnName, Span)>> {
        Ok(match self.origin(params, 0) {
            Origin::Constant(text) | Origin::Open(Some(text)) => {
                Some((spelling(text, Some(&TEXT), library)?, text.span()))
            }
            Origin::Pattern(node, bound, pattern) => {
                Some(self.filled(node, bound, pattern, library)?)
            }
            Origin::Nothing | Origin::Open(None) => {
                Some((OwnName::of_text(String::new()), self.nodes[params.node].span))
            }
            Origin::Computed => None,
        })
    }

    fn origin(&self, port: Port, hops: usize) -> Origin<'_> {
        let node = &self.nodes[port.node];
        let name = &self.datum(port).name;
        if let Some(bound) = &node.bound
            && let Some(pattern) = &bound.ty.binding.pin
            && name.eq_ignore_ascii_case(PIN_INPUT)
        {
            return Origin::Pattern(port.node, bound, pattern);
        }
        let source = match self.data.get(&port).map(Vec::as_slice) {
            None => None,
            Some([wire]) if wire.to_members.is_empty() => {
                Some(wire.from.as_source(&wire.from_members, wire.negated))
            }
            Some(_) => Some(Source::Computed),
        };
        let parameter = match node.parameters.iter().rfind(|(own, ..)| *own == port.port) {
            Some((_, members, _)) if !members.is_empty() => return Origin::Computed,
            found => found.map(|(.., value)| value),
        };
        let is_open = self.is_lone_type && port.node == Self::ROOT && parameter.is_none();
        let declared = interface(&node.kind.file)
            .and_then(|interface| interface.data.iter().find(|(_, own)| own.name.is(name)));
        let initial = declared.and_then(|(_, variable)| variable.initial.as_ref());
        match self.arrival(source, parameter, initial, hops) {
            Origin::Constant(text) if is_open => Origin::Open(Some(text)),
            Origin::Nothing if is_open => Origin::Open(None),
            origin => origin,
        }
    }

    /// A connection outweighs a parameter, and that the initial value.
    fn arrival<'a>(
        &'a self,
        source: Option<Source>,
        parameter: Option<&'a Snippet>,
        initial: Option<&'a Initial>,
        hops: usize,
    ) -> Origin<'a> {
        let upstream = match source {
            None => Origin::Nothing,
            Some(Source::Port(node, port))
                if self.nodes[Id::new(node)].kind.is_network() && hops < MAX_DEPTH =>
            {
                self.origin(Port { node: Id::new(node), port }, hops + 1)
            }
            Some(_) => Origin::Computed,
        };
        match (upstream, parameter, initial) {
            (Origin::Nothing, Some(text), _) => Origin::Constant(text),
            (Origin::Nothing, None, Some(Initial::Text(text))) => Origin::Constant(text),
            (upstream, ..) => upstream,
        }
    }

    fn filled(
        &self,
        node: NodeId,
        bound: &Bound,
        pattern: &PinPattern,
        library: &mut Library<'_>,
    ) -> Checked<(OwnName, Span)> {
        let instance = &self.nodes[node];
        let mut parts = Vec::new();
        for (name, input) in pattern.inputs.iter().zip(&bound.pin_inputs) {
            let variable = bound.ty.foreign_input(name);
            let initial = variable.and_then(|variable| variable.initial.as_ref());
            let ty = match variable.map(|variable| library.declare(variable)).transpose()? {
                // A missing type that stands in has only one value.
                Some(Declared::Concrete(ty, _)) if !library.stand_ins.is_data_type(&ty) => Some(ty),
                _ => None,
            };
            let origin = self.arrival(input.source, input.parameter.as_ref(), initial, 0);
            parts.push(match (origin, ty) {
                (Origin::Constant(text), ty) => {
                    (spelling(text, ty.as_ref(), library)?, text.span())
                }
                (Origin::Open(_), _) => {
                    return Ok((OwnName::of_text(String::new()), instance.span));
                }
                (Origin::Nothing, Some(ty)) => (of_value(&ty, &ty.initial_value()), instance.span),
                _ => {
                    let message = format!(
                        "`{name}` names the pin of `{}`, but is given no constant",
                        instance.title()
                    );
                    let error = Diagnostic::new(Code::Pin, pattern.span, message)
                        .related(instance.span, "this block")
                        .help("name an input that the project gives as a parameter");
                    return library.diagnostics.fail(error);
                }
            });
        }
        if pattern.is_one_input() {
            return Ok(parts.remove(0));
        }
        let values: Option<Vec<&str>> = parts.iter().map(|(own, _)| own.value.as_deref()).collect();
        let name = OwnName {
            written: pattern.fill(parts.iter().map(|(own, _)| without_package(&own.written))),
            value: values.map(|values| pattern.fill(values.into_iter())),
            structure: None,
        };
        Ok((name, parts[0].1))
    }
}

/// Of a parameter for an input of type `ty`, which is unknown where a type has no file.
fn spelling(text: &Snippet, ty: Option<&Type>, library: &mut Library<'_>) -> Checked<OwnName> {
    let filled = library.project.fill_placeholders(text).unwrap_or_else(|_| text.clone());
    let form = parse::expression(&filled).ok().map(|expression| expression.form);
    let unevaluated = OwnName { written: filled.text.trim().into(), value: None, structure: None };
    match (form, ty) {
        (Some(Form::Name(name)), _) => Ok(match constant(&name, library)? {
            Some(known) => known,
            // A string may stand without its quotes.
            None if ty == Some(&TEXT) && !library.is_imported(&name) => OwnName::of_text(name.text),
            None => unevaluated,
        }),
        (_, Some(Type::Text { .. })) => Ok(of_value(&TEXT, &library.value(text, &TEXT)?)),
        (_, Some(ty)) => Ok(of_value(ty, &library.value(text, ty)?)),
        (Some(Form::Literal { .. }), None) => {
            let literal = library.generic_value(text)?;
            Ok(literal.value().map_or(unevaluated, |value| of_value(&literal.ty, value)))
        }
        (_, None) => Ok(unevaluated),
    }
}

/// `None` if the project has no constant of this name.
pub(super) fn constant(name: &Name, library: &mut Library<'_>) -> Checked<Option<OwnName>> {
    let Some(constant) = library.find_constant(name).transpose()? else { return Ok(None) };
    let named = |value| OwnName { written: name.text.clone(), ..of_value(&constant.ty, value) };
    Ok(constant.value().map(named))
}

fn of_value(ty: &Type, value: &Value) -> OwnName {
    let structure = matches!(ty, Type::Struct(_)).then(|| ty.to_string());
    OwnName { structure, ..OwnName::of_text(literal(ty, value)) }
}

fn literal(ty: &Type, value: &Value) -> String {
    match (ty, value) {
        (Type::Struct(structure), Value::Struct(values)) => {
            let members: Vec<String> = (structure.members.iter().zip(values.iter()))
                .map(|(member, value)| format!("{} := {}", member.name, literal(&member.ty, value)))
                .collect();
            format!("({})", members.join(", "))
        }
        (Type::Array(array), Value::Array(runs)) => {
            let run = |(length, value): &(u64, Value)| match length {
                1 => literal(&array.element, value),
                _ => format!("{length}({})", literal(&array.element, value)),
            };
            format!("[{}]", runs.iter().map(run).collect::<Vec<_>>().join(", "))
        }
        (Type::Enum(enumeration), Value::Int(position)) => {
            enumeration.values[*position as usize].0.clone()
        }
        (_, Value::Int(number)) => number.to_string(),
        (_, Value::Real(number)) => number.to_string(),
        (_, Value::Text(units)) => String::from_utf16_lossy(units).trim().to_owned(),
        _ => ty.to_string(),
    }
}
