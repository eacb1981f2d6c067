//! A script's text. Each line stands alone, so each can have its own error.

use pest::Parser;

use super::steps::{Script, Step};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics, syntax_error};
use crate::base::source::{FileId, Name, Snippet, Span};
use crate::base::time::Nanos;
use crate::config::pins::PinNames;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/script.pest"]
#[grammar = "../grammar/times.pest"]
struct Grammar;

pub const MAX_STEPS: usize = 20_000;

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::line | Rule::set_word => "`set`, `fire`, `wait`, `print`, `count` or `expect`",
        Rule::path => "a path",
        Rule::value => "a value",
        Rule::number => "a number",
        _ => return None,
    })
}

impl Script {
    pub(crate) fn read(
        file: FileId,
        text: &str,
        pin_names: &PinNames,
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        let mark = diagnostics.mark();
        let mut script = Self { steps: Vec::new(), lines: Vec::new(), span: Span::new(file, 0..0) };
        let mut start = 0;
        for (line, number) in text.split('\n').zip(1..) {
            let line = Snippet::standing_for(line, Span::new(file, start..start + line.len()));
            match step(&line, diagnostics) {
                Ok(Some(_)) if script.steps.len() == MAX_STEPS => {
                    return diagnostics.fail(Diagnostic::new(
                        Code::Limit,
                        line.span(),
                        format!("a script has at most {MAX_STEPS} steps"),
                    ));
                }
                Ok(Some(step)) => {
                    script.steps.push((step, line.trimmed().span()));
                    script.lines.push(number);
                }
                Ok(None) => {}
                Err(error) => diagnostics.push(*error),
            }
            start += line.text.len() + 1;
        }
        diagnostics.since(mark)?;
        script.check_end(pin_names, diagnostics);
        Ok(script)
    }

    /// The run ends with the script, so nothing sees what its last step sets.
    fn check_end(&self, pin_names: &PinNames, diagnostics: &mut Diagnostics) {
        let warning = match self.steps.last() {
            None => Diagnostic::new(
                Code::NoEffect,
                self.span,
                "the script has no steps, so the run ends at once",
            )
            .help("add steps such as `wait 1s` and `expect`"),
            // A pin's edge does run the model.
            Some((Step::Set(path, _), span)) if !may_be_pin(path, pin_names) => Diagnostic::new(
                Code::NoEffect,
                *span,
                "the run ends before anything sees this value",
            )
            .help("follow it with `fire` or `wait`, and an `expect`"),
            _ => return,
        };
        diagnostics.push(warning);
    }
}

fn may_be_pin(path: &Name, pin_names: &PinNames) -> bool {
    let last = path.text.rsplit('.').next().unwrap_or_default();
    let is_no_variable = path.text.starts_with(|first: char| first == '\'' || first.is_numeric());
    is_no_variable || last.eq_ignore_ascii_case("IN") || pin_names.has(&path.text)
}

/// Adds the word that was probably meant to the error of a line.
fn suggest_word(error: Diagnostic, line: &str) -> Diagnostic {
    const WORDS: [&str; 6] = ["set", "fire", "wait", "print", "count", "expect"];
    let word = line.split_whitespace().next().unwrap_or_default().to_lowercase();
    let meant = match word.as_str() {
        word if WORDS.contains(&word) => return error,
        word if word.starts_with("//") || word.starts_with("(*") => {
            return error.help("a comment starts with `#`");
        }
        "sleep" | "delay" | "pause" => "wait",
        "assert" | "check" | "verify" => "expect",
        "trigger" | "send" | "pend" | "emit" => "fire",
        "show" | "get" | "read" | "echo" => "print",
        "write" | "force" => "set",
        word => return error.suggest(word, WORDS),
    };
    error.help(format!("did you mean `{meant}`?"))
}

fn step(line: &Snippet, diagnostics: &mut Diagnostics) -> Result<Option<Step>, Box<Diagnostic>> {
    let pairs = Grammar::parse(Rule::line, &line.text).map_err(|error| {
        let error = syntax_error(&error, &line.text, |range| line.locate(range), describe);
        suggest_word(Diagnostic { code: Code::Script, ..error }, &line.text)
    })?;
    let Some(command) = pairs.flat_map(|line| line.into_inner()).next() else { return Ok(None) };
    let rule = command.as_rule();
    let operands = command
        .into_inner()
        .flatten()
        .filter(|pair| matches!(pair.as_rule(), Rule::path | Rule::value | Rule::number));
    let operands: Vec<_> = operands
        .map(|pair| (pair.as_rule(), line.slice(pair.as_span().start()..pair.as_span().end())))
        .collect();
    let wrong = |text: &Snippet, cause: String| Diagnostic::new(Code::Script, text.span(), cause);
    Ok(Some(match (rule, &operands[..]) {
        (Rule::set | Rule::expect, [_, (_, value)])
            if value.text.starts_with(['=', ':', '<', '>', '!']) =>
        {
            let error = wrong(value, "a value follows its path with no operator between".into());
            return Err(error.help("write `set Counter.PV 2` or `expect Counter.CV 2`").into());
        }
        (Rule::set | Rule::expect, [_, (_, value)])
            if ["TRUE#", "FALSE#"]
                .iter()
                .any(|start| value.text.to_uppercase().starts_with(start)) =>
        {
            let error = wrong(value, format!("`{}` is no value", value.text));
            return Err(error.help("put a space before the `#` of a comment").into());
        }
        (Rule::set, [(_, path), (_, value)]) => Step::Set(path.name(), value.clone()),
        (Rule::fire, [(_, path)]) => Step::Fire(path.name()),
        (Rule::wait, [(_, time)]) => {
            let length: Nanos = time.text.parse().map_err(|cause| wrong(time, cause))?;
            if let Some(warning) = crate::config::reading::missing_unit(&time.text, time.span()) {
                diagnostics.push(warning);
            }
            Step::Wait(length)
        }
        (Rule::print, [(_, path)]) => Step::Print(path.name()),
        (Rule::count, [(_, path)]) => Step::Count(path.name()),
        (Rule::expect, [(_, path), (Rule::number, count)]) => Step::ExpectCount(
            path.name(),
            count
                .text
                .replace('_', "")
                .parse()
                .map_err(|_| wrong(count, "this count is too great".into()))?,
        ),
        (Rule::expect, [(_, path), (_, value)]) => Step::Expect(path.name(), value.clone()),
        _ => return Ok(None),
    }))
}
