//! Reads what a type's file says apart from its code, for a stand-in to be made of.

use super::declarations::declaration;
use super::interfaces::interface;
use super::model::{Body, Definition, Interface, TypeFile};
use super::xml::{self, Element};
use crate::base::source::{FileId, Name};
use crate::frontend::st::FunctionSource;
use crate::frontend::st::ast::{Routine, Section};
use crate::frontend::st::parse::Parsed;
use crate::ir::types::Role;

/// A basic block, a simple block or a function, as if it had no body.
pub(crate) fn without_algorithms(file: FileId, text: &str) -> Option<TypeFile> {
    let root = xml::parse(file, text).ok()?;
    ["BasicFB", "SimpleFB", "FunctionBody"].iter().find_map(|tag| root.child(tag))?;
    let info = root.child("CompilerInfo");
    let imports = root.listed(&["CompilerInfo"]).filter_map(|import| import.filled("declaration"));
    Some(TypeFile {
        name: root.name().ok()?,
        package: info.and_then(|info| Some(info.filled("packageName")?.text)).unwrap_or_default(),
        imports: imports.map(|import| import.text).collect(),
        definition: Definition::Block(interface(&root).ok()?, Body::None),
    })
}

/// A function that has the data ports of `interface` as its parameters, and does nothing.
pub(crate) fn empty_function(name: &Name, interface: &Interface) -> Parsed<FunctionSource> {
    let mut routine = Routine::default();
    for (role, variable) in &interface.data {
        let section = match role {
            Role::Output if variable.name.text.is_empty() || variable.name.is(&name.text) => {
                routine.result = Some(variable.spec.clone());
                continue;
            }
            Role::Input => Section::Input,
            Role::Output => Section::Output,
            Role::InOut => Section::InOut,
        };
        routine.declarations.push(declaration(section, variable.clone())?);
    }
    Ok(FunctionSource { name: name.clone(), routine })
}

/// What a file says of how its input events are answered.
#[derive(Default)]
pub(crate) struct Protocol {
    /// An input event and an event that follows it, by a service sequence or a simple block's state.
    pub transactions: Vec<(String, String)>,
    /// The events of the type `EInit`.
    pub initialisers: Vec<String>,
}

impl Protocol {
    pub fn read(file: FileId, text: &str) -> Self {
        let Ok(root) = xml::parse(file, text) else { return Self::default() };
        let events = (root.child("InterfaceList").into_iter())
            .flat_map(|list| list.listed(&["EventInputs", "EventOutputs"]));
        let initialisers = events
            .filter(|event| event.filled("Type").is_some_and(|ty| ty.name().is("EInit")))
            .filter_map(|event| event_in(event, "Name"))
            .collect();
        let mut transactions = Vec::new();
        let mut add = |request: Option<String>, answer: Option<String>| {
            transactions.extend(request.zip(answer));
        };
        for sequence in root.listed(&["Service"]) {
            for transaction in sequence.all("ServiceTransaction") {
                let request = transaction.child("InputPrimitive");
                for answer in transaction.all("OutputPrimitive") {
                    add(request.and_then(|own| event_in(own, "Event")), event_in(answer, "Event"));
                }
            }
        }
        for state in root.listed(&["SimpleFB"]).filter(|child| child.is("ECState")) {
            for action in state.all("ECAction") {
                add(event_in(state, "Name"), event_in(action, "Output"));
            }
        }
        Self { transactions, initialisers }
    }
}

/// A service primitive has the value of its qualifier behind its name, as in `CNF+`.
fn event_in(element: &Element, attribute: &str) -> Option<String> {
    Some(element.filled(attribute)?.text.trim_end_matches(['+', '-']).to_owned())
}
