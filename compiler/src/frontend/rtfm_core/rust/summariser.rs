//! The state of a summary in the making, and what one mention of a path adds to it.

use std::collections::{HashMap, HashSet};
use std::mem::replace;
use std::rc::Rc;

use super::runtime::{effects_of_port, effects_of_segments, is_port};
use super::scopes::{ItemId, Namespace, Path, ScopeId, Scopes, Target};
use super::syntax::Leaf;
use crate::config::pins::PinNames;
use crate::frontend::rtfm_core::mentions::Mentions;
use crate::ir::effects::{Effect, Effects};
use crate::ir::summary::Summary;

/// A part of the user's code, as a node of the graph of mentions.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// By its position among the routines.
    Routine(usize),
    /// The type and the initial value of a `Res` or a `Mem`.
    Data(String),
    Item(ItemId),
    /// A function or a constant of the type's own.
    Member(ItemId, String),
    /// All that can be called by this name without its type.
    Method(String),
    /// All the text outside routines that is not parsed and has this word, which it may define.
    Unparsed(String),
    /// The rules of a macro, with the names that are in scope where it is used.
    Expansion(String, ScopeId),
    /// A closure, a method, or the use of a macro.
    Anonymous(usize),
    /// Mentions all that is used as a value, and so can be handed to another task.
    Shared,
    /// Imports, and whatever else must compile but does not run.
    Declarations,
}

/// How a path is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Call,
    Value,
    Type,
    Import,
}

/// How a constant gives a pin.
pub(super) enum PinValue {
    Named(Path),
    /// By a call of `function` with two numbers.
    Made {
        function: Path,
        port: u64,
        bit: u64,
    },
}

pub(in crate::frontend::rtfm_core) struct RustSummariser<'s> {
    pub(super) summary: &'s mut Summary,
    pub(super) mentions: Mentions<Part>,
    pub(super) scopes: Scopes<'s>,
    pub(super) pin_names: &'s PinNames,
    pub(super) is_part: bool,
    /// The module of the user's file.
    pub(super) file: ScopeId,

    /// The scope and the part that are being read.
    pub(super) scope: ScopeId,
    pub(super) owner: Part,
    pub(super) routines: usize,
    anonymous_parts: usize,

    /// The names that a claim or a grant binds.
    pub(super) data: HashSet<String>,
    /// `None` for a constant that is no evident pin.
    pub(super) constants: HashMap<ItemId, Option<PinValue>>,
    /// The rules of every macro of each name.
    pub(super) macros: HashMap<String, Vec<Rc<[Leaf]>>>,
    pub(super) expansions: HashSet<(String, ScopeId)>,
    /// Whether some macro makes paths or imports of its arguments.
    pub(super) macros_make_paths: bool,
    /// Whether some macro may use an argument as the name of a macro or of a method.
    pub(super) macros_reuse_names: bool,
    /// Whether text that is not parsed may give the runtime another name.
    pub(super) has_unseen_imports: bool,
    /// Whether code comes from another file.
    pub(super) has_unread_code: bool,
    /// Whether the code names a port, for which a generic type may then stand.
    pub(super) names_port: bool,
    /// The effects of calls such as `T::now()`, if `T` is a port or the runtime.
    pub(super) generic_calls: Vec<(Part, Effects)>,
}

impl<'s> RustSummariser<'s> {
    pub fn new(is_part: bool, pin_names: &'s PinNames, summary: &'s mut Summary) -> Self {
        let (scopes, file) = Scopes::new(is_part, pin_names);
        Self {
            summary,
            mentions: Mentions::default(),
            scopes,
            pin_names,
            is_part,
            file,
            scope: file,
            owner: Part::Declarations,
            routines: 0,
            anonymous_parts: 0,
            data: HashSet::new(),
            constants: HashMap::new(),
            macros: HashMap::new(),
            expansions: HashSet::new(),
            macros_make_paths: false,
            macros_reuse_names: false,
            has_unseen_imports: false,
            has_unread_code: false,
            names_port: false,
            generic_calls: Vec::new(),
        }
    }

