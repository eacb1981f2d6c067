//! The summary of the user's C: its effects, its identifiers, and the helpers that it needs.
//!
//! It is made from the tokens, without expanding macros. The library's `printf`, `sleep` and `exit`
//! are macros with parameters, so they count only where a `(` can come after them. A routine has the
//! effects of all the functions and macros that it mentions. If the top level cannot be split into
//! definitions, every routine has the effects of all of it.

use std::collections::HashSet;

use super::declarations::{
    bracketed, definitions, function_names, is_attribute, is_specifier, symbol_operands, symbols,
};
use super::tokens::{Code, Macro, Token};
use crate::frontend::rtfm_core::marked::{CALL_MARKER, CLAIM_MARKER};
use crate::frontend::rtfm_core::mentions::Mentions;
use crate::ir::effects::{Effect, Effects};
use crate::ir::summary::{CHelper, Summary};

/// Words that stand before a `(` or a name, and are neither a function nor a type.
const KEYWORDS: [&str; 14] = [
    "goto",
    "struct",
    "union",
    "enum",
    "if",
    "else",
    "for",
    "while",
    "do",
    "switch",
    "case",
    "return",
    "sizeof",
    "__extension__",
];

/// The helpers in Rust that a name of the C library calls.
pub(crate) fn helpers_of(name: &str) -> &'static [CHelper] {
    match name {
        "printf" | "puts" | "putchar" | "RT_printf" | "RT_putc" => &[CHelper::Write],
        "sleep" | "usleep" | "RT_sleep" | "RT_usleep" => &[CHelper::Busy],
        "RT_get_bl" => &[CHelper::Baseline],
        "RT_set_bl" => &[CHelper::Baseline, CHelper::Now],
        "exit" | "RT_exit" | "rtfm_exit" => &[CHelper::Exit],
        _ => &[],
    }
}

/// A node of the graph of mentions.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Part {
    Routine(usize),
    /// A function or a macro.
    Name(String),
    /// A declaration or a definition outside routines, by its position.
    Definition(usize),
    /// Mentions all that is used as a value, and so can be handed to another task.
    Shared,
    /// Mentions every definition.
    Any,
}

pub(in crate::frontend::rtfm_core) struct CSummariser<'s> {
    summary: &'s mut Summary,
    mentions: Mentions<Part>,
    is_part: bool,
    macros: HashSet<String>,
    /// Whether some macro may put a `(` after one of its arguments.
    macros_call_arguments: bool,
    functions: HashSet<String>,
    /// The top level, if it has no evident definitions.
    undivided: Option<Part>,
    routines: usize,
}

/// Whether a parameter stands before a `(`, or where pasting or another expansion may give it one.
fn may_call_argument(definition: &Macro) -> bool {
    let (parameters, replacement) = definition.parts();
    replacement.iter().enumerate().any(|(index, token)| {
        let is_parameter =
            token.word().is_some_and(|word| word == "__VA_ARGS__" || parameters.contains(token));
        let next = replacement.get(index + 1);
        is_parameter && matches!(next, None | Some(Token::Word(_) | Token::Mark('(' | '#')))
    })
}

/// The variables of a body, with the depth of the block that declares each.
#[derive(Default)]
struct Variables<'t> {
    declared: Vec<(&'t str, usize)>,
    depth: usize,
}

impl Variables<'_> {
    fn has(&self, name: &str) -> bool {
        self.declared.iter().any(|(own, _)| *own == name)
    }

    /// Forgets those of the blocks and the loops that have ended.
    fn leave_inner(&mut self) {
        while self.declared.last().is_some_and(|(_, depth)| *depth > self.depth) {
            self.declared.pop();
        }
    }
}

impl<'s> CSummariser<'s> {
    /// Reads the macros, and all that is outside routines.
    pub fn new(
        macros: &[&Macro],
        top_level: &Code,
        is_part: bool,
        summary: &'s mut Summary,
    ) -> Self {
        let mut summariser = Self {
            summary,
            mentions: Mentions::default(),
            is_part,
            macros: macros.iter().map(|definition| definition.name.clone()).collect(),
            macros_call_arguments: macros.iter().any(|definition| may_call_argument(definition)),
            functions: HashSet::new(),
            undivided: None,
            routines: 0,
        };
        summariser.read_top_level(&top_level.tokens);
        for (name, other) in &top_level.aliases {
            summariser.add_alias(name, other);
        }
        for definition in macros {
            summariser.read_macro(definition);
        }
        summariser
    }

