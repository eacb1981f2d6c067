//! `rtfmc::protect` of release 0.1.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use rtfm_kernel::Pin;

use super::text::effects_of_text;
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::ir::program::Program;
use crate::schedule::analysis::Analysis;
use crate::schedule::protect::located_pins;
use crate::target::Chip;

pub use crate::schedule::protect::{
    AccessPolicy as Forest, Block, Item, Key, Layout, Measures, Need, Node, Policy, Protection,
};

impl Forest {
    pub fn of(
        program: &Program,
        analysis: &Analysis,
        chip: &Chip,
        timers: &[RangeInclusive<u32>],
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        let effects = effects_of_text(program);
        let pinout = chip.hardware().pinout;
        let mut forest =
            Self::derive(program, &effects, analysis, chip, pinout, timers, diagnostics)?;
        forest.pins = pins_on(chip, program);
        Ok(forest)
    }
}

impl Layout {
    /// A bit for each pin that a node may use.
    pub fn pins(items: &BTreeSet<Item>, program: &Program, chip: &Chip) -> [u32; 5] {
        Self::pin_masks(items, &pins_on(chip, program), program, chip, chip.hardware().pinout)
    }
}

fn pins_on(chip: &Chip, program: &Program) -> HashMap<Item, Pin> {
    located_pins(program, |named| chip.locate(&named.name_in_rust()))
}
