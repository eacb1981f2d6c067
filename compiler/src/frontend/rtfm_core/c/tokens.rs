//! The tokens of C, and the macros that it defines. Nothing is expanded.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    /// A name, a keyword or a number.
    Word(String),
    /// A string or a character, with its quotes.
    Literal(String),
    Mark(char),
    /// `#if` and its like, `#else` or `#elif`, and `#endif`.
    If,
    Else,
    EndIf,
    /// `#include`, which may stand for anything.
    Include,
}

impl Token {
    pub fn word(&self) -> Option<&str> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }
}

#[derive(Clone)]
pub struct Macro {
    pub name: String,
    /// Its parameters, if it has any, and its replacement.
    pub tokens: Vec<Token>,
}

impl Macro {
    /// The tokens of its parameters, and the rest.
    pub fn parts(&self) -> (&[Token], &[Token]) {
        let [Token::Mark('('), tokens @ ..] = &self.tokens[..] else { return (&[], &self.tokens) };
        let end = tokens.iter().position(|token| *token == Token::Mark(')'));
        tokens.split_at(end.unwrap_or(tokens.len()))
    }
}

#[derive(Default)]
pub struct Code {
    pub tokens: Vec<Token>,
    pub macros: Vec<Macro>,
    /// Pairs of names that a `#pragma` gives to one function.
    pub aliases: Vec<(String, String)>,
}

pub fn read(text: &str) -> Code {
    let joined = join_lines(text);
    let mut rest = joined.as_str();
    let mut code = Code::default();
    while !rest.is_empty() {
        let line = take_line(&mut rest);
        let [Token::Mark('#'), Token::Word(directive), operands @ ..] = &line[..] else {
            code.tokens.extend(line);
            continue;
        };
        match (directive.as_str(), operands) {
            ("define", [Token::Word(name), tokens @ ..]) => {
                code.macros.push(Macro { name: name.clone(), tokens: tokens.to_vec() })
            }
            ("if" | "ifdef" | "ifndef", _) => code.tokens.push(Token::If),
            ("else" | "elif" | "elifdef" | "elifndef", _) => code.tokens.push(Token::Else),
            ("endif", _) => code.tokens.push(Token::EndIf),
            ("pragma", [Token::Word(pragma), Token::Word(name), .., Token::Word(other)])
                if pragma == "weak" || pragma == "redefine_extname" =>
            {
                code.aliases.push((name.clone(), other.clone()))
            }
            ("undef" | "pragma" | "error" | "warning" | "line", _) => {}
            _ => code.tokens.push(Token::Include),
        }
    }
    code
}

/// A backslash at the end of a line joins it to the next, even in a comment.
fn join_lines(text: &str) -> String {
    let mut joined = String::new();
    for line in text.lines() {
        match line.trim_end().strip_suffix('\\') {
            Some(start) => joined += start,
            None => {
                joined += line;
                joined.push('\n');
            }
        }
    }
    joined
}

pub fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// The tokens up to the next line break outside a comment.
fn take_line(rest: &mut &str) -> Vec<Token> {
    const DIGRAPHS: [(&str, char); 5] =
        [("<%", '{'), ("%>", '}'), ("<:", '['), (":>", ']'), ("%:", '#')];
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let length = if first == '\n' {
            *rest = &rest[1..];
            break;
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            // Unlike Rust's, these comments do not nest.
            comment.find("*/").map_or(rest.len(), |end| end + "/**/".len())
        } else if first == '"' || first == '\'' {
            let length = literal_length(rest, first);
            tokens.push(Token::Literal(rest[..length].to_owned()));
            length
        } else if is_word(first) {
            // A quote in a number separates digits.
            let continues = |next: char| is_word(next) || (first.is_ascii_digit() && next == '\'');
            let length = rest.find(|next| !continues(next)).unwrap_or(rest.len());
            tokens.push(Token::Word(rest[..length].to_owned()));
            length
        } else if let Some((text, mark)) = DIGRAPHS.iter().find(|(text, _)| rest.starts_with(text))
        {
            tokens.push(Token::Mark(*mark));
            text.len()
        } else {
            if !first.is_whitespace() {
                tokens.push(Token::Mark(first));
            }
            first.len_utf8()
        };
        *rest = &rest[length..];
    }
    tokens
}

/// A literal that is left open ends with its line.
fn literal_length(text: &str, quote: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '\n' => return at,
            _ if character == quote => return at + 1,
            _ => {}
        }
    }
    text.len()
}
