//! Parses Structured Text with the PEG in `grammar/st.pest`. Operators are then grouped by their
//! precedence, with a stack.

use pest::Parser;
use pest::iterators::Pair;

use super::ast::{
    ASSIGNMENT, Argument, Binary, Declaration, Dimension, Expression, Form, Label, Literal,
    Routine, Section, Statement, TypeSpec, Unary,
};
use super::limits::MAX_NESTING;
use crate::base::diagnostics::{Code, Diagnostic, syntax_error};
use crate::base::source::{Name, Snippet, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/st.pest"]
struct Grammar;

pub type Parsed<T> = Result<T, Box<Diagnostic>>;
type Node<'i> = Pair<'i, Rule>;

pub fn routine(source: &Snippet) -> Parsed<Routine> {
    Reader(source).routine(start(Rule::whole_routine, source)?)
}

pub fn constants(source: &Snippet) -> Parsed<Routine> {
    Reader(source).routine(start(Rule::whole_constants, source)?)
}

pub fn expression(source: &Snippet) -> Parsed<Expression> {
    let reader = Reader(source);
    reader.expression(reader.first(start(Rule::whole_expression, source)?)?, 0)
}

/// A type, and the dimensions that 4diac's XML gives apart from it.
pub fn type_spec(source: &Snippet, dimensions: Option<&Snippet>) -> Parsed<TypeSpec> {
    let reader = Reader(source);
    let element = reader.type_spec(reader.first(start(Rule::whole_type, source)?)?, 0)?;
    let Some(text) = dimensions else { return Ok(element) };
    let dimensions = Reader(text).dimensions(&start(Rule::whole_dimensions, text)?, 0)?;
    Ok(TypeSpec::Array { dimensions, element: Box::new(element), span: text.span() })
}

fn start(rule: Rule, source: &Snippet) -> Parsed<Node<'_>> {
    let mut pairs = Grammar::parse(rule, &source.text).map_err(|error| {
        syntax_error(&error, &source.text, |range| source.locate(range), describe)
    })?;
    pairs.next().ok_or_else(|| incomplete(source.span()))
}

/// For a part that the grammar guarantees.
fn incomplete(span: Span) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::Syntax, span, "this is incomplete"))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::expression
        | Rule::operand
        | Rule::prefix
        | Rule::element
        | Rule::argument
        | Rule::whole_expression => "a value",
        Rule::simple | Rule::k_if | Rule::whole_routine => "a statement",
        Rule::infix => "an operator",
        Rule::name | Rule::word | Rule::path | Rule::declaration => "a name",
        Rule::k_array | Rule::whole_type => "a type",
        Rule::dimension | Rule::whole_dimensions => "bounds such as `0..7`",
        Rule::temporal | Rule::number | Rule::text => "the literal's value",
        Rule::semicolon => "`;`",
        Rule::colon => "`:`",
        Rule::assign => "`:=`",
        Rule::close => "`)`",
        Rule::close_bracket => "`]`",
        Rule::k_then => "`THEN`",
        Rule::k_of => "`OF`",
        Rule::k_to => "`TO`",
        Rule::k_do => "`DO`",
        Rule::k_until => "`UNTIL`",
        Rule::k_end_if => "`END_IF`",
        Rule::k_end_case => "`END_CASE`",
        Rule::k_end_for => "`END_FOR`",
        Rule::k_end_while => "`END_WHILE`",
        Rule::k_end_repeat => "`END_REPEAT`",
        Rule::k_end_var => "`END_VAR`",
        Rule::k_end_routine => "the end of the routine",
        _ => return None,
    })
}

fn children<'i>(node: &Node<'i>, rule: Rule) -> impl Iterator<Item = Node<'i>> + use<'i> {
    node.clone().into_inner().filter(move |inner| inner.as_rule() == rule)
}

fn child<'i>(node: &Node<'i>, rule: Rule) -> Option<Node<'i>> {
    children(node, rule).next()
}

/// One that is the value of another.
fn assignment(target: Expression, value: Expression) -> Expression {
    let span = target.span.to(value.span);
    let name = Name { text: ASSIGNMENT.to_owned(), span };
    let callee = Box::new(Expression { form: Form::Name(name), span });
    let arguments = [target, value].map(|value| Argument { name: None, value, output: None });
    Expression { form: Form::Call(callee, arguments.into()), span }
}

