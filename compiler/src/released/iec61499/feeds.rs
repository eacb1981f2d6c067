//! The feeds of a network, each with its Rust.
//!
//! `Values` has its `feeds` and `offers` to itself, so a user's access to those fields goes on to
//! the target of its `Deref`, which prints them when it is first asked.

use std::collections::{BTreeSet, HashMap};
use std::ops::Deref;

use crate::codegen::tree::expressions;
use crate::frontend::iec61499::network::{self, Network, Port, Values};
use crate::released::st::Typed;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Feed {
    pub value: Typed,
    pub cells: BTreeSet<Port>,
}

#[derive(Debug)]
pub struct Feeds {
    /// What each input of a block samples, and each port of a composite that has a cell.
    pub feeds: HashMap<Port, Feed>,
    /// What a port offers to the wires that start at it.
    pub offers: HashMap<Port, Option<Feed>>,
}

impl Feed {
    pub fn constant(value: Typed) -> Self {
        Self { value, cells: BTreeSet::new() }
    }

    fn of(feed: &network::Feed) -> Self {
        Self { value: Typed::of(&feed.value), cells: feed.cells.iter().copied().collect() }
    }
}

impl Feeds {
    fn of(values: &Values) -> Self {
        let feeds = values.feeds.iter().map(|(port, feed)| (*port, Feed::of(feed)));
        let offers = values.offers.iter().map(|(port, feed)| (*port, feed.as_ref().map(Feed::of)));
        Self { feeds: feeds.collect(), offers: offers.collect() }
    }
}

impl Deref for Values {
    type Target = Feeds;

    fn deref(&self) -> &Feeds {
        let printed = self.released.get_or_init(|| Box::new(Feeds::of(self)));
        printed.downcast_ref().expect("only this function fills it")
    }
}

impl Network {
    /// The Rust for a cell, inside a claim of its store.
    pub fn cell_place(&self, cell: Port) -> String {
        expressions::print(&self.cell_variable(cell))
    }
}
