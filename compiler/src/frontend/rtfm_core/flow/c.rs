//! Counts the markers in a body of C, by parsing its statements but not its expressions.
//!
//! No loop has an evident bound, since its body can change its counter. Nor has a marker in
//! brackets, which may be a macro's arguments, or after a name, which may be a macro for a loop.

use std::collections::{HashMap, HashSet};

use super::brackets::MAX_NESTING;
use super::counts::{Counts, Flow, is_way_out};
use crate::frontend::rtfm_core::c::tokens::{Macro, Token};
use crate::frontend::rtfm_core::marked::{CALL_MARKER, CLAIM_MARKER, Marked, marker_number};
use crate::ir::program::Repeat;

const LOOPS: [&str; 3] = ["for", "while", "do"];
const CHOICES: [&str; 5] = ["if", "else", "switch", "case", "default"];

impl Flow {
    /// `tokens` are those of `body`.
    pub(in crate::frontend::rtfm_core) fn of_c(
        body: &Marked<'_>,
        tokens: &[Token],
        macros: &[&Macro],
    ) -> Self {
        Self::counted(body, |counts| count(tokens, macros, counts))
    }
}

/// `None` if the statements cannot be made out, or if a jump may lead back.
fn count(tokens: &[Token], macros: &[&Macro], counts: Counts) -> Option<Counts> {
    let unruly = macros_that(macros, hides_structure);
    let mut words = tokens.iter().filter_map(Token::word);
    if words.any(|word| may_jump(word) || unruly.contains(word)) {
        return None;
    }
    let looping = macros_that(macros, begins_loop);
    let block = [tokens, &[Token::Mark('}')]].concat();
    let mut parser = Parser { rest: &block, looping, counts, depth: 0 };
    parser.block(Repeat::ONCE)?;
    parser.rest.is_empty().then_some(parser.counts)
}

/// Whether the word is a jump, or a function that can return twice.
fn may_jump(word: &str) -> bool {
    matches!(word, "goto" | "getcontext" | "swapcontext") || word.ends_with("setjmp")
}

/// The words of a macro that are in no brackets. `None` if its brackets do not match.
fn outer_words(definition: &Macro) -> Option<Vec<&str>> {
    let mut depth = 0_usize;
    let mut words = Vec::new();
    for token in &definition.tokens {
        match token {
            Token::Mark('{' | '(' | '[') => depth += 1,
            Token::Mark('}' | ')' | ']') => depth = depth.checked_sub(1)?,
            Token::Word(word) if depth == 0 => words.push(word.as_str()),
            _ => {}
        }
    }
    (depth == 0).then_some(words)
}

fn occurrences(words: &[&str], word: &str) -> usize {
    words.iter().filter(|own| **own == word).count()
}

/// Whether a use of the macro can change what the statements around it mean.
fn hides_structure(definition: &Macro) -> bool {
    let Some(words) = outer_words(definition) else { return true };
    let name = definition.name.as_str();
    // Pasted tokens can spell any word.
    let pastes = |pair: &[Token]| matches!(pair, [Token::Mark('#'), Token::Mark('#')]);
    definition.tokens.iter().filter_map(Token::word).any(may_jump)
        || definition.tokens.windows(2).any(pastes)
        || occurrences(&words, "do") > occurrences(&words, "while")
        || occurrences(&words, "else") > occurrences(&words, "if")
        || LOOPS.contains(&name)
        || CHOICES.contains(&name)
}

/// Whether what follows the macro may be the body of a loop, as it is not after `do { } while (0)`.
fn begins_loop(definition: &Macro) -> bool {
    let words = outer_words(definition).unwrap_or_default();
    words.contains(&"for") || occurrences(&words, "while") > occurrences(&words, "do")
}

/// The names of the macros that pass the test, and of those that use them.
fn macros_that<'a>(macros: &[&'a Macro], test: impl Fn(&Macro) -> bool) -> HashSet<&'a str> {
    let mut users: HashMap<&str, Vec<&str>> = HashMap::new();
    let mut waiting = Vec::new();
    for definition in macros {
        for word in definition.tokens.iter().filter_map(Token::word) {
            users.entry(word).or_default().push(&definition.name);
        }
        if test(definition) {
            waiting.push(definition.name.as_str());
        }
    }
    let mut found = HashSet::new();
    while let Some(name) = waiting.pop() {
        if found.insert(name) {
            waiting.extend(users.get(name).into_iter().flatten());
        }
    }
    found
}

