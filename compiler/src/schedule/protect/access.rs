//! The access policy: what each task may touch, claim and send, in each nesting of its claims.
//!
//! It is a tree for each task, with a node for each nesting of claims that the task can reach. At run
//! time the kernel keeps the task's current node. A claim moves to a child, and the end of the claim
//! moves back. A request that has no link from the current node is a violation.
//!
//! A claim is a node if it takes a lock, or the user wrote it. What the compiler's other claims
//! guard, such as the blocks of a chain, is granted to the whole task, and costs no supervisor call.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rtfm_kernel::Pin;

use super::regions;
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::Span;
use crate::ir::effects::Effect;
use crate::ir::pins::NamedPin;
use crate::ir::program::{
    FunctionId, MemoryId, MemoryKind, Program, ResourceId, SiteId, Statement, TaskId, TaskKind,
    grants_of, walk,
};
use crate::ir::typed_program::ProgramEffects;
use crate::schedule::analysis::{Analysis, Priority};
use crate::target::{Chip, Pinout};

const MAX_NODES: usize = u16::MAX as usize - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Resource(ResourceId),
    Memory(MemoryId),
}

/// What tells one claim from another.
pub type Key = (ResourceId, Vec<MemoryId>);

#[derive(Debug)]
pub struct Node {
    pub task: TaskId,
    /// It comes before this one. A root is its own.
    pub parent: usize,
    pub key: usize,
    pub ceiling: Priority,
    /// With those that it inherits.
    pub items: BTreeSet<Item>,
    /// By key: the node of each claim, and itself for each send.
    pub links: BTreeMap<usize, usize>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct AccessPolicy {
    pub keys: Vec<Key>,
    numbers: HashMap<Key, usize>,
    pub nodes: Vec<Node>,
    /// Each contained task, with its root and whether it may end the program.
    pub tasks: BTreeMap<TaskId, (usize, bool)>,
    /// A task that runs at two priorities can pre-empt itself, so it has two.
    pub stacks: Vec<(TaskId, Priority)>,
    /// Variables that are always granted together, and so lie together.
    pub areas: Vec<Vec<Item>>,
    pub area_of: HashMap<Item, usize>,
    /// Of each memory that is a pin of the chip.
    pub(crate) pins: HashMap<Item, Pin>,
}

impl Item {
    pub fn name(self, program: &Program) -> &str {
        match self {
            Self::Resource(id) => &program.resources[id].name,
            Self::Memory(id) => &program.memories[id].name,
        }
    }

    fn is_variable(self, program: &Program) -> bool {
        match self {
            Self::Resource(id) => program.resources[id].data.is_some(),
            Self::Memory(id) => {
                matches!(program.memories[id].kind, MemoryKind::Variable(_) | MemoryKind::C(_))
            }
        }
    }
}

pub(crate) fn located_pins(
    program: &Program,
    locate: impl Fn(&NamedPin) -> Option<Pin>,
) -> HashMap<Item, Pin> {
    let pins = program.memories.iter().filter_map(|(id, memory)| match &memory.kind {
        MemoryKind::Pin(named) => Some((Item::Memory(id), locate(named)?)),
        _ => None,
    });
    pins.collect()
}

impl AccessPolicy {
    pub(crate) fn derive(
        program: &Program,
        effects: &ProgramEffects,
        analysis: &Analysis,
        chip: &Chip,
        pinout: &Pinout,
        timers: &[std::ops::RangeInclusive<u32>],
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        let hardware = chip.hardware();
        if !hardware.has_mpu {
            let message = format!("--protect needs an MPU, and {} has none", hardware.title);
            let error = Diagnostic::new(Code::Protection, None, message);
            return diagnostics.fail(error.help("build without --protect"));
        }
        let mark = diagnostics.mark();
        let pins = located_pins(program, |named| pinout.find(&named.name()));
        let mut access = Self { pins, ..Self::default() };
        for memory in program.memories.values() {
            if let MemoryKind::Range(range) = &memory.kind
                && let Some(owner) = regions::owner(range, chip, timers)
            {
                let message = format!(
                    "`{}` cannot be granted: with the MPU's steps of 32 bytes, it reaches into {owner}",
                    memory.name
                );
                diagnostics.push(Diagnostic::new(Code::Protection, memory.span, message));
            }
        }
        access.number_claims(program, analysis);
        let running = analysis
            .instances
            .values()
            .map(|instance| (instance.task, instance.priority))
            .chain(program.idle().map(|idle| (idle, 0)));
        let contained = running.filter(|(task, _)| program.tasks[*task].kind != TaskKind::Observer);
        access.stacks = contained.collect::<BTreeSet<_>>().into_iter().collect();
        for task in access.stacks.iter().map(|(task, _)| *task).collect::<BTreeSet<_>>() {
            let root = access.add_node(task, None, program.tasks[task].span);
            let mut builder =
                TreeBuilder { access: &mut access, program, analysis, root, seen: HashSet::new() };
            builder.follow(&program.tasks[task].body, root);
            let reached = analysis.calls.reach[task].effects(task, effects);
            let may_call_an_end = reached.contains(Effect::CallsIndirectly)
                && effects.whole.contains(Effect::SharesEnd);
            let may_exit = reached.can_end_program() || may_call_an_end;
            access.tasks.insert(task, (root, may_exit));
            if access.nodes.len().max(access.keys.len()) >= MAX_NODES {
                let message = format!("--protect takes at most {MAX_NODES} nestings of claims");
                return diagnostics.fail(Diagnostic::new(
                    Code::Limit,
                    program.tasks[task].span,
                    message,
                ));
            }
        }
        access.gather_areas(program);
        diagnostics.since(mark).map(|()| access)
    }

