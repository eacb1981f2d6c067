//! Which standard functions there are, and how their arguments are matched.

use super::call::Call;
use super::{byte_order, calendar, casts, numbers, strings};
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::Argument;
use crate::frontend::st::check::arguments::count;
use crate::frontend::st::check::checker::Checker;
use crate::ir::tree::Expression;
use crate::ir::types::Type;

type Body = fn(&mut Checker<'_>, Call<'_>) -> Checked<Expression>;

/// Names, parameters and body. `IN1...` stands for two or more, numbered from there.
const FUNCTIONS: &[(&str, &str, Body)] = &[
    ("ADD MUL AND OR XOR", "IN1...", numbers::operator),
    ("SUB DIV MOD EXPT NE", "IN1 IN2", numbers::operator),
    ("GT GE EQ LE LT", "IN1...", numbers::comparison),
    (
        "ADD_TIME ADD_LTIME ADD_TOD_TIME ADD_LTOD_LTIME ADD_DT_TIME ADD_LDT_LTIME",
        "IN1 IN2",
        numbers::operator,
    ),
    (
        "SUB_TIME SUB_LTIME SUB_TOD_TIME SUB_LTOD_LTIME SUB_DT_TIME SUB_LDT_LTIME",
        "IN1 IN2",
        numbers::operator,
    ),
    (
        "SUB_DATE_DATE SUB_LDATE_LDATE SUB_TOD_TOD SUB_LTOD_LTOD SUB_DT_DT SUB_LDT_LDT",
        "IN1 IN2",
        numbers::operator,
    ),
    ("MUL_TIME MUL_LTIME MULTIME DIV_TIME DIV_LTIME DIVTIME", "IN1 IN2", numbers::operator),
    ("MOVE", "IN", |_, mut call| Ok(call.next_input())),
    ("ABS", "IN", numbers::absolute),
    ("SQRT LN LOG EXP SIN COS TAN ASIN ACOS ATAN", "IN", numbers::real_function),
    ("ATAN2", "Y X", numbers::real_function),
    ("TRUNC", "IN", casts::truncate),
    ("IS_VALID IS_VALID_BCD", "IN", numbers::is_valid),
    ("SHL SHR ROL ROR", "IN N", numbers::shift),
    (
        "TO_BIG_ENDIAN TO_LITTLE_ENDIAN FROM_BIG_ENDIAN FROM_LITTLE_ENDIAN BIG_ENDIAN_TO LITTLE_ENDIAN_TO",
        "IN",
        byte_order::convert,
    ),
    ("MAX MIN", "IN1...", numbers::extreme),
    ("LIMIT", "MN IN MX", numbers::extreme),
    ("SEL", "G IN0 IN1", numbers::select),
    ("MUX", "K IN0...", numbers::select),
    ("LOWER_BOUND UPPER_BOUND", "ARR DIM", numbers::bound),
    ("LEN", "IN", strings::length),
    ("FIND", "IN1 IN2", strings::find),
    ("LEFT RIGHT", "IN L", strings::edit),
    ("MID DELETE", "IN L P", strings::edit),
    ("INSERT", "IN1 IN2 P", strings::edit),
    ("REPLACE", "IN1 IN2 L P", strings::edit),
    ("TOUPPER TOLOWER", "IN", strings::change_case),
    ("CONCAT", "IN1...", strings::concatenate),
    ("NOW NOW_MONOTONIC TIME", "", calendar::now),
    ("DAY_OF_WEEK", "IN", calendar::day_of_week),
    ("CONCAT_DATE_TOD CONCAT_DATE_LTOD CONCAT_LDATE_LTOD", "DATE TOD", calendar::date_with_time),
    ("CONCAT_DATE CONCAT_LDATE", "YEAR MONTH DAY", calendar::compose),
    ("CONCAT_TOD CONCAT_LTOD", "HOUR MINUTE SECOND MILLISECOND", calendar::compose),
    ("CONCAT_DT CONCAT_LDT", "YEAR MONTH DAY HOUR MINUTE SECOND MILLISECOND", calendar::compose),
];

fn parameter_names(list: &str, arguments: &[Argument]) -> Vec<String> {
    let mut names: Vec<String> = list.split_whitespace().map(str::to_owned).collect();
    if let Some(series) = names.pop_if(|last| last.ends_with("...")) {
        let first = usize::from(series.starts_with("IN1"));
        let length = arguments.len().saturating_sub(names.len()).max(2);
        names.extend((first..first + length).map(|number| format!("IN{number}")));
    }
    names
}

impl Checker<'_> {
    /// `None` if there is no standard function of this name.
    pub(in crate::frontend::st::check) fn standard(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        wanted: Option<&Type>,
        span: Span,
    ) -> Option<Checked<Expression>> {
        let key = name.key();
        if let Some(result) = calendar::split(self, &key, arguments, span) {
            return Some(result);
        }
        let listed =
            FUNCTIONS.iter().find(|(names, ..)| names.split(' ').any(|known| known == key));
        let (parameters, body) = match listed {
            Some((_, _, body)) if key == "CONCAT" && arguments.len() == 1 => ("IN1", *body),
            Some((_, parameters, body)) => (*parameters, *body),
            None => ("IN", casts::Cast::named(&key).map(|_| casts::cast as Body)?),
        };
        let inputs = self.standard_inputs(
            &key,
            &parameter_names(parameters, arguments),
            arguments,
            wanted,
            span,
        );
        Some(inputs.and_then(|inputs| body(self, Call { name: &key, inputs, wanted, span })))
    }

    fn standard_inputs(
        &mut self,
        name: &str,
        parameters: &[String],
        arguments: &[Argument],
        wanted: Option<&Type>,
        span: Span,
    ) -> Checked<Vec<Expression>> {
        let parameters: Vec<&str> = parameters.iter().map(String::as_str).collect();
        let Some(matched) = self
            .match_arguments(name, &parameters, arguments)?
            .into_iter()
            .collect::<Option<Vec<_>>>()
        else {
            return self.fail(
                Code::Arguments,
                span,
                format!("`{name}` takes {}: {}", count(parameters.len()), parameters.join(", ")),
            );
        };
        // These give one of their inputs, or more of the same.
        let passes_type_on =
            ["SEL", "MUX", "MOVE", "AND", "OR", "XOR", "MAX", "MIN", "LIMIT"].contains(&name);
        let calls_before = self.calls;
        let mut inputs = Vec::new();
        for (parameter, argument) in parameters.iter().zip(matched) {
            if argument.output.is_some() {
                return self.fail(
                    Code::Arguments,
                    argument.value.span,
                    format!("`{parameter}` is an input, to be passed with `:=`"),
                );
            }
            inputs.push(self.expression(
                &argument.value,
                wanted.filter(|_| passes_type_on && parameter.len() > 1),
            ));
        }
        let inputs = inputs.into_iter().collect::<Checked<Vec<_>>>()?;
        if self.calls == calls_before {
            return Ok(inputs);
        }
        Ok(inputs.into_iter().map(Expression::detached).collect())
    }
}
