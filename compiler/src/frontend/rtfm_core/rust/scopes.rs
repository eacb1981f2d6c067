//! Name resolution: the blocks and modules of the user's Rust, and what a path means in each.
//!
//! It follows the chapter "Names" of the Rust Reference. Visibility and `cfg` are not evaluated, so
//! a path can have several targets, and the true one is among them.

use std::collections::{HashMap, HashSet};

use super::runtime::{External, MODEL, RUNTIME};
use crate::config::pins::PinNames;

/// The most imports that are followed for one path.
const MAX_STEPS: usize = 1000;

pub(super) type ScopeId = usize;

/// Its segments. After a leading `::`, the first is empty.
pub(super) type Path = Vec<String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Type,
    Value,
}

/// An item of the user's: the scope that declares it, and its name there.
pub(super) type ItemId = (ScopeId, String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Local,
    Item(ItemId),
    /// A function, a constant or a variant of a type or a trait.
    Member(ItemId, String),
    Module(ScopeId),
    External(External),
    /// Its definition is not to be seen, and may be in a macro or in another file.
    Unknown,
}

#[derive(Clone)]
pub(super) enum Definition {
    Item,
    Module(ScopeId),
    /// An import, or an alias of a type.
    Alias(Path),
}

#[derive(Default)]
struct Scope {
    /// The scope around a block. A module sees no names of its parent.
    enclosing: Option<ScopeId>,
    module: ScopeId,
    /// Of a module. `None` if that is the root of the generated crate.
    parent_module: Option<ScopeId>,
    /// The variables that are declared so far.
    locals: HashSet<String>,
    /// Each with whether it is there for certain, as it is without `cfg`.
    definitions: HashMap<(Namespace, String), Vec<(Definition, bool)>>,
    globs: Vec<Target>,
    /// The `macro_rules!` that are defined so far.
    macros: HashSet<String>,
}

pub(super) struct Scopes<'a> {
    all: Vec<Scope>,
    /// The runtime has constants for them.
    pin_names: &'a PinNames,
}

impl<'a> Scopes<'a> {
    const MODEL: ScopeId = 0;

    /// With the module of the user's file. That of a part is a child of the program's.
    pub fn new(is_part: bool, pin_names: &'a PinNames) -> (Self, ScopeId) {
        let mut scopes = Self { all: vec![Scope::default()], pin_names };
        let file = if is_part { scopes.add_module(Self::MODEL) } else { Self::MODEL };
        (scopes, file)
    }

    pub fn add_block(&mut self, enclosing: ScopeId) -> ScopeId {
        let module = self.all[enclosing].module;
        self.all.push(Scope { enclosing: Some(enclosing), module, ..Scope::default() });
        self.all.len() - 1
    }

    fn add_module(&mut self, parent: ScopeId) -> ScopeId {
        let module = self.all.len();
        let parent_module = Some(self.all[parent].module);
        self.all.push(Scope { module, parent_module, ..Scope::default() });
        module
    }

    /// The module of this name in `parent`, which is defined if it is new.
    pub fn module(&mut self, parent: ScopeId, name: &str, is_certain: bool) -> ScopeId {
        let known = self.all[parent].definitions.get(&(Namespace::Type, name.to_owned()));
        for (definition, _) in known.into_iter().flatten() {
            if let Definition::Module(module) = definition {
                return *module;
            }
        }
        let module = self.add_module(parent);
        self.define(parent, Namespace::Type, name, Definition::Module(module), is_certain);
        module
    }

    pub fn define(
        &mut self,
        scope: ScopeId,
        namespace: Namespace,
        name: &str,
        definition: Definition,
        is_certain: bool,
    ) {
        let known = self.all[scope].definitions.entry((namespace, name.to_owned())).or_default();
        known.push((definition, is_certain));
    }

    pub fn bind_local(&mut self, scope: ScopeId, name: String) {
        self.all[scope].locals.insert(name);
    }

    pub fn add_glob(&mut self, scope: ScopeId, target: Target) {
        if !self.all[scope].globs.contains(&target) {
            self.all[scope].globs.push(target);
        }
    }

    /// Whether any scope has `use rtfm::*`.
    pub fn imports_whole_runtime(&self) -> bool {
        let runtime = Target::External(External::runtime());
        self.all.iter().any(|scope| scope.globs.contains(&runtime))
    }

    pub fn define_macro(&mut self, scope: ScopeId, name: String) {
        self.all[scope].macros.insert(name);
    }

    /// Whether a macro of this name is defined so far, here or in a block around.
    pub fn has_macro(&self, scope: ScopeId, name: &str) -> bool {
        let mut around = std::iter::successors(Some(scope), |inner| self.all[*inner].enclosing);
        around.any(|scope| self.all[scope].macros.contains(name))
    }

    pub fn resolve(&self, scope: ScopeId, path: &[String], namespace: Namespace) -> Vec<Target> {
        if namespace == Namespace::Value
            && let [name] = path
        {
            return Resolver::new(self).lexical(scope, name, namespace, true);
        }
        self.resolve_item(scope, path, namespace)
    }

    /// As if there were no variables.
    pub fn resolve_item(
        &self,
        scope: ScopeId,
        path: &[String],
        namespace: Namespace,
    ) -> Vec<Target> {
        Resolver::new(self).path(scope, path, namespace)
    }
}

/// What a scope has for a name.
#[derive(Default)]
struct Found {
    targets: Vec<Target>,
    /// Whether they hide what the scopes around it have.
    is_certain: bool,
}

