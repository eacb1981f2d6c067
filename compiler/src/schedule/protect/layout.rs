//! The MPU layout: where the stacks and the granted variables lie, and the regions of each node of the
//! access policy.
//!
//! The MPU has eight regions. One is the flash, one the running task's stack, and six are left for
//! what the current node grants. Their registers are computed here, so a switch only copies a row of a
//! table.
//!
//! ```text
//! low addresses   the tasks' stacks | the areas of granted variables | the kernel's statics and stack
//! ```
//!
//! The stacks are lowest, so one that overflows never runs into what its task is granted.
//!
//! A region is a power of two, but each of its eighths can be switched off. So variables that are
//! always granted together form one area, each area takes whole sub-regions, and areas with equal
//! sub-regions can share a region. They are placed first-fit, the coarsest first (`regions`). Small
//! sub-regions waste the least RAM, and large ones need the fewest regions. So the least size of a
//! sub-region starts at 32 bytes, and doubles until no node needs more than six regions.
//!
//! Only rustc knows the sizes, and only the image shows the stacks. So a first image is built with a
//! provisional layout, and measured (`pipeline/settle.rs`).

use std::collections::{BTreeSet, HashMap};

use rtfm_kernel::Pin;

use super::access::{AccessPolicy, Item};
use super::regions::{self, Block, LEAST_STEP};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::ir::program::{MemoryKind, Program};
use crate::target::{Chip, Pinout};

const STACK_REGION: u32 = 1;
const FIRST_GRANT: u32 = 2;
const MAX_GRANTS: usize = 6;
/// Enough that the optimiser finds no check of an address certain to fail.
const PROVISIONAL_STACK: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Need {
    pub bytes: u32,
    pub is_bounded: bool,
}

impl Need {
    pub fn raise_to(&mut self, other: Self) {
        self.bytes = self.bytes.max(other.bytes);
        self.is_bounded &= other.is_bounded;
    }
}

/// What an image shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Measures {
    /// The size and the alignment of each area.
    pub areas: Vec<(u64, u64)>,
    pub stacks: Vec<Need>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// `None` for a provisional layout, whose areas are wherever the linker puts them.
    pub measures: Option<Measures>,
    pub stacks: Vec<Block>,
    pub areas: Vec<Block>,
    /// By node. All are equally long.
    pub regions: Vec<Vec<[u32; 2]>>,
    pub flash: [u32; 2],
}

fn end_of(blocks: &[Block], start: u64) -> u64 {
    blocks.iter().map(|block| block.end()).fold(start, u64::max)
}

fn ranges_of<'a>(
    items: &'a BTreeSet<Item>,
    program: &'a Program,
    chip: &'a Chip,
) -> impl Iterator<Item = Block> + 'a {
    items.iter().flat_map(move |item| match item {
        Item::Memory(id) if let MemoryKind::Range(range) = &program.memories[*id].kind => {
            regions::cover(range, chip)
        }
        _ => Vec::new(),
    })
}

impl Measures {
    /// Whether a layout for these has room for the stacks of `needed`. No type's size depends on the layout.
    pub fn covers(&self, needed: &Self) -> bool {
        self.stacks.iter().zip(&needed.stacks).all(|(own, needed)| own.bytes >= needed.bytes)
    }
}

impl Layout {
    pub fn provisional(access: &AccessPolicy, chip: &Chip) -> Self {
        let stacks = regions::place(
            &vec![(PROVISIONAL_STACK, 8); access.stacks.len()],
            LEAST_STEP,
            chip.ram.origin.into(),
        );
        let regions = vec![vec![regions::unused(FIRST_GRANT)]; access.nodes.len()];
        Self { measures: None, stacks, areas: Vec::new(), regions, flash: regions::flash(chip) }
    }

    pub fn of(
        measures: Measures,
        access: &AccessPolicy,
        program: &Program,
        chip: &Chip,
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        let origin = u64::from(chip.ram.origin);
        let limit = u64::from(*chip.ram.range().end());
        let sizes: Vec<_> = measures.stacks.iter().map(|need| (need.bytes.into(), 8)).collect();
        let stacks = regions::place(&sizes, LEAST_STEP, origin);
        let largest = measures
            .areas
            .iter()
            .map(|(bytes, _)| bytes.next_power_of_two())
            .fold(LEAST_STEP, u64::max);
        let mut refusal = None;
        for least_step in (LEAST_STEP.ilog2()..=largest.ilog2()).map(|power| 1 << power) {
            let areas = regions::place(&measures.areas, least_step, end_of(&stacks, origin));
            let end = end_of(&areas, end_of(&stacks, origin));
            if end > limit {
                let message = format!(
                    "the tasks' stacks and variables take {} B, and the chip has {} B of RAM",
                    end - origin,
                    chip.ram.length
                );
                refusal.get_or_insert(Diagnostic::new(Code::ImageTooLarge, None, message));
                break;
            }
            let encode = |items: &BTreeSet<Item>| {
                let variables =
                    items.iter().filter_map(|item| Some(areas[*access.area_of.get(item)?]));
                let blocks = variables.chain(ranges_of(items, program, chip));
                regions::encode(blocks, FIRST_GRANT, Some(&chip.hardware().gpio))
            };
            let mut regions: Vec<_> = access.nodes.iter().map(|node| encode(&node.items)).collect();
            if let Some(node) = regions.iter().position(|own| own.len() > MAX_GRANTS) {
                refusal = Some(too_many(node, regions[node].len(), access, program));
                continue;
            }
            let width = regions.iter().map(Vec::len).max().unwrap_or(0) as u32;
            for own in &mut regions {
                own.extend(
                    (FIRST_GRANT + own.len() as u32..FIRST_GRANT + width).map(regions::unused),
                );
            }
            return Ok(Self {
                measures: Some(measures),
                stacks,
                areas,
                regions,
                flash: regions::flash(chip),
            });
        }
        diagnostics.fail(
            refusal.unwrap_or_else(|| Diagnostic::new(Code::Protection, None, "no layout exists")),
        )
    }

