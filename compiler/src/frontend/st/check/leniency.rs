//! The conversions that can change a value, and still pass with a warning.
//!
//! 4diac 1.x checks no types, and leaves the conversions of numbers to C++. So its text may mix
//! integers, bit strings and reals. Anywhere, a number may be narrowed if its type comes from a
//! literal that did not fit its unsigned neighbour, since the user has not chosen that type.

use super::checker::Checker;
use super::constants::{integer, numeric, whole_number};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Span;
use crate::frontend::st::ast::Binary;
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::tree::{Conversion, Expression};
use crate::ir::types::Type;

fn is_arithmetic(ty: &Type) -> bool {
    ty.is_number() || ty.kind() == Some(Kind::Bits)
}

impl Checker<'_> {
    pub(super) fn is_old_dialect(&self) -> bool {
        self.scope.routines.iter().any(|source| source.routine.is_old_dialect())
    }

    /// Whether a value of `given`, which stands at `span`, may go where `wanted` is.
    pub(super) fn may_narrow(&self, given: &Type, wanted: &Type, span: Span) -> bool {
        let is_inside = |inner: &Span| {
            inner.file == span.file && span.start <= inner.start && inner.end <= span.end
        };
        (given.is_number() && wanted.is_number() && self.promotions.iter().any(is_inside))
            || (is_arithmetic(given) && is_arithmetic(wanted) && self.is_old_dialect())
    }

    /// The type to compute in, for two that no type holds both of.
    pub(super) fn lenient_join(&self, first: &Type, second: &Type, span: Span) -> Option<Type> {
        let has_real = [first, second].iter().any(|ty| ty.kind() == Some(Kind::Real));
        let widest = if has_real { Elementary::Lreal } else { Elementary::Lint };
        self.may_narrow(first, second, span).then(|| widest.into())
    }

    /// As C++ converts: a real is truncated, an integer wraps, and all but 0 is `TRUE`.
    pub(super) fn narrow(
        &mut self,
        given: Expression,
        to: Elementary,
        span: Span,
    ) -> Checked<Expression> {
        let from = given.least_usual_type();
        let message = format!("{from} is taken as {} here, which can change it", to.name());
        let warning = Diagnostic::new(Code::Narrowing, span, message)
            .help(format!("say that this is meant with `{from}_TO_{}`", to.name()));
        self.context.diagnostics().push(warning);
        if to == Elementary::Bool {
            self.binary(Binary::Unequal, given, integer(Type::AnyInt, 0), span)
        } else if from.kind() == Some(Kind::Real) && to.kind() != Kind::Real {
            Ok(whole_number(given, Conversion::Truncate, to.into()))
        } else {
            Ok(numeric(given, to))
        }
    }
}