struct Parser<'a> {
    rest: &'a [Token],
    /// The macros that begin a loop.
    looping: HashSet<&'a str>,
    counts: Counts,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self) -> Option<&'a Token> {
        let (token, rest) = self.rest.split_first()?;
        self.rest = rest;
        self.counts.may_have_left |= token.word().is_some_and(is_way_out);
        Some(token)
    }

    fn next_word(&self) -> Option<&'a str> {
        self.rest.first()?.word()
    }

    /// From after `{` to after `}`. Each part of an `#if` must hold whole statements.
    fn block(&mut self, mut repeat: Repeat) -> Option<()> {
        if let Some(number) = self.next_word().and_then(|word| marker_number(word, CLAIM_MARKER)) {
            self.counts.record(number, repeat);
            repeat = Repeat::ONCE;
        }
        let mut open_ifs = 0_usize;
        loop {
            match self.rest.first()? {
                Token::Mark('}') if open_ifs == 0 => return self.take().map(drop),
                Token::If => open_ifs += 1,
                Token::Else if open_ifs > 0 => {}
                Token::EndIf => open_ifs = open_ifs.checked_sub(1)?,
                _ => {
                    self.statement(if open_ifs > 0 {
                        repeat.times(Repeat::MAYBE)
                    } else {
                        repeat
                    })?;
                    continue;
                }
            }
            self.take();
        }
    }

    fn statement(&mut self, repeat: Repeat) -> Option<()> {
        if self.depth == MAX_NESTING {
            return None;
        }
        self.depth += 1;
        self.skip_labels()?;
        let maybe = repeat.times(Repeat::MAYBE);
        match self.next_word() {
            Some("if") => {
                self.head()?;
                let start = self.rest;
                self.statement(maybe)?;
                if self.next_word() == Some("else") {
                    // It may belong to an `if` that a macro has put inside a loop.
                    let branch = &start[..start.len() - self.rest.len()];
                    let may_loop = branch[0] != Token::Mark('{') && self.names_loop(branch);
                    self.take();
                    self.statement(if may_loop { Repeat::ANY } else { maybe })?;
                }
            }
            Some("switch") => {
                self.head()?;
                self.statement(maybe)?;
            }
            Some("for" | "while") => {
                self.head()?;
                self.statement(Repeat::ANY)?;
            }
            Some("do") => {
                self.take();
                self.statement(Repeat::ANY)?;
                self.next_word().filter(|word| *word == "while")?;
                self.head()?;
                self.take().filter(|token| **token == Token::Mark(';'))?;
            }
            _ if self.rest.first() == Some(&Token::Mark('{')) => {
                self.take();
                self.block(repeat)?;
            }
            _ => self.simple_statement(repeat)?,
        }
        self.depth -= 1;
        Some(())
    }

    fn skip_labels(&mut self) -> Option<()> {
        while self.next_word() == Some("case")
            || matches!(self.rest, [Token::Word(_), Token::Mark(':'), ..])
        {
            while *self.take()? != Token::Mark(':') {}
        }
        Some(())
    }

    /// A keyword, and the parentheses after it.
    fn head(&mut self) -> Option<()> {
        self.take();
        self.rest.first().filter(|token| **token == Token::Mark('('))?;
        self.skip_brackets()
    }

    fn skip_brackets(&mut self) -> Option<()> {
        let mut depth = 0;
        // The depth at each `#if` that is open, which all its parts must keep.
        let mut open_ifs = Vec::new();
        loop {
            match self.take()? {
                Token::Mark('{' | '(' | '[') => depth += 1,
                Token::Mark('}' | ')' | ']') if open_ifs.last() == Some(&depth) => return None,
                Token::Mark('}' | ')' | ']') => depth -= 1,
                Token::If => open_ifs.push(depth),
                Token::Else | Token::EndIf if open_ifs.last() != Some(&depth) => return None,
                Token::EndIf => _ = open_ifs.pop(),
                _ => {}
            }
            if depth == 0 {
                return Some(());
            }
        }
    }

    /// A declaration or an expression. It may turn out to be a macro for a loop, or the head of a
    /// nested function, with a statement after it.
    fn simple_statement(&mut self, repeat: Repeat) -> Option<()> {
        // What has been passed, with each pair of brackets as its opening one.
        let mut before: Vec<Token> = Vec::new();
        let mut is_expression = false;
        loop {
            let token = self.rest.first()?;
            match token {
                Token::Mark(';') => return self.take().map(drop),
                Token::Mark('{') if !is_expression => return self.statement(Repeat::ANY),
                Token::Mark('{' | '(' | '[') => {
                    is_expression |= before.is_empty();
                    self.skip_brackets()?;
                }
                Token::Mark('}' | ')' | ']') => return None,
                Token::If | Token::Else | Token::EndIf | Token::Include => return None,
                Token::Word(word) if word == "else" => return None,
                Token::Word(word) if LOOPS.contains(&&**word) || CHOICES.contains(&&**word) => {
                    return self.statement(Repeat::ANY);
                }
                Token::Word(word) => {
                    if let Some(number) = marker_number(word, CALL_MARKER) {
                        self.counts.record(number, repeat.times(self.repeat_after(&before)));
                    }
                    is_expression |= word == "return";
                    self.take();
                }
                Token::Literal(_) | Token::Mark(_) => {
                    is_expression |= *token != Token::Mark('*');
                    self.take();
                }
            }
            before.push(token.clone());
        }
    }

    fn names_loop(&self, tokens: &[Token]) -> bool {
        let mut words = tokens.iter().filter_map(Token::word);
        words.any(|word| LOOPS.contains(&word) || self.looping.contains(word))
    }

    /// For a marker that has these tokens before it in its statement.
    fn repeat_after(&self, before: &[Token]) -> Repeat {
        let has_call =
            before.windows(2).any(|pair| matches!(pair, [Token::Word(_), Token::Mark('(')]));
        match before {
            _ if self.names_loop(before) || has_call => Repeat::ANY,
            [] | [.., Token::Mark('=')] => Repeat::ONCE,
            [.., Token::Word(word)] if word != "return" => Repeat::ANY,
            _ => Repeat::MAYBE,
        }
    }
}