    pub fn stack_region(&self, stack: usize) -> [u32; 2] {
        regions::encode([self.stacks[stack]], STACK_REGION, None)
            .pop()
            .unwrap_or(regions::unused(STACK_REGION))
    }

    /// Where the variables begin, and where the kernel's RAM does.
    pub fn bounds(&self, chip: &Chip) -> [u64; 2] {
        let variables = end_of(&self.stacks, chip.ram.origin.into());
        [variables, end_of(&self.areas, variables)]
    }

    /// Each block with its name and the bytes that are needed of it, by address.
    pub fn places(&self, access: &AccessPolicy, program: &Program) -> Vec<(Block, String, u64)> {
        let Some(measures) = &self.measures else { return Vec::new() };
        let mut places = Vec::new();
        for ((block, (task, _)), need) in
            self.stacks.iter().zip(&access.stacks).zip(&measures.stacks)
        {
            let remark = if need.is_bounded { "" } else { " (no bound)" };
            let name = format!("the stack of {}{remark}", program.tasks[*task].name);
            places.push((*block, name, need.bytes.into()));
        }
        for ((block, items), (bytes, _)) in
            self.areas.iter().zip(&access.areas).zip(&measures.areas)
        {
            places.push((*block, listed(items.iter(), program), *bytes));
        }
        places.retain(|(block, ..)| block.bytes > 0);
        places.sort_by_key(|(block, ..)| block.start);
        places
    }

    pub fn text(&self, access: &AccessPolicy, program: &Program, chip: &Chip) -> String {
        let mut text = "Address     Bytes  Needed  Holds\n".to_owned();
        let places = self.places(access, program);
        for (Block { start, bytes, .. }, name, needed) in &places {
            text += &format!("{start:#010x}  {bytes:5}  {needed:6}  {name}\n");
        }
        for memory in program.memories.values() {
            let MemoryKind::Range(range) = &memory.kind else { continue };
            let blocks = regions::cover(range, chip);
            let Some(&Block { start, .. }) = blocks.first() else { continue };
            let bytes = end_of(&blocks, 0) - start;
            let needed = range.end - range.start;
            text += &format!("{start:#010x}  {bytes:5}  {needed:6}  {}\n", memory.name);
        }
        let taken = self.bounds(chip)[1] - u64::from(chip.ram.origin);
        let needed = places.iter().map(|(.., needed)| needed).sum::<u64>();
        let regions = self.regions.first().map_or(0, Vec::len) + FIRST_GRANT as usize;
        text + &format!(
            "Tasks take {taken} B of RAM, of which {} B is padding, and at most {regions} of the MPU's 8 regions.\n",
            taken - needed
        )
    }

    /// A bit for each pin that a node may use: those that it is granted, and all of a port whose registers it is.
    pub(crate) fn pin_masks(
        items: &BTreeSet<Item>,
        located: &HashMap<Item, Pin>,
        program: &Program,
        chip: &Chip,
        pinout: &Pinout,
    ) -> [u32; 5] {
        let mut pins = [0; 5];
        let ports = pinout.ports.iter().zip(chip.hardware().gpio.addresses);
        for (pins, (port, registers)) in pins.iter_mut().zip(ports) {
            let mut ranges = ranges_of(items, program, chip);
            if ranges.any(|block| (block.start..block.end()).contains(registers)) {
                *pins = port.pins;
            }
        }
        for pin in items.iter().filter_map(|item| located.get(item)) {
            pins[pin.port()] |= 1 << pin.bit();
        }
        pins
    }
}

fn listed<'a>(items: impl Iterator<Item = &'a Item>, program: &Program) -> String {
    const MAX_NAMED: usize = 10;
    let mut names: Vec<String> = items.map(|item| item.name(program).to_owned()).collect();
    if names.len() > MAX_NAMED {
        let more = names.drain(MAX_NAMED..).count();
        names.push(format!("and {more} more"));
    }
    names.join(", ")
}

fn too_many(node: usize, count: usize, access: &AccessPolicy, program: &Program) -> Diagnostic {
    let message = format!(
        "`{}` needs {count} regions of the MPU for its grants, and there are {MAX_GRANTS}",
        access.path(node, program)
    );
    let items = || access.nodes[node].items.iter();
    let is_range = |item: &&Item| matches!(item, Item::Memory(id) if matches!(program.memories[*id].kind, MemoryKind::Range(_)));
    let remedies = [
        (listed(items().filter(is_range), program), "into fewer ranges, each aligned to its size"),
        (
            listed(items().filter(|item| access.area_of.contains_key(item)), program),
            "into fewer structs",
        ),
    ];
    let remedies: Vec<String> = remedies
        .into_iter()
        .filter(|(names, _)| !names.is_empty())
        .map(|(names, how)| format!("merge {names} {how}"))
        .collect();
    Diagnostic::new(Code::Protection, access.nodes[node].span, message).help(remedies.join("; or "))
}
