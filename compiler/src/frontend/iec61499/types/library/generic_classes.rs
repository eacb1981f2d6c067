//! Gives a type that is only an interface the behaviour that its `GenericClassName` names.
//!
//! A class such as `GEN_AND` is a family of built-in blocks, of which the type is the member that
//! has its ports. One such as `GEN_AX_SPLIT` works on adapters, and `adapter_classes` writes it.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::lookup::last_part;
use super::templates::{self, Expansion};
use super::{Library, adapter_classes, built_in};
use crate::base::source::Name;
use crate::frontend::iec61499::read::model::{Definition, Interface, TypeFile};
use crate::frontend::st::ast::TypeSpec;
use crate::ir::family::Family;

impl Library<'_> {
    /// `None` if the file has a behaviour, names no class, or has not the ports of that class.
    pub(crate) fn of_generic_class(&mut self, file: &TypeFile) -> Option<Rc<TypeFile>> {
        if !self.lacks_behaviour(file) {
            return None;
        }
        let id = file.name.span.file;
        if let Some(known) = self.generic.get(&id) {
            return known.clone();
        }
        let made = self.make_generic(file).map(Rc::new);
        self.generic.insert(id, made.clone());
        made
    }

    fn make_generic(&mut self, file: &TypeFile) -> Option<TypeFile> {
        let Definition::Block(interface, _) = &file.definition else { return None };
        let class = self.annotations(file.name.span.file).generic_class.as_ref()?.key();
        let family = last_part(&class).strip_prefix("GEN_")?.trim_start_matches("FORTE_");
        if interface.adapters.is_empty() {
            self.member_of_family(family, interface)
        } else {
            self.adapter_block(family, &file.name, interface)
        }
    }

    /// Its generic ports have the types and the initial values that `interface` gives them.
    fn member_of_family(&mut self, family: &str, interface: &Interface) -> Option<TypeFile> {
        let has_ports = |name: &String| {
            let Some(Ok(member)) = self.built_in(name) else { return false };
            matches!(&member.definition, Definition::Block(own, _) if ports(own) == ports(interface))
        };
        let name = likely_members(family, interface).into_iter().find(has_ports)?;
        let mut member = built_in::read(templates::expand(&name)?, self.sources).ok()?;
        let Definition::Block(own, _) = &mut member.definition else { return None };
        for (role, port) in own.data.iter_mut().filter(|(_, port)| is_generic(&port.spec)) {
            let mut declared = interface.data.iter();
            let (_, declared) =
                declared.find(|(side, other)| side == role && other.name.is(&port.name.text))?;
            port.spec = declared.spec.clone();
            port.initial = declared.initial.clone();
        }
        Some(member)
    }

    fn adapter_block(
        &mut self,
        family: &str,
        name: &Name,
        interface: &Interface,
    ) -> Option<TypeFile> {
        let ty = &interface.adapters[0].ty;
        if !interface.adapters.iter().all(|adapter| adapter.ty.is(&ty.text)) {
            return None;
        }
        let adapter = self.find(ty, &["adp"])?.ok()?;
        let Definition::Adapter(adapter) = &adapter.definition else { return None };
        let (_, operation) = family.rsplit_once('_')?;
        let text = adapter_classes::handlers(operation, interface, adapter)?;
        let expansion = Expansion { kind: "BLOCK", name: name.text.clone(), text };
        let mut block = built_in::read(expansion, self.sources).ok()?;
        let Definition::Block(own, _) = &mut block.definition else { return None };
        *own = interface.clone();
        Some(block)
    }
}

fn is_generic(spec: &TypeSpec) -> bool {
    matches!(spec, TypeSpec::Named { name, .. } if Family::named(&name.text).is_some())
}

/// The names in capitals.
fn ports(interface: &Interface) -> BTreeSet<String> {
    let events = interface.inputs.iter().chain(&interface.outputs).map(|event| event.name.key());
    events.chain(interface.data.iter().map(|(_, port)| port.name.key())).collect()
}

/// A member's name has the numbers of its numbered ports, and perhaps the type of its data.
fn likely_members(family: &str, interface: &Interface) -> Vec<String> {
    let mut counts = BTreeSet::from([0]);
    let mut names: Vec<String> = ports(interface).into_iter().collect();
    names.sort_by_key(|name| number_of(name));
    // Only the last of a series says how many there are.
    let mut series = BTreeSet::new();
    for name in names.iter().rev() {
        if series.insert(name.trim_end_matches(|letter: char| letter.is_ascii_digit())) {
            counts.extend(number_of(name));
        }
    }
    let types = interface.data.iter().filter_map(|(_, port)| match &port.spec {
        TypeSpec::Named { name, .. } => Some(name.key()),
        TypeSpec::Array { .. } => None,
    });
    let types: BTreeSet<String> = types.collect();
    let mut members = vec![family.to_owned()];
    members.extend(counts.iter().map(|count| format!("{family}_{count}")));
    for count in &counts {
        members.extend(counts.iter().map(|second| format!("{family}_{count}_{second}")));
        members.extend(types.iter().map(|ty| format!("{family}_{count}_{ty}")));
    }
    members
}

/// The number that a port's name ends in.
fn number_of(name: &str) -> Option<usize> {
    name.rsplit(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}
