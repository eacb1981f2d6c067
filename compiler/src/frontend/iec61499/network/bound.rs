//! An instance of a type that `rtfm.toml` binds. Its node has our type, so the names that the project
//! has for its ports are translated wherever they are written.

use std::collections::HashMap;
use std::rc::Rc;

use crate::base::diagnostics::{Diagnostic, Diagnostics};
use crate::base::source::{Name, Snippet};
use crate::config::bindings::Fate;
use crate::frontend::iec61499::read::model::{Instance, InstanceType};
use crate::frontend::iec61499::types::bound::BoundType;

#[derive(Debug)]
pub(super) struct Bound {
    pub ty: Rc<BoundType>,
    /// For each input of the binding's `pin`. Our type has no ports for them.
    pub pin_inputs: Vec<PinInput>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct PinInput {
    pub parameter: Option<Snippet>,
    pub source: Option<Source>,
}

/// Where a connection to a [`PinInput`] starts.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    /// The whole of a data port, by the index of its node and its own.
    Port(usize, usize),
    /// A member, or a negation.
    Computed,
}

/// What a foreign port is on the node.
pub(super) enum Translated {
    Port(Name),
    Dropped,
    PinInput(usize),
}

/// The port's own name, and the members or the adapter's port after it.
fn split(path: &str) -> (&str, &str) {
    path.split_at(path.find(['.', '%', '[']).unwrap_or(path.len()))
}

impl Bound {
    pub fn new(ty: Rc<BoundType>) -> Self {
        Self { pin_inputs: vec![PinInput::default(); ty.binding.pin_inputs().len()], ty }
    }

    /// The instance as it would be drawn with our type. It keeps the parameters that name the pin.
    pub fn rewrite(&mut self, instance: &Instance, diagnostics: &mut Diagnostics) -> Instance {
        let mut parameters = self.ty.binding.constants.clone();
        for (port, value) in &instance.parameters {
            match self.translate(port, true) {
                Ok(Translated::Port(ours)) => parameters.push((ours, value.clone())),
                Ok(Translated::Dropped) => {}
                Ok(Translated::PinInput(position)) => {
                    self.pin_inputs[position].parameter = Some(value.clone());
                }
                Err(error) => diagnostics.push(*error),
            }
        }
        let ty = InstanceType::Given(Rc::clone(&self.ty.ours.file));
        Instance { ty, parameters, ..instance.clone() }
    }

    /// For a parameter, or an end of a connection.
    pub fn translate(&self, path: &Name, is_input: bool) -> Result<Translated, Box<Diagnostic>> {
        let (port, rest) = split(&path.text);
        self.ty.check_use(&Name { text: port.to_owned(), span: path.span }, is_input)?;
        Ok(match self.ty.binding.fate(port) {
            Fate::Becomes(ours) => {
                Translated::Port(Name { text: format!("{ours}{rest}"), span: path.span })
            }
            Fate::Dropped => Translated::Dropped,
            Fate::NamesPin(position) if is_input && rest.is_empty() => {
                Translated::PinInput(position)
            }
            // Our type has no such port, which is then reported.
            Fate::NamesPin(_) => Translated::Port(path.clone()),
        })
    }

    /// `texts` are values, by the name of a foreign input in capitals.
    pub fn our_texts(&self, texts: HashMap<String, Snippet>) -> HashMap<String, Snippet> {
        let ours = |(port, text): (String, Snippet)| match self.ty.binding.fate(&port) {
            Fate::Becomes(ours) => Some((ours.to_ascii_uppercase(), text)),
            _ => None,
        };
        texts.into_iter().filter_map(ours).collect()
    }

    /// For a path of a script, which can also name what only our type has.
    pub fn our_path(&self, path: &str) -> String {
        let (port, rest) = split(path);
        match self.ty.binding.fate(port) {
            Fate::Becomes(ours) => format!("{ours}{rest}"),
            _ => path.to_owned(),
        }
    }

    pub fn foreign_path(&self, path: &str) -> String {
        let (port, rest) = split(path);
        format!("{}{rest}", self.ty.binding.foreign_name(port))
    }
}
