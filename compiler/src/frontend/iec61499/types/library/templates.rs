//! Finds a name among the built-in families, and fills its template in.
//!
//! Only the patterns of the entries are always read. A table is read when a name may fit its
//! pattern, and a template when one does, so a model pays little for the blocks that it does not use.

use std::collections::HashMap;
use std::sync::OnceLock;

use pest::Parser;
use pest::iterators::Pair;

use crate::base::bundled::bundled;
use crate::ir::elementary::Elementary;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/blocks.pest"]
pub(super) struct Grammar;

const FILES: [&str; 10] = [
    bundled!("stdlib-fbs/blocks/net.blocks"),
    bundled!("stdlib-fbs/blocks/io.blocks"),
    bundled!("stdlib-fbs/blocks/resource.blocks"),
    bundled!("stdlib-fbs/blocks/events.blocks"),
    bundled!("stdlib-fbs/blocks/timers.blocks"),
    bundled!("stdlib-fbs/blocks/rtevents.blocks"),
    bundled!("stdlib-fbs/blocks/functions.blocks"),
    bundled!("stdlib-fbs/blocks/logic.blocks"),
    bundled!("stdlib-fbs/blocks/signals.blocks"),
    bundled!("stdlib-fbs/blocks/utils.blocks"),
];

/// The greatest number in a name, and the greatest product of those that cannot be 0.
const MAX_COUNT: usize = 128;

/// Before the name of an entry that is only for references with a package.
pub const PACKAGED: &str = "PACKAGED_";

type Bindings = HashMap<&'static str, String>;

/// What an entry begins with, at the start of a line.
const KINDS: [&str; 4] = ["BLOCK", "ADAPTER", "FUNCTION", "GLOBALCONSTANTS"];

struct Entry {
    kind: &'static str,
    /// Each piece of the name, and whether it is a hole.
    pattern: Vec<(&'static str, bool)>,
    /// The text after the pattern.
    rest: &'static str,
    family: OnceLock<Family>,
}

struct Family {
    /// One empty row if there is no table.
    rows: Vec<Bindings>,
    template: &'static str,
}

pub struct Expansion {
    pub kind: &'static str,
    /// In the library's own spelling.
    pub name: String,
    pub text: String,
}

fn entries() -> &'static [Entry] {
    static ENTRIES: OnceLock<Vec<Entry>> = OnceLock::new();
    ENTRIES.get_or_init(|| FILES.into_iter().flat_map(entries_of).collect())
}

fn entries_of(file: &'static str) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut end = file.len();
    for start in file.rmatch_indices('\n').map(|(at, _)| at + 1).chain([0]) {
        if let Some(kind) = KINDS.into_iter().find(|kind| file[start..].starts_with(kind)) {
            entries.push(Entry::new(kind, file[start + kind.len()..end].trim()));
            end = start;
        }
    }
    entries.reverse();
    entries
}

/// The part of the library's notation that `text` begins with, and the text after it.
fn leading(rule: Rule, text: &'static str) -> Option<(Pair<'static, Rule>, &'static str)> {
    let pair = Grammar::parse(rule, text).ok()?.next()?;
    let rest = &text[pair.as_span().end()..];
    Some((pair, rest))
}

impl Entry {
    fn new(kind: &'static str, text: &'static str) -> Self {
        let (pattern, rest) = leading(Rule::pattern, text).expect("the tests parse the library");
        let pieces = pattern.into_inner();
        let pattern = pieces.map(|piece| (piece.as_str(), piece.as_rule() == Rule::hole)).collect();
        Self { kind, pattern, rest, family: OnceLock::new() }
    }

    fn family(&self) -> &Family {
        self.family.get_or_init(|| match leading(Rule::table, self.rest.trim_start()) {
            Some((table, template)) => Family { rows: rows(table), template },
            None => Family { rows: vec![Bindings::new()], template: self.rest },
        })
    }

    /// Whether the name has the fixed pieces of the pattern, which most entries fail on.
    fn may_be(&self, name: &str) -> bool {
        let mut rest = name.as_bytes();
        for (piece, _) in self.pattern.iter().filter(|(_, is_hole)| !is_hole) {
            let is_piece = |part: &[u8]| part.eq_ignore_ascii_case(piece.as_bytes());
            let Some(at) = rest.windows(piece.len()).position(is_piece) else { return false };
            rest = &rest[at + piece.len()..];
        }
        true
    }
}

fn rows(table: Pair<'static, Rule>) -> Vec<Bindings> {
    let mut rows = table.into_inner().map(|row| {
        row.into_inner().map(|cell| cell.as_str().trim_matches('"')).collect::<Vec<_>>()
    });
    let columns = rows.next().unwrap_or_default();
    rows.map(|row| columns.iter().copied().zip(row.into_iter().map(str::to_owned)).collect())
        .collect()
}