/// Resolves one path.
struct Resolver<'a> {
    scopes: &'a [Scope],
    pin_names: &'a PinNames,
    /// The searches that are under way, since imports can form a cycle.
    searches: Vec<(ScopeId, Namespace, String)>,
    steps: usize,
}

impl<'a> Resolver<'a> {
    fn new(scopes: &'a Scopes<'_>) -> Self {
        Self { scopes: &scopes.all, pin_names: scopes.pin_names, searches: Vec::new(), steps: 0 }
    }

    fn path(&mut self, scope: ScopeId, path: &[String], namespace: Namespace) -> Vec<Target> {
        let mut targets = Vec::new();
        for (index, name) in path.iter().enumerate() {
            let namespace = if index + 1 == path.len() { namespace } else { Namespace::Type };
            if index == 0 {
                targets = self.first_segment(scope, name, namespace);
            } else {
                let owners = std::mem::take(&mut targets);
                for target in
                    owners.into_iter().flat_map(|owner| self.member(owner, name, namespace))
                {
                    if !targets.contains(&target) {
                        targets.push(target);
                    }
                }
            }
        }
        targets
    }

    fn first_segment(&mut self, scope: ScopeId, name: &str, namespace: Namespace) -> Vec<Target> {
        let module = self.scopes[scope].module;
        match name {
            "" => vec![Target::External(External::ROOT)],
            "crate" => vec![Target::External(External::runtime())],
            "self" => vec![Target::Module(module)],
            "super" => vec![self.parent_of(module)],
            _ => self.lexical(scope, name, namespace, false),
        }
    }

    fn parent_of(&self, module: ScopeId) -> Target {
        match self.scopes[module].parent_module {
            Some(parent) => Target::Module(parent),
            None => Target::External(External::runtime()),
        }
    }

    /// Searches from the innermost scope outwards. What is not found is a crate, or in the prelude.
    fn lexical(
        &mut self,
        innermost: ScopeId,
        name: &str,
        namespace: Namespace,
        sees_locals: bool,
    ) -> Vec<Target> {
        let mut targets = Vec::new();
        let mut next = Some(innermost);
        while let Some(scope) = next {
            if sees_locals && self.scopes[scope].locals.contains(name) {
                targets.push(Target::Local);
                return targets;
            }
            let found = self.in_scope(scope, name, namespace);
            targets.extend(found.targets);
            targets.dedup();
            if found.is_certain {
                return targets;
            }
            next = self.scopes[scope].enclosing;
        }
        if targets.is_empty() || name == RUNTIME {
            targets.push(Target::External(External::ROOT.join(name)));
        }
        targets
    }

    fn member(&mut self, owner: Target, name: &str, namespace: Namespace) -> Vec<Target> {
        match owner {
            Target::Module(module) if name == "super" => vec![self.parent_of(module)],
            Target::Module(module) => {
                let found = self.in_scope(module, name, namespace).targets;
                if found.is_empty() { vec![Target::Unknown] } else { found }
            }
            Target::External(path) => vec![external_member(&path, name)],
            Target::Item(item) | Target::Member(item, _) => vec![Target::Member(item, name.into())],
            Target::Local | Target::Unknown => vec![Target::Unknown],
        }
    }

    fn in_scope(&mut self, id: ScopeId, name: &str, namespace: Namespace) -> Found {
        let scope = &self.scopes[id];
        if scope.definitions.is_empty() && scope.globs.is_empty() {
            return Found::default();
        }
        let search = (id, namespace, name.to_owned());
        if self.searches.contains(&search) {
            return Found::default();
        }
        self.searches.push(search);
        let mut found = Found::default();
        let definitions = scope.definitions.get(&(namespace, name.to_owned()));
        for (definition, is_certain) in definitions.into_iter().flatten() {
            let targets = match definition {
                Definition::Item => vec![Target::Item((id, name.to_owned()))],
                Definition::Module(module) => vec![Target::Module(*module)],
                Definition::Alias(path) => self.step(|resolver| resolver.path(id, path, namespace)),
            };
            // An import is defined in both namespaces, but may have a target in only one.
            found.is_certain |= *is_certain && targets != [Target::Unknown];
            found.targets.extend(targets);
        }
        if !found.is_certain {
            self.through_globs(&scope.globs, name, namespace, &mut found);
        }
        self.searches.pop();
        found
    }

    fn through_globs(
        &mut self,
        globs: &[Target],
        name: &str,
        namespace: Namespace,
        found: &mut Found,
    ) {
        for glob in globs {
            match glob {
                Target::Module(module) => {
                    let search =
                        |resolver: &mut Self| resolver.in_scope(*module, name, namespace).targets;
                    found.targets.extend(self.step(search));
                }
                Target::External(path) if path.gives(name, self.pin_names) => {
                    found.targets.push(external_member(path, name));
                }
                // The variants of an enum.
                Target::Item(item) if name.starts_with(char::is_uppercase) => {
                    found.targets.push(Target::Member(item.clone(), name.to_owned()));
                }
                _ => {}
            }
        }
    }

    fn step(&mut self, follow: impl FnOnce(&mut Self) -> Vec<Target>) -> Vec<Target> {
        self.steps += 1;
        if self.steps > MAX_STEPS { vec![Target::Unknown] } else { follow(self) }
    }
}

fn external_member(owner: &External, name: &str) -> Target {
    if *owner == External::runtime() && name == MODEL {
        Target::Module(Scopes::MODEL)
    } else {
        Target::External(owner.join(name))
    }
}