    fn read_top_level(&mut self, tokens: &[Token]) {
        let definitions = definitions(tokens).unwrap_or_else(|| {
            self.undivided = Some(Part::Definition(0));
            vec![tokens]
        });
        for definition in definitions.iter().filter(|own| own.last() == Some(&Token::Mark('}'))) {
            self.functions.extend(function_names(definition).into_iter().map(str::to_owned));
        }
        for (index, definition) in definitions.into_iter().enumerate() {
            let part = Part::Definition(index);
            let names = function_names(definition);
            let is_macro = |name: &&str| self.macros.contains(*name);
            // A macro may define a function of any name, and another file may call any function.
            if self.is_part || names.iter().any(is_macro) {
                self.mentions.add(&Part::Shared, &part);
            }
            self.mentions.add(&Part::Any, &part);
            for name in names.iter().copied().filter(|name| !is_macro(name)) {
                self.mentions.add(&Part::Name(name.to_owned()), &part);
            }
            // The label of a declaration is the symbol of the function's definition too.
            if let [name] = names[..]
                && definition.last() == Some(&Token::Mark(';'))
                && let [_, Token::Literal(label), _] = symbol_operands(definition)[..]
            {
                for symbol in symbols(label) {
                    self.add_alias(name, &symbol);
                }
            }
            self.read(&part, definition, &mut Variables::default());
        }
    }

    fn add_alias(&mut self, name: &str, other: &str) {
        let name = Part::Name(name.to_owned());
        let other = Part::Name(other.to_owned());
        self.mentions.add(&name, &other);
        self.mentions.add(&other, &name);
    }

    pub fn routine(&mut self, parameters: &[Token], body: &[Token]) {
        let part = Part::Routine(self.routines);
        self.routines += 1;
        if let Some(top_level) = &self.undivided {
            self.mentions.add(&part, top_level);
        }
        let mut variables = Variables::default();
        self.read(&part, parameters, &mut variables);
        self.read(&part, body, &mut variables);
    }

    /// Gives the effects of each routine.
    pub fn finish(mut self) -> Vec<Effects> {
        self.mentions.propagate();
        self.summary.add_effects(self.mentions.all_effects(), self.mentions.effects(&Part::Shared));
        (0..self.routines).map(|index| self.mentions.effects(&Part::Routine(index))).collect()
    }

    /// Its place of use may put a `(` after any word that ends it, or that it gives to a macro.
    fn read_macro(&mut self, definition: &Macro) {
        let part = Part::Name(definition.name.clone());
        self.summary.identifiers.insert(definition.name.clone());
        if self.is_part {
            self.mentions.add(&Part::Shared, &part);
        }
        // An argument is read where it is given.
        let (parameters, replacement) = definition.parts();
        if let Some(token @ Token::Word(last)) = replacement.last()
            && !parameters.contains(token)
        {
            self.call(&part, last);
        }
        self.read(&part, &definition.tokens, &mut Variables::default());
    }

