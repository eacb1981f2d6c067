//! The types of generic outputs that are left open because a stand-in has no code to decide them.

use std::collections::BTreeSet;

use crate::base::source::Snippet;
use crate::frontend::iec61499::network::{Network, Port};
use crate::frontend::iec61499::read::model::Definition;
use crate::frontend::iec61499::types::block::FbType;
use crate::frontend::iec61499::types::library::{Library, last_part};
use crate::frontend::st::ast::TypeSpec;
use crate::frontend::st::{Declared, Generic};
use crate::ir::family::Family;
use crate::ir::types::{Role, Type};

/// For an output whose `readers` are all generic. It is the type of another input of a reader's
/// family, or else that of the `example` that a script sets it to, or else the missing type that it is
/// declared with, or else one that is wanted beyond a reader, or else one that a reader takes.
pub(crate) fn output_type(
    network: &Network,
    output: Port,
    readers: &[Port],
    example: Option<&Snippet>,
    library: &mut Library<'_>,
) -> Option<Type> {
    let capacity = library.project.string_capacity;
    let families = || {
        readers.iter().filter_map(|reader| match &network.datum(*reader).declared {
            // The `ANY` ports of another stand-in have nothing to do with each other.
            Declared::Generic(family)
                if !network.nodes[reader.node].kind.is_stand_in()
                    || *family != Generic::Family(Family::ANY) =>
            {
                Some((*reader, family))
            }
            _ => None,
        })
    };
    let beside = families().find_map(|(reader, family)| beside(network, reader, family, library));
    let scripted = || Some(library.generic_value(example?).ok()?.least_usual_type());
    let wanted = || {
        let (reader, family) = families().next()?;
        family.bind(&beyond(network, reader, family)?, capacity)
    };
    match (beside.or_else(scripted), families().next()) {
        (Some(ty), Some((_, family))) => family.bind(&ty, capacity),
        (Some(Type::Text { wide, capacity: own }), None) => {
            Some(Type::Text { wide, capacity: capacity.max(own) })
        }
        (Some(ty), None) => Some(ty.settled()),
        (None, reader) => missing_type(network, output, library)
            .filter(|ty| families().all(|(_, family)| family.holds(ty)))
            .or_else(wanted)
            .or_else(|| reader?.1.fallback(capacity)),
    }
}

/// For a missing constant at a generic `input`: the type beside it, or else the one wanted beyond it.
pub(crate) fn constant_type(
    network: &Network,
    input: Port,
    family: &Generic,
    library: &mut Library<'_>,
) -> Option<Type> {
    let ty = beside(network, input, family, library).or_else(|| beyond(network, input, family))?;
    family.bind(&ty, library.project.string_capacity)
}

/// The type of the first input that the value at `reader` reaches through generic blocks. Such a
/// block is taken to hand an input's type on to its outputs of the same family.
fn beyond(network: &Network, reader: Port, family: &Generic) -> Option<Type> {
    let mut seen = BTreeSet::from([reader]);
    let mut inputs = vec![reader];
    while let Some(input) = inputs.pop() {
        let Declared::Generic(own) = &network.datum(input).declared else { continue };
        let is_handed_on = |from: Port| {
            let source = network.datum(from);
            from == input
                || (from.node == input.node
                    && source.role == Role::Output
                    && hands_on_types(&network.nodes[from.node].kind)
                    && matches!(&source.declared, Declared::Generic(other) if other == own))
        };
        for (next, wires) in &network.data {
            if !wires.iter().any(|wire| wire.from_members.is_empty() && is_handed_on(wire.from)) {
                continue;
            }
            match &network.datum(*next).declared {
                Declared::Concrete(ty, _) if family.holds(ty) => return Some(ty.clone()),
                Declared::Generic(_) if seen.insert(*next) => inputs.push(*next),
                _ => {}
            }
        }
    }
    None
}

/// The `ANY` ports of a stand-in are unrelated, and so are those for a struct or an array and its part.
fn hands_on_types(fb_type: &FbType) -> bool {
    let is_about_parts = |word: &&str| fb_type.file.name.key().contains(word);
    let takes_apart =
        fb_type.is_built_in && ["STRUCT", "ARRAY", "INDEX"].iter().any(is_about_parts);
    !fb_type.is_stand_in() && !takes_apart
}

/// What stands in for the type that `port` is declared with, if that is missing.
fn missing_type(network: &Network, port: Port, library: &Library<'_>) -> Option<Type> {
    let Definition::Block(interface, _) = &network.nodes[port.node].kind.file.definition else {
        return None;
    };
    // The ports of adapters come after the block's own.
    let (_, declared) = interface.data.get(port.port)?;
    let TypeSpec::Named { name, .. } = &declared.spec else { return None };
    library.stand_ins.data_types.get(last_part(&name.key())).cloned()
}

/// A communication block receives what its reader takes, which a stand-in's generic port leaves open.
pub(crate) fn received_type(
    network: &Network,
    output: Port,
    readers: &[Port],
    library: &Library<'_>,
) -> Option<Type> {
    let reader = readers.iter().find(|reader| network.nodes[reader.node].kind.is_stand_in())?;
    let Declared::Generic(family) = &network.datum(*reader).declared else { return None };
    let is_received = network.nodes[output.node].kind.is_built_in
        && network.datum(output).name.starts_with("RD_");
    family.fallback(library.project.string_capacity).filter(|_| is_received)
}

/// The type that a connection or a parameter gives another input of the reader's `family`.
fn beside(
    network: &Network,
    reader: Port,
    family: &Generic,
    library: &mut Library<'_>,
) -> Option<Type> {
    let node = &network.nodes[reader.node];
    let is_kin = |port: &usize| matches!(&node.kind.ports.data[*port].declared, Declared::Generic(own) if own == family);
    (0..node.kind.ports.data.len()).filter(is_kin).find_map(|port| {
        let mut wires = network.data.get(&reader.sibling(port)).into_iter().flatten();
        if let Some(wire) = wires.find(|wire| wire.from_members.is_empty())
            && let Declared::Concrete(ty, _) = &network.datum(wire.from).declared
        {
            return Some(ty.clone());
        }
        let (.., text) = node.parameters.iter().find(|(own, ..)| *own == port)?;
        let ty = library.generic_value_or_default(text, family, false).ok()?.ty;
        (ty != Type::AnyInt).then_some(ty)
    })
}
