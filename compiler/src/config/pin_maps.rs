//! `[pins]` and `[devices.NAME.pins]` of `rtfm.toml`: the board's pin, or the variable of the process
//! image, that each of a project's own pin names stands for.

use std::collections::{BTreeMap, HashMap};

use toml::Spanned;

use super::pins::PinNames;
use super::reading::Reading;
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Name;
use crate::ir::pins::Direction;

pub(super) type WrittenPins = BTreeMap<Spanned<String>, Spanned<String>>;

#[derive(Clone, Debug, Default)]
pub(crate) struct PinMaps {
    whole: Vec<PinEntry>,
    /// By name in capitals.
    by_device: HashMap<String, Vec<PinEntry>>,
}

#[derive(Clone, Debug)]
pub(crate) struct PinEntry {
    pub key: Name,
    /// The key, without its direction and without the quotes of a string.
    pub name: String,
    /// For a name that the project has both for an input and for an output.
    pub direction: Option<Direction>,
    pub place: Name,
}

impl PinMaps {
    /// `variables` are those of every process image.
    pub(super) fn of_written<'a>(
        whole: &WrittenPins,
        by_device: impl Iterator<Item = (&'a Spanned<String>, &'a WrittenPins)>,
        pin_names: &PinNames,
        variables: &[&str],
        reading: &mut Reading<'_>,
    ) -> Self {
        let mut read = |written: &WrittenPins| {
            let entries: Vec<PinEntry> = (written.iter())
                .map(|(key, place)| PinEntry::new(reading.name(key), reading.name(place)))
                .collect();
            for entry in &entries {
                check_place(&entry.place, pin_names, variables, reading);
            }
            let keys: Vec<Name> = entries.iter().map(PinEntry::plain_key).collect();
            reading.refuse_repeats(keys.iter());
            entries
        };
        Self {
            whole: read(whole),
            by_device: by_device
                .map(|(device, written)| (device.get_ref().to_ascii_uppercase(), read(written)))
                .collect(),
        }
    }

    /// The tables that hold for a part, of which the first outweighs the second.
    pub fn tables(&self, device: Option<&Name>) -> [&[PinEntry]; 2] {
        let own = device.and_then(|device| self.by_device.get(&device.key()));
        [own.map_or(&[], Vec::as_slice), &self.whole]
    }

    pub fn all(&self) -> impl Iterator<Item = &PinEntry> {
        self.by_device.values().flatten().chain(&self.whole)
    }
}

impl PinEntry {
    fn new(key: Name, place: Name) -> Self {
        let directed = Direction::BOTH.into_iter().find_map(|direction| {
            let name = key.text.strip_prefix(direction.word())?.strip_prefix(' ')?;
            Some((direction, name))
        });
        let name = directed.map_or(key.text.as_str(), |(_, name)| name);
        Self {
            name: name.trim().trim_matches('\'').to_owned(),
            direction: directed.map(|(direction, _)| direction),
            key,
            place,
        }
    }

    /// The same for all ways to write one key.
    fn plain_key(&self) -> Name {
        let name: String = self.name.split_whitespace().collect();
        let text = match self.direction {
            Some(direction) => format!("{} {name}", direction.word()),
            None => name,
        };
        Name { text, span: self.key.span }
    }
}

fn check_place(place: &Name, pin_names: &PinNames, variables: &[&str], reading: &mut Reading<'_>) {
    if pin_names.has(&place.text) || variables.iter().any(|variable| place.is(variable)) {
        return;
    }
    let message = format!("`{place}` is no free pin of the board, and no variable of `[io]`");
    let error = Diagnostic::new(Code::Settings, place.span, message)
        .help("write a pin such as \"P1.18\" or \"LED1\", with `!` before it for active low")
        .suggest(&place.text, variables.iter().copied());
    reading.diagnostics.push(error);
}
