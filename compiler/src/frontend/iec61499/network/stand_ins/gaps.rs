//! Leaves out, with a warning, the connections that only a missing type could give a meaning.

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::{Name, Span};
use crate::frontend::iec61499::network::wiring::{End, Wiring};
use crate::frontend::iec61499::network::{Network, NodeId};
use crate::frontend::iec61499::read::model::{Carries, Connection};
use crate::frontend::iec61499::types::block::FbType;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::types::stand_ins::StandIns;
use crate::frontend::st::Declared;
use crate::ir::types::Type;

fn left_out(span: Span, cause: &str) -> Diagnostic {
    Diagnostic::new(Code::Dangling, span, format!("this is left out, since {cause}"))
        .help("add the missing type to the project, or its folder with `-L DIR`")
}

/// Whether the connection is one of an adapter whose pins are not known.
pub(super) fn is_without_pins(
    wiring: &mut Wiring<'_>,
    container: NodeId,
    connection: &Connection,
    stand_ins: &StandIns,
) -> bool {
    let Some((source, destination)) = wiring.ends(container, connection) else { return false };
    let nodes = &wiring.network.nodes;
    let is_unknown_pin = |end: &End| {
        let Some((name, _)) = end.port.text.split_once('.') else { return false };
        let ports = &nodes[end.node].kind.ports;
        let pin = &end.port.text;
        let mut adapters = ports.adapters.iter();
        adapters.any(|adapter| adapter.name.is(name) && stand_ins.is_adapter(&adapter.ty))
            && ports.event(pin, end.is_input).or(ports.datum(pin, end.is_input)).is_none()
    };
    let has_no_file = |end: &End| stand_ins.lacks_file(&nodes[end.node].kind);
    let is_unknown = match connection.carries {
        Carries::Adapters => has_no_file(&source) && has_no_file(&destination),
        Carries::Events | Carries::Data => is_unknown_pin(&source) || is_unknown_pin(&destination),
    };
    if is_unknown {
        let span = connection.source.span.to(connection.destination.span);
        wiring.diagnostics.push(left_out(span, "the pins of its adapter are not known"));
    }
    is_unknown
}

/// What `members` select from a data port. `None` if they lead into a type that is not known.
fn selected(
    fb_type: &FbType,
    port: usize,
    members: &[Name],
    stand_ins: &StandIns,
) -> Option<Declared> {
    let mut ty = match &fb_type.ports.data[port].declared {
        Declared::Concrete(ty, _) => ty,
        Declared::Generic(_) if fb_type.is_stand_in() && !members.is_empty() => return None,
        generic => return Some(generic.clone()),
    };
    for name in members {
        match ty {
            _ if stand_ins.is_data_type(ty) => return None,
            Type::Struct(structure)
                if let Some(member) = structure.members.iter().find(|own| name.is(&own.name)) =>
            {
                ty = &member.ty
            }
            _ => break,
        }
    }
    Some(ty.clone().into())
}

/// Whether nothing but a missing type can be the reason that `from` does not go to `to`.
fn is_mismatch(from: &Declared, to: &Declared, stand_ins: &StandIns) -> bool {
    match (from, to) {
        (Declared::Concrete(from, _), Declared::Concrete(to, _)) => {
            from != to && (stand_ins.is_data_type(from) || stand_ins.is_data_type(to))
        }
        (Declared::Concrete(ty, _), Declared::Generic(generic))
        | (Declared::Generic(generic), Declared::Concrete(ty, _)) => {
            stand_ins.is_data_type(ty) && !generic.holds(ty)
        }
        _ => false,
    }
}

/// The wires and parameters for members of a missing data type, and the wires between it and another.
pub(super) fn leave_out_unknown_data(network: &mut Network, library: &mut Library<'_>) {
    let stand_ins = &library.stand_ins;
    let mut places = Vec::new();
    let nodes = &network.nodes;
    network.data.retain(|_, wires| {
        let unknown = wires.extract_if(.., |wire| {
            let source = &nodes[wire.from.node].kind;
            let destination = &nodes[wire.to.node].kind;
            let from = selected(source, wire.from.port, &wire.from_members, stand_ins);
            let to = selected(destination, wire.to.port, &wire.to_members, stand_ins);
            from.zip(to).is_none_or(|(from, to)| is_mismatch(&from, &to, stand_ins))
        });
        places.extend(unknown.map(|wire| wire.span));
        !wires.is_empty()
    });
    for node in network.nodes.values_mut() {
        let unknown = node.parameters.extract_if(.., |(port, members, _)| {
            selected(&node.kind, *port, members, stand_ins).is_none()
        });
        places.extend(unknown.map(|(.., value)| value.span()));
    }
    for span in places {
        library.diagnostics.push(left_out(span, "its data type is not known"));
    }
}
