//! The values that pass between instances.
//!
//! A value that changes lives in a cell: a block's published output, a composite's sampled port,
//! the variable behind a chain of in-outs, or an input that a script sets. An instance's cells are
//! one resource, its store. All else is folded into a [`Feed`], an expression over cells.

use std::any::Any;
use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};

use super::node::Port;
use crate::base::source::Snippet;
use crate::ir::tree::Expression;
use crate::ir::types::Type;
use crate::ir::value::Value;

#[derive(Clone, Debug)]
pub(crate) struct Feed {
    pub value: Expression,
    /// Those that `value` reads, in order and each once.
    pub cells: Vec<Port>,
    /// Whether it is only a type's default, which a parameter further on outweighs.
    pub(super) is_default: bool,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub field: String,
    pub ty: Type,
    pub initial: Value,
    /// Whether it has a `_written` flag beside it, for a parameter that holds until then.
    pub is_flagged: bool,
}

/// A block's cell is named by its port. One that a script sets is `scripted`.
#[derive(Debug, Default)]
pub struct Values {
    pub cells: BTreeMap<Port, Cell>,
    /// What each input of a block samples, and each port of a composite that has a cell.
    pub(crate) feeds: HashMap<Port, Feed>,
    /// What a port offers to the wires that start at it.
    pub(crate) offers: HashMap<Port, Option<Feed>>,
    /// The inputs that a script sets, each with a value that tells its type. Their cells have the
    /// port numbers beyond the block's own.
    pub scripted: BTreeMap<Port, Snippet>,
    /// Composite ports whose cells are made, and whose feeds are still to find.
    pub(super) relays: Vec<Port>,
    /// The ports whose offers are being worked out.
    pub(super) hops: Vec<Port>,
    /// Where the released API keeps the feeds as text, once it is asked for them.
    pub(crate) released: OnceCell<Box<dyn Any>>,
}

impl Cell {
    /// The field of its flag.
    pub(crate) fn flag_field(&self) -> String {
        format!("{}_written", self.field)
    }
}

impl Feed {
    pub fn constant(value: Expression) -> Self {
        Self { value, cells: Vec::new(), is_default: false }
    }

    /// Its value, if that is a constant.
    pub fn known(&self) -> Option<&Value> {
        self.value.value()
    }

    pub fn known_text(&self) -> Option<String> {
        match self.known()? {
            Value::Text(units) => Some(String::from_utf16_lossy(units)),
            _ => None,
        }
    }
}