    pub(super) fn anonymous_part(&mut self) -> Part {
        self.anonymous_parts += 1;
        Part::Anonymous(self.anonymous_parts)
    }

    /// Returns the part that was being read.
    pub(super) fn enter_part(&mut self, part: Part) -> Part {
        replace(&mut self.owner, part)
    }

    /// Begins a part that the present one may run, or hand to another task. Returns the present one.
    pub(super) fn enter_shared_part(&mut self) -> Part {
        let part = self.anonymous_part();
        self.mention_part(&part);
        self.mentions.add(&Part::Shared, &part);
        self.enter_part(part)
    }

    /// Returns the scope around the new one.
    pub(super) fn enter_block(&mut self) -> ScopeId {
        let block = self.scopes.add_block(self.scope);
        replace(&mut self.scope, block)
    }

    pub(super) fn add_effects(&mut self, effects: impl Into<Effects>) {
        self.mentions.add_effects(&self.owner, effects);
    }

    pub(super) fn mention_part(&mut self, part: &Part) {
        self.mentions.add(&self.owner, part);
    }

    pub(super) fn mention_method(&mut self, name: &str) {
        self.mention_part(&Part::Method(name.to_owned()));
        self.mention_part(&Part::Unparsed(name.to_owned()));
    }

    /// Binds the name of a resource that is claimed, or of a memory that is granted.
    pub(super) fn bind_data(&mut self, name: &str) {
        if self.data.contains(name) {
            self.scopes.bind_local(self.scope, name.to_owned());
            self.mention_part(&Part::Data(name.to_owned()));
        }
    }

    /// Returns what the path may stand for.
    pub(super) fn mention(&mut self, path: &[String], usage: Use) -> Vec<Target> {
        let namespace = if usage == Use::Type { Namespace::Type } else { Namespace::Value };
        let targets = self.scopes.resolve(self.scope, path, namespace);
        self.mention_targets(path, &targets, usage);
        targets
    }

    pub(super) fn mention_targets(&mut self, path: &[String], targets: &[Target], usage: Use) {
        let Some((last, owners)) = path.split_last() else { return };
        if targets == [Target::Local] {
            return;
        }
        let mut parts = Vec::new();
        if !matches!(targets, [Target::External(external)] if external.is_standard()) {
            parts.extend(path.iter().cloned().map(Part::Unparsed));
        }
        let mut effects = Effects::NONE;
        if !owners.is_empty() && !matches!(targets, [Target::Item(_) | Target::Module(_)]) {
            parts.push(Part::Method(last.clone()));
        }
        for target in targets {
            match target {
                Target::Local | Target::Module(_) => {}
                Target::Item(item) => parts.push(Part::Item(item.clone())),
                Target::Member(item, name) => {
                    parts.push(Part::Item(item.clone()));
                    parts.push(Part::Member(item.clone(), name.clone()));
                }
                Target::External(external) => {
                    effects |= external.effects();
                    self.note_port(&external.segments(), external.is_in_runtime());
                    if external.has_unknown_root() {
                        for segment in external.segments() {
                            self.note_unseen_pins(segment);
                        }
                    }
                }
                Target::Unknown if usage == Use::Import => {}
                Target::Unknown => effects |= effects_of_segments(path) | Effect::CallsIndirectly,
            }
        }
        self.add_effects(effects);
        for part in &parts {
            self.mention_part(part);
        }
        if usage == Use::Value {
            self.mentions.add_effects(&Part::Shared, effects);
            for part in &parts {
                self.mentions.add(&Part::Shared, part);
            }
        }
    }

    fn note_port(&mut self, segments: &[&str], is_in_runtime: bool) {
        match segments {
            [.., last] if is_in_runtime => self.names_port |= is_port(last),
            [owner, function] if owner.starts_with(char::is_uppercase) => {
                self.generic_calls.push((self.owner.clone(), effects_of_port(function)));
            }
            _ => {}
        }
    }
}
