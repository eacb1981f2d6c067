//! Stack analysis: the bound of the one stack that all tasks share, over the worst nesting of
//! pre-emptions.
//!
//! The interpreter knows the stack pointer at every instruction, and records for each handler the
//! deepest point under each ceiling that it holds. Under the Stack Resource Policy a handler can be
//! pre-empted at such a point only by one whose priority is above both its own and that ceiling. So
//! a deep call inside a critical section is not added to the tasks which that section keeps out.
//! Regehr et al. use the interrupt mask in this way (`docs/references.md`).
//!
//! Pre-emption only goes upwards in priority, so the worst nesting is a longest path in a graph
//! without cycles. It is found from the most urgent handler down:
//!
//! ```text
//! worst(handler) = exception frame + max over its ceilings c of
//!                  (depth at c, aligned to 8 + worst(any handler above it and above c))
//! ```
//!
//! Thread mode comes last, and has no exception frame. A recursion or an unknown stack pointer leaves
//! the stack without a bound, and the figure is then only what is known.

use std::collections::BTreeMap;

use super::findings::{Depth, Findings};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::schedule::analysis::Priority;

#[derive(Clone, Default)]
pub struct Nest<'a> {
    pub bytes: u32,
    /// From thread mode to the most urgent handler.
    pub layers: Vec<&'a Depth>,
}

/// `handlers` are with their hardware priorities, counted from 1. `thread` is below all.
pub fn deepest<'a>(
    thread: &'a Findings,
    handlers: &[(Priority, &'a Findings)],
    exception_frame: u32,
) -> Nest<'a> {
    // For each priority, the worst that a handler of just that priority can begin.
    let mut from: BTreeMap<Priority, Nest<'a>> = BTreeMap::new();
    let mut ordered = handlers.to_vec();
    ordered.sort_by_key(|(priority, _)| std::cmp::Reverse(*priority));
    for (priority, findings) in ordered.into_iter().chain([(0, thread)]) {
        let frame = if priority == 0 { 0 } else { exception_frame };
        let shallow = (0, const { &Depth { bytes: 0, job: None, calls: Vec::new() } });
        for (ceiling, depth) in
            findings.depths.iter().map(|(ceiling, depth)| (*ceiling, depth)).chain([shallow])
        {
            let held =
                if ceiling == 0 { priority } else { priority.max(ceiling.saturating_add(1)) };
            let above = from
                .iter()
                .filter(|(other, _)| **other > held)
                .map(|(_, nest)| nest)
                .max_by_key(|nest| nest.bytes)
                .cloned()
                .unwrap_or_default();
            let own =
                if above.layers.is_empty() { depth.bytes } else { depth.bytes.next_multiple_of(8) };
            let bytes = frame.saturating_add(own).saturating_add(above.bytes);
            let known = from.entry(priority).or_default();
            if bytes > known.bytes {
                *known = Nest { bytes, layers: [depth].into_iter().chain(above.layers).collect() };
            }
        }
    }
    from.remove(&0).unwrap_or_default()
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stack {
    /// If there is a `gap`, this is only what is known.
    pub bytes: u32,
    pub room: u32,
    pub gap: Option<String>,
    /// From thread mode up.
    pub chain: Vec<Layer>,
}

/// A task on the stack.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Layer {
    pub task: String,
    /// With its exception frame.
    pub bytes: u32,
    pub calls: String,
}

impl Stack {
    pub fn overflow(&self) -> Option<Diagnostic> {
        let message = format!(
            "the stack can grow to {} B, and the statics leave it {} B",
            self.bytes, self.room
        );
        if self.bytes <= self.room {
            return None;
        }
        let mut error = Diagnostic::new(Code::StackTooLarge, None, message);
        for Layer { task, bytes, calls } in &self.chain {
            let lead = if error.notes.is_empty() { "" } else { "on top of that, " };
            error.notes.push(format!("{lead}{task} takes {bytes} B: {calls}"));
        }
        Some(error)
    }
}

/// The last two parts of a Rust path, without generic arguments: `Line::write_str`.
pub fn short_name(path: &str) -> String {
    let mut plain = String::new();
    let mut depth = 0usize;
    let mut shown_depth = usize::from(path.starts_with('<'));
    for letter in path.chars() {
        match letter {
            '<' => depth += 1,
            '>' if depth == shown_depth => {
                plain.truncate(plain.find(" as ").unwrap_or(plain.len()));
                depth = 0;
                shown_depth = 0;
            }
            '>' => depth -= 1,
            _ if depth == shown_depth => plain.push(letter),
            _ => {}
        }
    }
    let parts: Vec<&str> = plain.split("::").filter(|part| !part.is_empty()).collect();
    parts[parts.len().saturating_sub(2)..].join("::")
}
