//! The output event that a simple block gives for an input event that has no state.
//!
//! 4diac gives the first of the input's type, or else the first of all. Where a block has as many
//! outputs as inputs, they plainly go in pairs, so one of that type at the input's position comes
//! before those.

use super::annotations::PLAIN_EVENT;
use super::xml::Element;
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Name;

pub(super) struct Answer {
    pub input: Name,
    /// `None` if the block has no output event.
    pub output: Option<Name>,
    in_4diac: Option<Name>,
}

/// Each event in one of the `lists` of the type `root`, with its type in capitals.
fn events(root: &Element, lists: &[&str]) -> Vec<(Name, String)> {
    let typed = |event: &Element| {
        let ty = event.filled("Type").map_or(PLAIN_EVENT.to_owned(), |ty| ty.text);
        Some((event.name().ok()?, ty.to_ascii_uppercase()))
    };
    let interface = root.child("InterfaceList").or(root.child("SubAppInterfaceList"));
    (interface.iter().flat_map(|interface| interface.listed(lists)))
        .filter(|event| event.is("Event") || event.is("SubAppEvent"))
        .filter_map(typed)
        .collect()
}

impl Answer {
    /// One for each input event of the type `root`.
    pub fn all(root: &Element) -> Vec<Self> {
        let inputs = events(root, &["EventInputs", "SubAppEventInputs"]);
        let outputs = events(root, &["EventOutputs", "SubAppEventOutputs"]);
        let answer = |(position, (input, ty)): (usize, &(Name, String))| {
            let is_of_type = |(_, own): &&(Name, String)| own == ty;
            let paired = outputs.get(position).filter(|_| outputs.len() == inputs.len());
            let typed = outputs.iter().find(is_of_type);
            let output = paired.filter(is_of_type).or(typed).or(paired).or(outputs.first());
            Self {
                input: input.clone(),
                output: output.map(|(name, _)| name.clone()),
                in_4diac: typed.or(outputs.first()).map(|(name, _)| name.clone()),
            }
        };
        inputs.iter().enumerate().map(answer).collect()
    }

    /// The warning, if 4diac gives another event.
    pub fn difference(&self) -> Option<Diagnostic> {
        let output = self.output.as_ref()?;
        let other = self.in_4diac.as_ref().filter(|other| *other != output)?;
        let input = &self.input;
        let message = format!(
            "`{input}` gives `{output}`, which is at its position, but 4diac gives `{other}`"
        );
        let help = format!("add an `ECState` named `{input}`, with the output that is meant");
        Some(Diagnostic::new(Code::Dangling, input.span, message).help(help))
    }
}
