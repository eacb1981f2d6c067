//! Finds a name among the built-in families, and fills its template in.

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

struct Entry {
    kind: &'static str,
    /// Each piece of the name, and whether it is a hole.
    pattern: Vec<(&'static str, bool)>,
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
    ENTRIES.get_or_init(|| {
        let files = FILES.iter().flat_map(|file| {
            Grammar::parse(Rule::entries, file).expect("the tests parse the library")
        });
        files
            .flat_map(Pair::into_inner)
            .filter(|pair| pair.as_rule() == Rule::entry)
            .map(entry)
            .collect()
    })
}

fn entry(pair: Pair<'static, Rule>) -> Entry {
    let mut entry =
        Entry { kind: "", pattern: Vec::new(), rows: vec![Bindings::new()], template: "" };
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::entry_kind => entry.kind = part.as_str().trim(),
            Rule::pattern => {
                entry.pattern = part
                    .into_inner()
                    .map(|piece| (piece.as_str(), piece.as_rule() == Rule::hole))
                    .collect()
            }
            Rule::table => {
                let mut rows = part.into_inner().map(|row| {
                    row.into_inner().map(|cell| cell.as_str().trim_matches('"')).collect::<Vec<_>>()
                });
                let columns = rows.next().unwrap_or_default();
                entry.rows = rows
                    .map(|row| {
                        columns.iter().copied().zip(row.into_iter().map(str::to_owned)).collect()
                    })
                    .collect();
            }
            _ => entry.template = part.as_str(),
        }
    }
    entry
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
    entries().iter().find_map(|entry| {
        entry.rows.iter().find_map(|row| {
            // Most entries fail on their first letters, so that is tried before anything is copied.
            let (first, is_hole) = entry.pattern.first()?;
            if !is_hole && !name.get(..first.len())?.eq_ignore_ascii_case(first) {
                return None;
            }
            let mut bindings = row.clone();
            let name = matches(&entry.pattern, name, &mut bindings)?;
            let size: usize = bindings
                .iter()
                .filter(|(hole, _)| !row.contains_key(*hole) && !hole.starts_with('z'))
                .filter_map(|(_, value)| value.parse::<usize>().ok())
                .product();
            let template = Grammar::parse(Rule::template, entry.template).ok()?.next()?;
            (size <= MAX_COUNT).then(|| Expansion {
                kind: entry.kind,
                name: name.trim_start_matches(PACKAGED).to_owned(),
                text: fill(template, &mut bindings),
            })
        })
    })
}

/// The names of the entries of a kind that have no holes.
pub fn plain_names(kind: &str) -> impl Iterator<Item = &'static str> {
    entries()
        .iter()
        .filter(move |entry| entry.kind == kind)
        .filter_map(|entry| if let [(name, false)] = entry.pattern[..] { Some(name) } else { None })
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
        .flat_map(|entry| entry.rows.iter().map(|row| spell(entry, row)))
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
