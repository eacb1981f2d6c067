//! `[bind.TYPE]` of `rtfm.toml`: the type that takes the place of a foreign one, and what becomes of
//! each foreign port.
//!
//! Rejected: a type or a port that is named twice, and a `pin` that names no input. Whether the
//! types have these ports is checked where a binding is first used.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::reading::{Reading, Text};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::{Name, Snippet, Span, has_extension};

/// The input by which our blocks name their pins.
pub(crate) const PIN_INPUT: &str = "PARAMS";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct WrittenBinding {
    to: Spanned<String>,
    pin: Text,
    #[serde(default)]
    ports: BTreeMap<Spanned<String>, Spanned<String>>,
    #[serde(default)]
    drop: Vec<Spanned<String>>,
    #[serde(default)]
    set: BTreeMap<Spanned<String>, Spanned<toml::Value>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TypeBindings(Vec<Arc<Binding>>);

#[derive(Debug)]
pub(crate) struct Binding {
    pub foreign: Name,
    pub to: Name,
    /// Where `to` is a `.core` file.
    pub service: Option<PathBuf>,
    pub pin: Option<PinPattern>,
    /// Each foreign port with ours.
    pub renamed: Vec<(Name, Name)>,
    pub dropped: Vec<Name>,
    /// For inputs of ours.
    pub constants: Vec<(Name, Snippet)>,
}

/// How the values of foreign inputs spell the name of a pin, such as `DI{Channel}`.
#[derive(Debug)]
pub(crate) struct PinPattern {
    pub inputs: Vec<Name>,
    /// What stands before each input, and after the last.
    between: Vec<String>,
    pub span: Span,
}

/// What becomes of a foreign port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate<'a> {
    /// It is our port of this name.
    Becomes(&'a str),
    Dropped,
    /// It is this one of [`PinPattern::inputs`].
    NamesPin(usize),
}

impl TypeBindings {
    /// `folder` is that of the file.
    pub(super) fn of_written(
        written: &BTreeMap<Spanned<String>, WrittenBinding>,
        folder: &Path,
        reading: &mut Reading<'_>,
    ) -> Self {
        let bindings: Vec<Arc<Binding>> = (written.iter())
            .map(|(foreign, binding)| Arc::new(reading.binding(foreign, binding, folder)))
            .collect();
        reading.refuse_repeats(bindings.iter().map(|binding| &binding.foreign));
        Self(bindings)
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<Binding>> {
        self.0.iter()
    }

    /// Those for a type of this name, in whatever package.
    pub fn candidates<'a>(&'a self, ty: &'a str) -> impl Iterator<Item = &'a Arc<Binding>> {
        self.all().filter(move |binding| {
            without_package(&binding.foreign.text).eq_ignore_ascii_case(without_package(ty))
        })
    }
}

pub(crate) fn without_package(name: &str) -> &str {
    name.rsplit("::").next().unwrap_or(name)
}

impl Binding {
    pub fn fate<'a>(&'a self, port: &'a str) -> Fate<'a> {
        if let Some(position) = self.pin_inputs().iter().position(|input| input.is(port)) {
            return Fate::NamesPin(position);
        }
        if let Some((_, ours)) = self.renamed.iter().find(|(foreign, _)| foreign.is(port)) {
            return Fate::Becomes(&ours.text);
        }
        let gives_way_to_pin = self.pin.is_some() && port.eq_ignore_ascii_case(PIN_INPUT);
        if gives_way_to_pin || self.dropped.iter().any(|dropped| dropped.is(port)) {
            Fate::Dropped
        } else {
            Fate::Becomes(port)
        }
    }

    /// What the project calls a port of ours.
    pub fn foreign_name<'a>(&'a self, ours: &'a str) -> &'a str {
        let entry = self.renamed.iter().find(|(_, renamed)| renamed.is(ours));
        entry.map_or(ours, |(foreign, _)| &foreign.text)
    }

    pub fn pin_inputs(&self) -> &[Name] {
        self.pin.as_ref().map_or(&[], |pattern| &pattern.inputs)
    }

    /// The foreign ports that it says something of.
    pub fn named_ports(&self) -> impl Iterator<Item = &Name> {
        let renamed = self.renamed.iter().map(|(foreign, _)| foreign);
        renamed.chain(&self.dropped).chain(self.pin_inputs())
    }
}

impl PinPattern {
    /// A text without braces is the name of one input.
    fn parse(text: &str, span: Span) -> Option<Self> {
        let braced = if text.contains(['{', '}']) { text.into() } else { format!("{{{text}}}") };
        let mut pieces = braced.split('{');
        let mut between = vec![pieces.next()?.to_owned()];
        let mut inputs = Vec::new();
        for piece in pieces {
            let (input, after) = piece.split_once('}')?;
            inputs.push(Name { text: input.trim().to_owned(), span });
            between.push(after.to_owned());
        }
        let is_whole = inputs.iter().all(|input| !input.text.is_empty())
            && between.iter().all(|text| !text.contains('}'));
        is_whole.then_some(Self { inputs, between, span })
    }

    /// Whether the name is the value of one input, and nothing else.
    pub fn is_one_input(&self) -> bool {
        self.between == ["", ""]
    }

    /// With a text for each input.
    pub fn fill<'a>(&self, values: impl Iterator<Item = &'a str>) -> String {
        let mut filled = self.between[0].clone();
        for (value, after) in values.zip(&self.between[1..]) {
            filled += value;
            filled += after;
        }
        filled
    }
}

impl Reading<'_> {
    fn binding(
        &mut self,
        foreign: &Spanned<String>,
        written: &WrittenBinding,
        folder: &Path,
    ) -> Binding {
        let to = self.name(&written.to);
        let pin = written.pin.as_ref().and_then(|text| {
            let span = self.name(text).span;
            let wanted = "an input, or a pattern such as `DI{Channel}`";
            self.value(Some(text), wanted, |text| PinPattern::parse(text, span))
        });
        let mut constants = Vec::new();
        for (input, value) in &written.set {
            constants.extend(self.constant(value).map(|text| (self.name(input), text)));
        }
        let renamed = written.ports.iter().map(|(port, ours)| (self.name(port), self.name(ours)));
        let binding = Binding {
            foreign: self.name(foreign),
            service: Some(folder.join(&to.text)).filter(|path| has_extension(path, &["core"])),
            to,
            pin,
            renamed: renamed.collect(),
            dropped: written.drop.iter().map(|port| self.name(port)).collect(),
            constants,
        };
        self.refuse_repeats(binding.named_ports());
        self.refuse_repeats(binding.constants.iter().map(|(input, _)| input));
        binding
    }

    /// As a parameter would be written.
    fn constant(&mut self, value: &Spanned<toml::Value>) -> Option<Snippet> {
        let span = Span::new(self.file, value.span());
        let text = match value.get_ref() {
            toml::Value::String(text) => text.clone(),
            toml::Value::Boolean(_) | toml::Value::Integer(_) | toml::Value::Float(_) => {
                value.get_ref().to_string()
            }
            _ => {
                let message = "write this constant as a parameter in quotes, such as \"T#10ms\"";
                self.refuse_at(span, message.into());
                return None;
            }
        };
        Some(Snippet::standing_for(&text, span))
    }

    /// Names ignore letter case, which TOML's keys do not.
    pub(super) fn refuse_repeats<'n>(&mut self, names: impl Iterator<Item = &'n Name>) {
        let mut seen = BTreeMap::new();
        for name in names {
            if let Some(first) = seen.insert(name.key(), name.span) {
                let message = format!("`{name}` is named twice");
                let error = Diagnostic::new(Code::Settings, name.span, message);
                self.diagnostics.push(error.related(first, "also here").help("keep one of them"));
            }
        }
    }
}

/// The `.core` files that the bindings of `settings`, a text in `folder`, name.
pub(super) fn services(settings: &str, folder: &Path) -> Vec<PathBuf> {
    let Ok(root) = settings.parse::<toml::Table>() else { return Vec::new() };
    let bindings = root.get("bind").and_then(toml::Value::as_table).into_iter().flatten();
    let paths = bindings.filter_map(|(_, binding)| Some(folder.join(binding.get("to")?.as_str()?)));
    paths.filter(|path| has_extension(path, &["core"])).collect()
}
