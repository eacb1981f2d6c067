//! Arithmetic, comparison, bit and selection functions.

use rtfm_stdlib::bits;

use super::call::Call;
use crate::base::diagnostics::{Checked, Code};
use crate::frontend::st::ast::{Binary, Unary};
use crate::frontend::st::check::checker::Checker;
use crate::frontend::st::check::constants::{fold_comparison, integer, rounded};
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::program::FaultKind;
use crate::ir::tree::{
    Access, Arithmetic, Bits, Comparison, Conversion, Expression, RealFunction, Shift, Statement,
};
use crate::ir::types::Type;
use crate::ir::value::Value;

fn operator_named(name: &str) -> Option<Binary> {
    Binary::TABLE
        .iter()
        .find(|(_, _, function, _)| name.starts_with(function))
        .map(|(operator, ..)| *operator)
}

/// A left fold. Each step deepens the tree, so a long one keeps partial results in temporaries.
fn fold(
    checker: &mut Checker<'_>,
    first: Expression,
    rest: Vec<Expression>,
    step: impl Fn(&mut Checker<'_>, Expression, Expression) -> Checked<Expression>,
) -> Checked<Expression> {
    const MAX_DEPTH: usize = 32;
    let mut statements = Vec::new();
    let mut result = first;
    for (steps, input) in rest.into_iter().enumerate() {
        if steps > 0 && steps % MAX_DEPTH == 0 {
            result = checker.evaluated(result, "partial", &mut statements);
        }
        result = step(checker, result, input)?;
    }
    Ok(after(statements, result))
}

pub(super) fn operator(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let operator = operator_named(call.name).unwrap_or(Binary::Add);
    let first = call.next_input();
    fold(checker, first, call.inputs, |checker, result, input| {
        if input.value().is_some() {
            checker.binary(operator, result, input, call.span)
        } else {
            checker.binary_with_effects(operator, result, input, call.span)
        }
    })
}

/// The inputs as constants and temporaries, so that each is evaluated once and in order.
fn evaluate(
    checker: &mut Checker<'_>,
    inputs: Vec<Expression>,
    statements: &mut Vec<Statement>,
) -> Vec<Expression> {
    inputs.into_iter().map(|input| checker.evaluated(input, "input", statements)).collect()
}

fn after(statements: Vec<Statement>, result: Expression) -> Expression {
    if statements.is_empty() { result } else { Expression::block(statements, Some(result)) }
}

/// Whether it holds between each input and the next.
pub(super) fn comparison(checker: &mut Checker<'_>, call: Call<'_>) -> Checked<Expression> {
    if call.inputs.len() == 2 {
        return operator(checker, call);
    }
    let relation = operator_named(call.name).unwrap_or(Binary::Equal);
    let mut statements = Vec::new();
    let inputs = evaluate(checker, call.inputs, &mut statements)
        .windows(2)
        .map(|pair| checker.binary(relation, pair[0].clone(), pair[1].clone(), call.span))
        .collect::<Checked<_>>()?;
    Ok(after(statements, operator(checker, Call { name: "AND", inputs, ..call })?))
}

pub(super) fn absolute(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let input = call.next_input();
    match input.ty.kind() {
        Some(Kind::Unsigned) => Ok(input),
        Some(Kind::Signed | Kind::Time | Kind::Real) => match input.real() {
            Some(value) if value.is_sign_negative() => {
                checker.unary(Unary::Minus, input, None, call.span)
            }
            Some(_) => Ok(input),
            None => Ok(Expression::operation(input.ty.clone(), Arithmetic::Absolute, [input])),
        },
        _ => call.refuse(checker, "a number", &input.ty),
    }
}

pub(super) fn real_function(checker: &mut Checker<'_>, call: Call<'_>) -> Checked<Expression> {
    let common = checker.common_type(&call.inputs, call.span)?;
    if !common.is_number() {
        return call.refuse(checker, "a real number", &common);
    }
    let ty = common.join(&Type::AnyReal).unwrap_or(Elementary::Lreal.into());
    let real = ty.elementary().unwrap_or(Elementary::Lreal);
    let function = match call.name {
        "SQRT" => RealFunction::SquareRoot,
        "LN" => RealFunction::NaturalLogarithm,
        "LOG" => RealFunction::DecimalLogarithm,
        "EXP" => RealFunction::Exponential,
        "SIN" => RealFunction::Sine,
        "COS" => RealFunction::Cosine,
        "TAN" => RealFunction::Tangent,
        "ASIN" => RealFunction::ArcSine,
        "ACOS" => RealFunction::ArcCosine,
        "ATAN" => RealFunction::ArcTangent,
        _ => RealFunction::ArcTangent2,
    };
    if function == RealFunction::SquareRoot
        && let Some(value) = call.inputs[0].real()
        && let Some(root) = rounded(&Value::Real(value.sqrt()), real)
    {
        return Ok(Expression::constant(ty, root));
    }
    let operands: Vec<_> = call.inputs.into_iter().map(|input| input.cast(real)).collect();
    Ok(Expression::operation(ty, Arithmetic::Real(function), operands))
}

pub(super) fn is_valid(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let input = call.next_input();
    match (call.name, input.ty.kind()) {
        ("IS_VALID", Some(Kind::Real)) => {
            Ok(Expression::operation(Type::BOOL, Arithmetic::IsFinite, [input]))
        }
        ("IS_VALID", _) => call.refuse(checker, "a real number", &input.ty),
        (_, Some(Kind::Bits)) => {
            Ok(Expression::operation(Type::BOOL, Bits::IsBcd, [input.cast(Elementary::Lword)]))
        }
        _ => call.refuse(checker, "a bit string", &input.ty),
    }
}

pub(super) fn shift(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let mut input = call.next_input();
    let has_bits = |ty: &Type| ty.is_integer() || ty.kind() == Some(Kind::Bits);
    if input.ty == Type::AnyInt
        && let Some(wanted) = call.wanted
        && has_bits(wanted)
    {
        input = checker.convert(input, wanted, call.span)?;
    }
    let ty = input.ty.clone();
    let Some(held) = ty.elementary().filter(|_| has_bits(&ty)) else {
        return call.refuse(checker, "a bit string", &ty);
    };
    let width = held.bits();
    let shift = match call.name {
        "SHL" => Shift::Left,
        "SHR" => Shift::Right,
        "ROL" => Shift::RotateLeft,
        _ => Shift::RotateRight,
    };
    let count = checker.expect_integer(call.next_input(), call.span)?;
    if let Some(bits) = input.int()
        && let Some(count) = count.int()
    {
        return Ok(integer(ty, held.wrap(fold_shift(shift, bits, count, width).into())));
    }
    let operands = [input.cast(held.bit_string()).cast(Elementary::Lword), count];
    let result = Expression::operation(Elementary::Lword, Bits::Shift { shift, width }, operands);
    Ok(if ty == Type::BOOL {
        Expression::operation(ty, Conversion::IsOdd, [result])
    } else {
        result.cast(ty)
    })
}

fn fold_shift(shift: Shift, value: i128, count: i128, width: u32) -> u64 {
    let value = value.rem_euclid(1 << width) as u64;
    let count = count.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
    match shift {
        Shift::Left => bits::shift_left(value, count, width),
        Shift::Right => bits::shift_right(value, count, width),
        Shift::RotateLeft => bits::rotate_left(value, count, width),
        Shift::RotateRight => bits::rotate_right(value, count, width),
    }
}

pub(super) fn extreme(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    call.inputs = checker.unify(call.inputs, None, call.span)?;
    let first = call.next_input();
    if matches!(first.ty, Type::Array(_) | Type::Struct(_)) {
        return call.refuse(checker, "values that have an order", &first.ty);
    }
    Ok(match call.name {
        "LIMIT" => {
            let raised = greater(call.next_input(), first);
            lesser(raised, call.next_input())
        }
        "MAX" => fold(checker, first, call.inputs, |_, result, input| Ok(greater(result, input)))?,
        _ => fold(checker, first, call.inputs, |_, result, input| Ok(lesser(result, input)))?,
    })
}

fn greater(first: Expression, second: Expression) -> Expression {
    pick(Comparison::Greater, Arithmetic::Maximum, first, second)
}

fn lesser(first: Expression, second: Expression) -> Expression {
    pick(Comparison::Less, Arithmetic::Minimum, first, second)
}

/// `second` if it stands in `relation` to `first`, and else `first`.
fn pick(
    relation: Comparison,
    operation: Arithmetic,
    first: Expression,
    second: Expression,
) -> Expression {
    match fold_comparison(relation, &second, &first) {
        Some(true) => second,
        Some(false) => first,
        None => Expression::operation(first.ty.clone(), operation, [first, second]),
    }
}

/// All inputs are evaluated. A selector that names none is a fault, and gives the initial value.
pub(super) fn select(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let selector = call.next_input();
    let selector = if call.name == "SEL" {
        checker.convert(selector, &Type::BOOL, call.span)?
    } else {
        checker.expect_integer(selector, call.span)?
    };
    let inputs = checker.unify(call.inputs, call.wanted, call.span)?;
    let chosen = selector.int().and_then(|index| inputs.get(usize::try_from(index).ok()?));
    if let Some(chosen) = chosen
        && inputs.iter().all(|input| input.value().is_some())
    {
        return Ok(chosen.clone());
    }
    let mut statements = Vec::new();
    let selector = checker.evaluated(selector, "input", &mut statements);
    let mut inputs = evaluate(checker, inputs, &mut statements);
    let result = match (call.name, &inputs[..]) {
        ("SEL", [no, yes]) => Expression::conditional(selector, yes.clone(), no.clone()),
        _ => {
            let ty = inputs[0].ty.clone();
            let fault = checker.fault(FaultKind::IndexOutOfRange, call.span);
            inputs.insert(0, selector);
            Expression::operation(ty, Access::Multiplex(fault), inputs)
        }
    };
    Ok(after(statements, result))
}

pub(super) fn bound(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let array = call.next_input();
    let mut bounds = Vec::new();
    let mut inner = &array.ty;
    while let Type::Array(dimension) = inner {
        let low = i128::from(dimension.low);
        let high = low + i128::from(dimension.length) - 1;
        bounds.push(if call.name == "LOWER_BOUND" { low } else { high });
        inner = &dimension.element;
    }
    if bounds.is_empty() {
        return call.refuse(checker, "an array", &array.ty);
    }
    let dimension = checker.expect_integer(call.next_input(), call.span)?;
    let Some(number) = dimension.int() else {
        let fault = checker.fault(FaultKind::IndexOutOfRange, call.span);
        let lookup = Access::Lookup { values: bounds, fault };
        return Ok(Expression::operation(Type::AnyInt, lookup, [dimension]));
    };
    match usize::try_from(number - 1).ok().and_then(|index| bounds.get(index)) {
        Some(bound) => Ok(integer(Type::AnyInt, *bound)),
        None => {
            let message = format!("the array has dimensions 1 to {}", bounds.len());
            checker.fail(Code::Range, call.span, message)
        }
    }
}