/// Binds the holes that the row leaves free. Recopies the name as the library spells it.
fn matches(
    pattern: &[(&'static str, bool)],
    name: &str,
    bindings: &mut Bindings,
) -> Option<String> {
    let Some(((piece, is_hole), rest)) = pattern.split_first() else {
        return name.is_empty().then(String::new);
    };
    if let Some(known) =
        if *is_hole { bindings.get(piece).cloned() } else { Some((*piece).to_owned()) }
    {
        let (head, tail) = name.split_at_checked(known.len())?;
        if !head.eq_ignore_ascii_case(&known) {
            return None;
        }
        return Some(known + &matches(rest, tail, bindings)?);
    }
    (1..=name.len().min(16)).find_map(|length| {
        let (head, tail) = name.split_at_checked(length)?;
        let head = head.to_ascii_uppercase();
        let fits = if !piece.starts_with(char::is_lowercase) {
            Elementary::named(&head).is_some() || head == "STRING" || head == "WSTRING"
        } else if head == "0" {
            piece.starts_with('z')
        } else {
            !head.starts_with(['0', '+'])
                && head.parse().is_ok_and(|count: usize| count <= MAX_COUNT)
        };
        if !fits {
            return None;
        }
        let spelled = head.clone() + &matches(rest, tail, bindings)?;
        bindings.insert(piece, head);
        Some(spelled)
    })
}

pub fn expand(name: &str) -> Option<Expansion> {
    let found = expand_entry(name)?;
    match found.text.trim().strip_prefix("SAME AS ") {
        Some(other) => Some(Expansion { name: found.name, ..expand_entry(other)? }),
        None => Some(found),
    }
}

fn expand_entry(name: &str) -> Option<Expansion> {
    entries().iter().filter(|entry| entry.may_be(name)).find_map(|entry| {
        let Family { rows, template } = entry.family();
        rows.iter().find_map(|row| {
            let mut bindings = row.clone();
            let name = matches(&entry.pattern, name, &mut bindings)?;
            let size: usize = bindings
                .iter()
                .filter(|(hole, _)| !row.contains_key(*hole) && !hole.starts_with('z'))
                .filter_map(|(_, value)| value.parse::<usize>().ok())
                .product();
            let (template, _) = leading(Rule::template, template)?;
            (size <= MAX_COUNT).then(|| Expansion {
                kind: entry.kind,
                name: name.trim_start_matches(PACKAGED).to_owned(),
                text: fill(template, &mut bindings),
            })
        })
    })
}

/// The names of the lists of global constants, whose holes are all in their tables.
pub fn constant_lists() -> impl Iterator<Item = String> {
    entries().iter().filter(|entry| entry.kind == "GLOBALCONSTANTS").flat_map(|entry| {
        entry.family().rows.iter().map(|row| {
            let pieces = entry.pattern.iter();
            pieces.map(|(piece, is_hole)| if *is_hole { &row[piece] } else { *piece }).collect()
        })
    })
}

/// A name of each family of blocks, with the numbers and the types that `written` has.
pub fn names_like(written: &str) -> Vec<String> {
    let written = written.to_ascii_uppercase();
    let nearest_type = |word: &str| {
        let names = Elementary::ALL.iter().map(|ty| ty.name());
        let (edits, name) = names.map(|name| (strsim::osa_distance(word, name), name)).min()?;
        (edits <= 1).then_some(name)
    };
    let spell = |entry: &Entry, row: &Bindings| {
        let mut numbers =
            written.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty());
        let mut types = written.split(['_', '2']).filter_map(nearest_type);
        let mut free = HashMap::new();
        let mut name = String::new();
        for (piece, is_hole) in &entry.pattern {
            name += match row.get(piece) {
                _ if !is_hole => piece,
                Some(cell) => cell.as_str(),
                None if piece.starts_with(char::is_lowercase) => numbers.next().unwrap_or("1"),
                None => free.entry(piece).or_insert_with(|| types.next().unwrap_or("INT")),
            };
        }
        name
    };
    let blocks = entries().iter().filter(|entry| entry.kind != "GLOBALCONSTANTS");
    blocks
        .flat_map(|entry| entry.family().rows.iter().map(|row| spell(entry, row)))
        .filter(|name| !name.starts_with(PACKAGED))
        .collect()
}

fn fill(template: Pair<'static, Rule>, bindings: &mut Bindings) -> String {
    let mut text = String::new();
    for part in template.into_inner() {
        let inner: Vec<_> = part.clone().into_inner().collect();
        text += &match (part.as_rule(), &inner[..]) {
            (Rule::value, [sum]) => bindings
                .get(sum.as_str())
                .cloned()
                .unwrap_or_else(|| evaluate(sum, bindings).to_string()),
            (Rule::value, [sum, _]) => format!("{:02}", evaluate(sum, bindings)),
            (Rule::repeat, [counter, first, last, separator, body]) => {
                let copies = (evaluate(first, bindings)..=evaluate(last, bindings)).map(|count| {
                    bindings.insert(counter.as_str(), count.to_string());
                    fill(body.clone(), bindings)
                });
                copies.collect::<Vec<_>>().join(separator.as_str())
            }
            _ => part.as_str().to_owned(),
        };
    }
    text
}

fn evaluate(sum: &Pair<'static, Rule>, bindings: &Bindings) -> i64 {
    let number = |word: Pair<'_, Rule>| {
        bindings.get(word.as_str()).map_or(word.as_str(), String::as_str).parse().unwrap_or(0i64)
    };
    let mut total = 0;
    let mut sign = 1;
    for term in sum.clone().into_inner() {
        match term.as_rule() {
            Rule::sign => sign = if term.as_str() == "-" { -1 } else { 1 },
            _ => total += sign * term.into_inner().map(number).product::<i64>(),
        }
    }
    total
}
