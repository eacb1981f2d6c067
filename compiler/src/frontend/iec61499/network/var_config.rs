//! Parameters that an instance gives to the blocks inside it, by paths such as `gain.IN`. 4diac
//! calls them VarConfig.

use std::borrow::Cow;

use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::read::model::{Instance, Network};

pub(super) type Parameter = (Name, Snippet);

/// Whether the path starts with the name of an instance in `inner`.
pub(super) fn leads_into(path: &Name, inner: &Network) -> bool {
    let first = path.text.split_once('.').map(|(first, _)| first);
    first.is_some_and(|first| inner.instances.iter().any(|instance| instance.name.is(first)))
}

/// `instance` with those of `given` that are for it, each in the place of its own.
pub(super) fn configured<'a>(instance: &'a Instance, given: &[&Parameter]) -> Cow<'a, Instance> {
    let mut configured = Cow::Borrowed(instance);
    for (path, value) in given {
        if let Some((first, rest)) = path.text.split_once('.')
            && instance.name.is(first)
        {
            let parameters = &mut configured.to_mut().parameters;
            parameters.retain(|(own, _)| !own.is(rest));
            parameters.push((Name { text: rest.to_owned(), span: path.span }, value.clone()));
        }
    }
    configured
}
