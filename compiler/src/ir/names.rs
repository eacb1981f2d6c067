//! Rust identifiers for a model's names: valid, idiomatic and distinct, whatever those are.

use std::collections::{HashMap, HashSet};

const KEYWORDS: &[&str] = &[
    "_", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
    "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if",
    "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub",
    "ref", "return", "self", "Self", "static", "struct", "super", "trait", "true", "try", "type",
    "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Snake,
    Shouting,
    Camel,
}

impl Case {
    pub fn apply(self, name: &str) -> String {
        let words = words(name);
        let text = match self {
            Case::Snake => words.join("_"),
            Case::Shouting => words.join("_").to_ascii_uppercase(),
            Case::Camel => {
                words.iter().map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
            }
        };
        if !text.starts_with(|first: char| first.is_ascii_alphabetic()) {
            format!("{}{text}", if self == Case::Snake { "n" } else { "N" })
        } else if is_keyword(&text) {
            text + "_"
        } else {
            text
        }
    }
}

/// The ASCII words of a name, in lower case. A capital after a small letter starts one.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_small_letter = false;
    for character in name.chars() {
        if after_small_letter && character.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if character.is_ascii_alphanumeric() {
            character.to_ascii_lowercase()
        } else {
            ' '
        });
        after_small_letter = character.is_ascii_lowercase();
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// One namespace.
#[derive(Clone, Default)]
pub struct Names {
    /// Taken from the start, like `taken`, but at no cost for each of many short-lived sets.
    fixed: &'static [&'static str],
    taken: HashSet<String>,
    /// The last number that was put after each name.
    suffixes: HashMap<String, usize>,
}

impl Names {
    pub fn reserving<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: names.into_iter().map(str::to_owned).collect(), ..Self::default() }
    }

    pub(crate) fn avoiding(fixed: &'static [&'static str]) -> Self {
        Self { fixed, ..Self::default() }
    }

    pub fn fresh(&mut self, case: Case, name: &str) -> String {
        let stem = case.apply(name);
        let mut candidate = stem.clone();
        while self.fixed.contains(&candidate.as_str()) || !self.taken.insert(candidate.clone()) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            let separator = if case == Case::Camel { "" } else { "_" };
            candidate = format!("{}{separator}{suffix}", stem.trim_end_matches('_'));
        }
        candidate
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_a_distinct_identifier() {
        let mut names = Names::default();
        let given = ["E_CTU.CV", "e_ctu_cv", "fooBar", "type", "TYPE", "9x", "\"; ü", ""];
        let made = given.map(|name| names.fresh(Case::Snake, name));
        assert_eq!(
            made,
            ["e_ctu_cv", "e_ctu_cv_2", "foo_bar", "type_", "type_2", "n9x", "n", "n_2"]
        );
        assert_eq!(Case::Camel.apply("self"), "Self_");
    }
}
