//! The top level of C, as far as its tokens show it: its definitions, and the names of its functions.

use super::tokens::{Token, is_word};

/// Words of a declaration that can stand before a `(`, and call nothing.
const SPECIFIERS: [&str; 20] = [
    "void",
    "bool",
    "_Bool",
    "char",
    "short",
    "int",
    "long",
    "signed",
    "unsigned",
    "float",
    "double",
    "const",
    "volatile",
    "static",
    "extern",
    "inline",
    "_Atomic",
    "_Alignas",
    "typeof",
    "__typeof__",
];
const ASSEMBLY: [&str; 3] = ["asm", "__asm", "__asm__"];
/// The attributes that name another function in a string.
const ALIASES: [&str; 6] = ["alias", "__alias__", "ifunc", "__ifunc__", "weakref", "__weakref__"];

pub(super) fn is_attribute(word: &str) -> bool {
    matches!(word, "__attribute" | "__attribute__")
}

pub(super) fn is_specifier(word: &str) -> bool {
    SPECIFIERS.contains(&word)
}

/// Splits the top level after each `;` and `}` that is in no brackets. `None` if they do not match,
/// or if a body stands apart from its head, as it does after parameters in the old style.
pub(super) fn definitions(tokens: &[Token]) -> Option<Vec<&[Token]>> {
    let mut definitions = Vec::new();
    let mut start = 0;
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        match token {
            Token::Mark('{' | '(' | '[') => depth += 1,
            Token::Mark('}' | ')' | ']') => depth = depth.checked_sub(1)?,
            _ => {}
        }
        if depth == 0 && matches!(token, Token::Mark(';' | '}')) {
            definitions.push(&tokens[start..=index]);
            start = index + 1;
        }
    }
    definitions.push(&tokens[start..]);
    let lacks_head = definitions.iter().any(|own| own.first() == Some(&Token::Mark('{')));
    (depth == 0 && !lacks_head).then_some(definitions)
}

/// The words that may be the name of a function that this defines or declares. It is more than one
/// only in a list of declarators, or beside a macro.
pub(super) fn function_names(definition: &[Token]) -> Vec<&str> {
    use Token::{Mark, Word};
    let mut names = Vec::new();
    let mut rest = definition;
    loop {
        rest = match rest {
            [] | [Mark('{' | '='), ..] => return names,
            [Word(word), Mark('('), ..]
                if is_attribute(word) || ASSEMBLY.contains(&word.as_str()) =>
            {
                &rest[1 + bracketed(&rest[1..]).len()..]
            }
            // These brackets group a declarator, so the word before them ends a type.
            [Word(_), Mark('('), Mark('*'), ..]
            | [Word(_), Mark('('), Word(_), Mark(')'), Mark('('), ..] => &rest[1..],
            [Word(word), Mark('('), ..] | [Mark('('), Word(word), Mark(')'), Mark('('), ..] => {
                if !is_specifier(word) {
                    names.push(word.as_str());
                }
                &rest[1..]
            }
            _ => &rest[1..],
        };
    }
}

/// The operands of each `asm` and each alias. Their strings can name a function.
pub(super) fn symbol_operands(tokens: &[Token]) -> Vec<&Token> {
    let names_symbols = |token: &Token| {
        token.word().is_some_and(|word| ASSEMBLY.contains(&word) || ALIASES.contains(&word))
    };
    let mut operands = Vec::new();
    let mut rest = tokens;
    while let Some(start) = rest.iter().position(names_symbols) {
        let qualifiers = rest[start..].iter().take_while(|token| token.word().is_some()).count();
        rest = &rest[start + qualifiers..];
        let own = bracketed(rest);
        // After a colon come the values that an `asm` takes, which are ordinary C.
        operands.extend(own.iter().take_while(|token| **token != Token::Mark(':')));
        rest = &rest[own.len()..];
    }
    operands
}

/// The words in a string.
pub(super) fn symbols(literal: &str) -> Vec<String> {
    let spaced = literal.replace("\\n", " ").replace("\\t", " ");
    let words = spaced.split(|character| !is_word(character));
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// From the `(` that `tokens` begin with, to its `)`. Nothing, if they begin with none.
pub(super) fn bracketed(tokens: &[Token]) -> &[Token] {
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        match token {
            Token::Mark('(') => depth += 1,
            _ if depth == 0 => return &[],
            Token::Mark(')') if depth == 1 => return &tokens[..=index],
            Token::Mark(')') => depth -= 1,
            _ => {}
        }
    }
    tokens
}
