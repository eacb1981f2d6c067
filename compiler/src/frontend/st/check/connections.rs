//! What a data connection can do to a value on its way.

use super::arrays::differs_in_bounds;
use super::checker::Checker;
use super::place::Place;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::Unary;
use crate::ir::elementary::Kind;
use crate::ir::tree::{Access, Expression};
use crate::ir::types::Type;
use crate::ir::value::Value;

impl Checker<'_> {
    /// A struct's member, and so on.
    pub fn select(&mut self, whole: Expression, members: &[Name]) -> Checked<Expression> {
        members.iter().try_fold(whole, |outer, name| {
            let place = self.member(Place::of(outer, name.span), name)?;
            Ok(self.read(place))
        })
    }

    /// `whole`, with `value` in the place of that member. `value` has the member's type.
    pub fn replace(
        &mut self,
        whole: Expression,
        members: &[Name],
        value: Expression,
    ) -> Checked<Expression> {
        let Some((first, rest)) = members.split_first() else { return Ok(value) };
        let Type::Struct(structure) = &whole.ty else { return Ok(value) };
        let position = self.member_position(structure, first)?;
        let new = if rest.is_empty() {
            value
        } else {
            let old = self.select(whole.clone(), &members[..1])?;
            self.replace(old, rest, value)?
        };
        if let Some(Value::Struct(values)) = whole.value()
            && let Some(new) = new.value()
        {
            let mut values = values.to_vec();
            values[position] = new.clone();
            return Ok(Expression::constant(whole.ty, Value::Struct(values.into())));
        }
        let operation = Access::WithMember(structure.members[position].rust.clone());
        Ok(Expression::operation(whole.ty.clone(), operation, [new, whole]))
    }

    pub fn negate(&mut self, value: Expression, span: Span) -> Checked<Expression> {
        if value.ty.kind() != Some(Kind::Bits) {
            let message =
                format!("only BOOL and bit strings can be negated, and this carries {}", value.ty);
            return self.fail(Code::Connection, span, message);
        }
        self.unary(Unary::Not, value, None, span)
    }

    /// The same as [`Self::connect`], for an input that holds `old`. An array keeps the elements
    /// that `value` has no index for.
    pub fn connect_onto(
        &mut self,
        value: Expression,
        old: &Expression,
        span: Span,
    ) -> Checked<Expression> {
        if old.value().is_some() && differs_in_bounds(&value.ty, &old.ty) {
            return self.convert_onto(value, old, span);
        }
        self.connect(value, &old.ty, span)
    }

    /// Like an assignment, but 4diac has let a connection narrow a number, so that only warns.
    pub fn connect(&mut self, value: Expression, ty: &Type, span: Span) -> Checked<Expression> {
        let from = value.ty.clone();
        if from.widens_to(ty) || differs_in_bounds(&from, ty) {
            return self.convert(value, ty, span);
        }
        let Some(converted) = self.narrowed(value, ty, span) else {
            let message = format!("{from} cannot be connected to {ty}");
            let mut error = Diagnostic::new(Code::Connection, span, message);
            if from.elementary().is_some() && ty.elementary().is_some() {
                error = error.help(format!("put an F_{from}_TO_{ty} between them"));
            }
            return self.report(error);
        };
        let message =
            format!("{ty} does not hold every {from}, so this connection can change a value");
        let warning = Diagnostic::new(Code::Narrowing, span, message)
            .help(format!("say that this is meant with an F_{from}_TO_{ty}"));
        self.context.diagnostics().push(warning);
        Ok(converted)
    }
}