/// `depth` is always that of the node in the tree being built.
struct Reader<'a>(&'a Snippet);

impl Reader<'_> {
    fn span(&self, node: &Node<'_>) -> Span {
        let start = node.as_span().start();
        self.0.locate(start..start + node.as_str().trim_end().len())
    }

    fn name(&self, node: &Node<'_>) -> Name {
        Name { text: node.as_str().to_owned(), span: self.span(node) }
    }

    fn first<'i>(&self, node: Node<'i>) -> Parsed<Node<'i>> {
        node.clone().into_inner().next().ok_or_else(|| incomplete(self.span(&node)))
    }

    fn required<'i>(&self, node: &Node<'i>, rule: Rule) -> Parsed<Node<'i>> {
        child(node, rule).ok_or_else(|| incomplete(self.span(node)))
    }

    fn deeper(&self, node: &Node<'_>, depth: usize, by: usize) -> Parsed<usize> {
        if depth + by <= MAX_NESTING {
            return Ok(depth + by);
        }
        let start = node.as_span().start();
        let message = format!(
            "this is nested more than {MAX_NESTING} deep, counting each operator as a level"
        );
        Err(Box::new(Diagnostic::new(Code::Limit, self.0.locate(start..start), message)))
    }

    fn routine(&self, node: Node<'_>) -> Parsed<Routine> {
        let mut routine = Routine::default();
        for part in node.into_inner() {
            match part.as_rule() {
                Rule::package => {
                    routine.package = Some(self.required(&part, Rule::path)?.as_str().to_owned())
                }
                Rule::import => routine
                    .imports
                    .push(self.required(&part, Rule::import_path)?.as_str().to_owned()),
                Rule::heading => {
                    routine.name = Some(self.name(&self.required(&part, Rule::name)?));
                    routine.result = self.type_in(&part, 0)?;
                }
                Rule::section => self.section(&part, &mut routine.declarations)?,
                Rule::statements => routine.body = self.statements(part, 0)?,
                _ => {}
            }
        }
        Ok(routine)
    }

    fn section(&self, node: &Node<'_>, declarations: &mut Vec<Declaration>) -> Parsed<()> {
        let section = match &*self.required(node, Rule::k_var)?.as_str().to_uppercase() {
            "VAR_INPUT" => Section::Input,
            "VAR_OUTPUT" => Section::Output,
            "VAR_IN_OUT" => Section::InOut,
            _ if child(node, Rule::k_constant).is_some() => Section::Constant,
            _ => Section::Local,
        };
        for line in children(node, Rule::declaration) {
            let spec = self.type_in(&line, 0)?.ok_or_else(|| incomplete(self.span(&line)))?;
            let initial = self.expressions(&line, 0)?.pop();
            let declare = |name| Declaration {
                section,
                name: self.name(&name),
                spec: spec.clone(),
                initial: initial.clone(),
            };
            declarations.extend(children(&line, Rule::name).map(declare));
        }
        Ok(())
    }

    fn type_in(&self, node: &Node<'_>, depth: usize) -> Parsed<Option<TypeSpec>> {
        child(node, Rule::array_type)
            .or_else(|| child(node, Rule::named_type))
            .map(|inner| self.type_spec(inner, depth))
            .transpose()
    }

    fn type_spec(&self, node: Node<'_>, depth: usize) -> Parsed<TypeSpec> {
        let depth = self.deeper(&node, depth, 1)?;
        Ok(match self.type_in(&node, depth)? {
            Some(element) => TypeSpec::Array {
                dimensions: self.dimensions(&node, depth)?,
                element: Box::new(element),
                span: self.span(&node),
            },
            None => TypeSpec::Named {
                name: self.name(&self.required(&node, Rule::path)?),
                capacity: self.expressions(&node, depth)?.pop(),
            },
        })
    }

    fn dimensions(&self, node: &Node<'_>, depth: usize) -> Parsed<Vec<Dimension>> {
        let dimension = |inner: Node<'_>| {
            let mut bounds = self.expressions(&inner, depth)?.into_iter();
            Ok(match (bounds.next(), bounds.next()) {
                (Some(low), Some(high)) => Dimension::Bounds(low, high),
                (Some(length), None) => Dimension::Length(length),
                _ => Dimension::Open,
            })
        };
        children(node, Rule::dimension).map(dimension).collect()
    }

    fn statements(&self, node: Node<'_>, depth: usize) -> Parsed<Vec<Statement>> {
        let depth = self.deeper(&node, depth, 1)?;
        let statements = node.into_inner().filter(|inner| inner.as_rule() != Rule::semicolon);
        statements.map(|inner| self.statement(inner, depth)).collect()
    }

    fn bodies(&self, node: &Node<'_>, depth: usize) -> Parsed<Vec<Vec<Statement>>> {
        children(node, Rule::statements).map(|inner| self.statements(inner, depth)).collect()
    }

    fn body(&self, node: Option<Node<'_>>, depth: usize) -> Parsed<Vec<Statement>> {
        node.map_or(Ok(Vec::new()), |node| Ok(self.bodies(&node, depth)?.pop().unwrap_or_default()))
    }

    fn statement(&self, node: Node<'_>, depth: usize) -> Parsed<Statement> {
        let span = self.span(&node);
        let mut values = self.expressions(&node, depth)?.into_iter();
        let mut value = || values.next().ok_or_else(|| incomplete(span));
        let operand = || self.operand(self.required(&node, Rule::operand)?, depth);
        let body = || self.body(Some(node.clone()), depth);
        let otherwise = || self.body(child(&node, Rule::otherwise), depth);
        Ok(match node.as_rule() {
            Rule::k_exit => Statement::Exit(span),
            Rule::k_continue => Statement::Continue(span),
            Rule::k_return => Statement::Return,
            Rule::if_ => Statement::If {
                branches: values.zip(self.bodies(&node, depth)?).collect(),
                otherwise: otherwise()?,
            },
            Rule::case => {
                let arm =
                    |arm: Node<'_>| Ok((self.labels(&arm, depth)?, self.body(Some(arm), depth)?));
                Statement::Case {
                    selector: value()?,
                    arms: children(&node, Rule::arm).map(arm).collect::<Parsed<_>>()?,
                    otherwise: otherwise()?,
                }
            }
            Rule::for_ => Statement::For {
                variable: operand()?,
                range: Box::new([value()?, value()?]),
                step: value().ok(),
                body: body()?,
            },
            Rule::while_ => Statement::While(value()?, body()?),
            Rule::repeat => Statement::Repeat(body()?, value()?),
            _ => match values.next_back() {
                Some(value) => {
                    self.deeper(&node, depth, values.len())?;
                    let value = values.rfold(value, |value, target| assignment(target, value));
                    Statement::Assign(operand()?, value)
                }
                None => Statement::Call(operand()?),
            },
        })
    }

    fn labels(&self, arm: &Node<'_>, depth: usize) -> Parsed<Vec<Label>> {
        let label = |inner: Node<'_>| {
            let mut ends = self.expressions(&inner, depth)?.into_iter();
            Ok((ends.next().ok_or_else(|| incomplete(self.span(&inner)))?, ends.next()))
        };
        children(arm, Rule::label).map(label).collect()
    }

    fn expressions(&self, node: &Node<'_>, depth: usize) -> Parsed<Vec<Expression>> {
        children(node, Rule::expression).map(|inner| self.expression(inner, depth)).collect()
    }

    /// Signs and `NOT` bind tighter than any other operator, `**` too.
    fn expression(&self, node: Node<'_>, depth: usize) -> Parsed<Expression> {
        let operators =
            node.clone().into_inner().filter(|inner| inner.as_rule() != Rule::operand).count();
        let depth = self.deeper(&node, depth, operators.max(1))?;
        let mut waiting: Vec<(Expression, Binary)> = Vec::new();
        let mut prefixes = Vec::new();
        let mut parts = node.clone().into_inner();
        while let Some(part) = parts.next() {
            if part.as_rule() == Rule::prefix {
                prefixes.push(part);
                continue;
            }
            let mut value = self.operand(part, depth)?;
            while let Some(prefix) = prefixes.pop() {
                let operator = match prefix.as_str() {
                    "+" => Unary::Plus,
                    "-" => Unary::Minus,
                    _ => Unary::Not,
                };
                value = Expression {
                    span: self.span(&prefix).to(value.span),
                    form: Form::Unary(operator, Box::new(value)),
                };
            }
            let next = parts.next().map(|infix| {
                let known = Binary::TABLE
                    .iter()
                    .find(|(_, symbol, ..)| symbol.eq_ignore_ascii_case(infix.as_str()));
                known.map_or(Binary::And, |(operator, ..)| *operator)
            });
            let precedence = next.map_or(0, Binary::precedence);
            while let Some((left, operator)) =
                waiting.pop_if(|(_, operator)| operator.precedence() >= precedence)
            {
                value = Expression {
                    span: left.span.to(value.span),
                    form: Form::Binary(operator, Box::new(left), Box::new(value)),
                };
            }
            match next {
                Some(operator) => waiting.push((value, operator)),
                None => return Ok(value),
            }
        }
        Err(incomplete(self.span(&node)))
    }

    fn operand(&self, node: Node<'_>, depth: usize) -> Parsed<Expression> {
        let mut parts = node.clone().into_inner().filter(|inner| inner.as_rule() != Rule::close);
        let depth = self.deeper(&node, depth, parts.clone().count() - 1)?;
        let mut value =
            self.primary(parts.next().ok_or_else(|| incomplete(self.span(&node)))?, depth)?;
        for part in parts {
            let span = value.span.to(self.span(&part));
            let whole = Box::new(value);
            let form = match part.as_rule() {
                Rule::member => Form::Member(whole, self.name(&self.first(part)?)),
                Rule::index => Form::Index(whole, self.expressions(&part, depth)?),
                Rule::part => self.part(whole, &part, depth)?,
                _ => Form::Call(
                    whole,
                    children(&part, Rule::argument)
                        .map(|inner| self.argument(&inner, depth))
                        .collect::<Parsed<_>>()?,
                ),
            };
            value = Expression { form, span };
        }
        Ok(value)
    }

    fn part(&self, whole: Box<Expression>, node: &Node<'_>, depth: usize) -> Parsed<Form> {
        let size = child(node, Rule::part_size).map(|size| size.as_str().to_uppercase());
        let bits = match size.as_deref() {
            Some("%B") => 8,
            Some("%W") => 16,
            Some("%D") => 32,
            Some("%L") => 64,
            _ => 1,
        };
        let index = match child(node, Rule::digits) {
            Some(digits) => Expression {
                form: Form::Literal { prefix: None, body: Literal::Number(digits.as_str().into()) },
                span: self.span(&digits),
            },
            None => self.expression(self.required(node, Rule::expression)?, depth)?,
        };
        Ok(Form::Part { whole, bits, index: Box::new(index) })
    }

    fn argument(&self, node: &Node<'_>, depth: usize) -> Parsed<Argument> {
        let name = child(node, Rule::word).map(|word| self.name(&word));
        Ok(match child(node, Rule::operand) {
            Some(target) => Argument {
                name,
                value: self.operand(target, depth + 1)?,
                output: Some(child(node, Rule::negated).is_some()),
            },
            None => Argument {
                name,
                value: self.expression(self.required(node, Rule::expression)?, depth)?,
                output: None,
            },
        })
    }

    fn primary(&self, node: Node<'_>, depth: usize) -> Parsed<Expression> {
        let prefix = child(&node, Rule::path)
            .or_else(|| child(&node, Rule::temporal_type))
            .map(|path| self.name(&path));
        let form = match node.as_rule() {
            Rule::expression => return self.expression(node, depth),
            Rule::literal => {
                let value = node
                    .clone()
                    .into_inner()
                    .next_back()
                    .ok_or_else(|| incomplete(self.span(&node)))?;
                let text = value.as_str().to_owned();
                let body = match value.as_rule() {
                    Rule::text => Literal::Text(text),
                    Rule::temporal => Literal::Temporal(text),
                    Rule::word => Literal::Word(text),
                    _ => Literal::Number(text),
                };
                Form::Literal { prefix, body }
            }
            Rule::structure => Form::Struct(
                prefix,
                children(&node, Rule::word)
                    .map(|word| self.name(&word))
                    .zip(self.expressions(&node, depth)?)
                    .collect(),
            ),
            Rule::array => {
                let run = |element: Node<'_>| {
                    let count = child(&element, Rule::digits)
                        .map_or(Some(1), |digits| rtfm_stdlib::parse::integer_in(digits.as_str()));
                    Ok((count.unwrap_or(u64::MAX), self.expressions(&element, depth)?))
                };
                Form::Array(children(&node, Rule::element).map(run).collect::<Parsed<_>>()?)
            }
            _ => Form::Name(self.name(&node)),
        };
        Ok(Expression { form, span: self.span(&node) })
    }
}