    /// Gives a key to each kind of claim that is a node.
    fn number_claims(&mut self, program: &Program, analysis: &Analysis) {
        for body in program.bodies() {
            walk(body, &mut |statement, _| {
                let Statement::Claim { resource, body, .. } = statement else { return };
                let grants = grants_of(body);
                if program.resources[*resource].is_declared
                    || analysis.locks.is_shared(*resource)
                    || !grants.is_empty()
                {
                    self.numbers.entry((*resource, grants)).or_insert_with_key(|key| {
                        self.keys.push(key.clone());
                        self.keys.len() - 1
                    });
                }
            });
        }
    }

    fn add_node(
        &mut self,
        task: TaskId,
        claim: Option<(usize, usize, Priority)>,
        span: Span,
    ) -> usize {
        let (parent, key, ceiling) = claim.unwrap_or((self.nodes.len(), 0, 0));
        self.nodes.push(Node {
            task,
            parent,
            key,
            ceiling,
            items: BTreeSet::new(),
            links: BTreeMap::new(),
            span,
        });
        self.nodes.len() - 1
    }

    fn gather_areas(&mut self, program: &Program) {
        let mut holders: BTreeMap<Item, Vec<usize>> = BTreeMap::new();
        for index in 0..self.nodes.len() {
            let own = self.nodes[index].items.iter().filter(|item| item.is_variable(program));
            for item in own {
                holders.entry(*item).or_default().push(index);
            }
            let inherited = self.nodes[self.nodes[index].parent].items.clone();
            self.nodes[index].items.extend(inherited);
        }
        // In the order of their holders, so that a task's areas tend to share a region.
        let mut areas: BTreeMap<Vec<usize>, Vec<Item>> = BTreeMap::new();
        for (item, nodes) in holders {
            areas.entry(nodes).or_default().push(item);
        }
        self.areas = areas.into_values().collect();
        self.area_of = self
            .areas
            .iter()
            .enumerate()
            .flat_map(|(area, items)| items.iter().map(move |item| (*item, area)))
            .collect();
    }

    /// `None` for a claim that is no node.
    pub fn claim_key(&self, resource: ResourceId, body: &[Statement]) -> Option<usize> {
        self.numbers.get(&(resource, grants_of(body))).copied()
    }

    pub fn send_key(&self, site: SiteId) -> usize {
        self.keys.len() + site.index()
    }

    pub fn stack(&self, task: TaskId, priority: Priority) -> Option<usize> {
        self.stacks.binary_search(&(task, priority)).ok()
    }

    /// Its task, then its claims.
    pub fn path(&self, node: usize, program: &Program) -> String {
        match &self.nodes[node] {
            Node { parent, task, .. } if *parent == node => program.tasks[*task].name.clone(),
            Node { parent, key, .. } => format!(
                "{} > {}",
                self.path(*parent, program),
                program.resources[self.keys[*key].0].name
            ),
        }
    }
}

/// Adds the nodes of one task, by a depth-first walk of its body and of the functions that it calls.
struct TreeBuilder<'a> {
    access: &'a mut AccessPolicy,
    program: &'a Program,
    analysis: &'a Analysis,
    root: usize,
    seen: HashSet<(usize, FunctionId)>,
}

impl TreeBuilder<'_> {
    fn follow(&mut self, body: &[Statement], node: usize) {
        for statement in body {
            if self.access.nodes.len() >= MAX_NODES {
                return;
            }
            match statement {
                Statement::Rust(_) => {}
                Statement::Grant(memory) => {
                    self.access.nodes[node].items.insert(Item::Memory(*memory));
                }
                Statement::Send { site, .. } => {
                    let key = self.access.send_key(*site);
                    self.access.nodes[node].links.insert(key, node);
                }
                Statement::Call { function, .. } => {
                    if self.seen.insert((node, *function)) {
                        self.follow(&self.program.functions[*function].body, node);
                    }
                }
                Statement::Claim { resource, body, span, .. } => {
                    let inner = self
                        .access
                        .claim_key(*resource, body)
                        .map(|key| self.child(node, key, *span));
                    let items = self.program.resources[*resource]
                        .grants
                        .iter()
                        .map(|memory| Item::Memory(*memory));
                    self.access.nodes[inner.unwrap_or(self.root)]
                        .items
                        .extend(items.chain([Item::Resource(*resource)]));
                    self.follow(body, inner.unwrap_or(node));
                }
            }
        }
    }

    fn child(&mut self, node: usize, key: usize, span: Span) -> usize {
        let outer = &self.access.nodes[node];
        let locks = &self.analysis.locks;
        let resource = self.access.keys[key].0;
        if let Some(known) = outer.links.get(&key) {
            return *known;
        }
        let ceiling =
            outer.ceiling.max(if locks.is_shared(resource) { locks.ceilings[resource] } else { 0 });
        let child = self.access.add_node(outer.task, Some((node, key, ceiling)), span);
        self.access.nodes[node].links.insert(key, child);
        child
    }
}