    fn read<'t>(&mut self, part: &Part, tokens: &'t [Token], variables: &mut Variables<'t>) {
        self.read_symbols(part, tokens);
        // For each `(` that is open, whether it stands in the arguments of one of the user's macros.
        let mut in_macro: Vec<bool> = Vec::new();
        // The depth of the declaration that is being read, in which a comma begins another name.
        let mut declaration = None;
        // Where the last `__attribute__` ends. What looks like a call in it is none.
        let mut attribute_end = 0;
        for (index, token) in tokens.iter().enumerate() {
            let before = &tokens[..index];
            let is_in_macro = in_macro.last() == Some(&true);
            match token {
                Token::Mark('{') => variables.depth += 1,
                Token::Mark('}') => {
                    variables.depth = variables.depth.saturating_sub(1);
                    variables.leave_inner();
                }
                Token::Mark(';') if in_macro.is_empty() => {
                    declaration = None;
                    variables.leave_inner();
                }
                // The preprocessor may have taken a declaration away.
                Token::Else | Token::EndIf => variables.declared.clear(),
                Token::Mark('(') => {
                    let callee = before.last().and_then(Token::word);
                    in_macro
                        .push(is_in_macro || callee.is_some_and(|name| self.macros.contains(name)));
                    if matches!(before, [.., Token::Mark(')' | ']')]) {
                        self.mentions.add_effects(part, Effect::CallsIndirectly);
                    }
                }
                Token::Mark(')') => _ = in_macro.pop(),
                Token::Word(word) => {
                    self.summary.identifiers.insert(word.clone());
                    let next = tokens.get(index + 1);
                    let continues_declaration = in_macro.is_empty()
                        && declaration == Some(variables.depth)
                        && before.last() == Some(&Token::Mark(','));
                    if is_attribute(word) && index >= attribute_end {
                        attribute_end = index + 1 + bracketed(&tokens[index + 1..]).len();
                    }
                    if next == Some(&Token::Mark('(')) {
                        if index >= attribute_end || self.macros.contains(word) {
                            self.call(part, word);
                        }
                        if is_member(before) {
                            self.mentions.add_effects(part, Effect::CallsIndirectly);
                        }
                    } else if is_in_macro {
                        let may_be_called =
                            self.macros_call_arguments || matches!(next, Some(Token::Word(_)));
                        if may_be_called || !variables.has(word) || self.macros.contains(word) {
                            self.call(part, word);
                            self.use_as_value(part, word);
                        }
                    } else if self.macros.contains(word) {
                        self.use_as_value(part, word);
                    } else if self.is_type_before(before) || continues_declaration {
                        if in_macro.is_empty() {
                            declaration = Some(variables.depth);
                            variables.declared.push((word, variables.depth));
                        } else {
                            // A parameter or the counter of a loop belongs to the body after it.
                            variables.declared.push((word, variables.depth + 1));
                        }
                    } else if self.functions.contains(word)
                        && !is_member(before)
                        && !variables.has(word)
                    {
                        self.use_as_value(part, word);
                    }
                }
                _ => {}
            }
        }
    }

    /// An alias and assembly code name functions in strings, which a macro may supply.
    fn read_symbols(&mut self, part: &Part, tokens: &[Token]) {
        for operand in symbol_operands(tokens) {
            match operand {
                Token::Literal(text) => {
                    for symbol in symbols(text) {
                        self.call(part, &symbol);
                    }
                }
                Token::Word(word) if self.macros.contains(word) => {
                    self.mentions.add(part, &Part::Any);
                }
                _ => {}
            }
        }
    }

    /// Whether a word after these tokens is being declared.
    fn is_type_before(&self, before: &[Token]) -> bool {
        let word = before.last().and_then(Token::word);
        word.is_some_and(|word| !KEYWORDS.contains(&word) && !self.macros.contains(word))
    }

    fn call(&mut self, part: &Part, name: &str) {
        let helpers = helpers_of(name);
        for helper in helpers {
            self.summary.c_helpers.insert(*helper);
            self.mentions.add_effects(part, helper.effects());
        }
        self.mentions.add(part, &Part::Name(name.to_owned()));
        let is_evident = !helpers.is_empty()
            || KEYWORDS.contains(&name)
            || is_specifier(name)
            || self.functions.contains(name)
            || self.macros.contains(name)
            || name.starts_with(CALL_MARKER)
            || name.starts_with(CLAIM_MARKER);
        if !is_evident {
            self.mentions.add_effects(part, Effect::CallsIndirectly);
        }
    }

    fn use_as_value(&mut self, part: &Part, name: &str) {
        let named = Part::Name(name.to_owned());
        self.mentions.add(part, &named);
        self.mentions.add(&Part::Shared, &named);
    }
}

fn is_member(before: &[Token]) -> bool {
    matches!(before, [.., Token::Mark('.')] | [.., Token::Mark('-'), Token::Mark('>')])
}
