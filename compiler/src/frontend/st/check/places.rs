//! Finds the place that a name, a member, an index or a partial access stands for.

use super::checker::Checker;
use super::constants::integer;
use super::literals::enumerated;
use super::place::{Part, Place, Root};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::{self, Form};
use crate::frontend::st::context::NameKind;
use crate::frontend::st::declared::Declared;
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::program::FaultKind;
use crate::ir::tree::{Access, Expression};
use crate::ir::types::{Role, StructType, Type};

impl Checker<'_> {
    pub(super) fn place(
        &mut self,
        expression: &ast::Expression,
        wanted: Option<&Type>,
    ) -> Checked<Place> {
        let span = expression.span;
        let place = match &expression.form {
            Form::Name(name) => self.named(name, wanted)?,
            Form::Member(outer, name) => match self.qualified(outer, name) {
                Some(place) => place?,
                None => {
                    let outer = self.outer_place(outer)?;
                    self.member(outer, name)?
                }
            },
            Form::Index(outer, indices) => {
                let outer = self.outer_place(outer)?;
                indices.iter().try_fold(outer, |outer, index| self.element(outer, index))?
            }
            Form::Part { whole, bits, index } => {
                let outer = self.outer_place(whole)?;
                self.part(outer, *bits, index, span)?
            }
            _ => Place::of(self.expression(expression, wanted)?, span),
        };
        Ok(Place { span, ..place })
    }

    fn outer_place(&mut self, expression: &ast::Expression) -> Checked<Place> {
        let place = self.place(expression, None)?;
        self.close(&place);
        Ok(place)
    }

    fn is_variable(&self, name: &Name) -> bool {
        self.locals.contains_key(&name.key()) || self.scope.variable(&name.text).is_some()
    }

    fn in_block(&self, name: &str, span: Span) -> Option<Place> {
        let index = self.scope.variable(name)?;
        Some(Place::of_symbol(&self.scope.variables[index], Root::Block(index), span))
    }

    fn named(&mut self, name: &Name, wanted: Option<&Type>) -> Checked<Place> {
        let key = name.key();
        if let Some(place) = self.references.get(&key) {
            return Ok(place.clone());
        }
        if let Some(local) = self.locals.get(&key) {
            return Ok(Place::of_symbol(local, Root::Local(key), name.span));
        }
        if let Some(place) = self.in_block(&name.text, name.span) {
            return Ok(place);
        }
        if let Some(value) = self.named_value(name, wanted) {
            return Ok(Place::of(value?, name.span));
        }
        // Inside a routine, a name that nothing imports is more likely a variable.
        if (self.context.is_imported(name) || self.subject.is_empty())
            && let Some(value) = self.context.stand_in_value(name, wanted)
        {
            return Ok(Place::of(value, name.span));
        }
        if self.context.is_imported(name) {
            return Err(self.context.missing_import(NameKind::Constant, name));
        }
        let known = self
            .locals
            .values()
            .chain(&self.scope.variables)
            .map(|variable| variable.name.as_str())
            .chain(["TRUE", "FALSE"]);
        let message = format!("there is no variable or constant `{name}`");
        let error = Diagnostic::new(Code::Unknown, name.span, message).suggest(&name.text, known);
        self.report(error)
    }

    fn named_value(&mut self, name: &Name, wanted: Option<&Type>) -> Option<Checked<Expression>> {
        if name.is("TRUE") || name.is("FALSE") {
            return Some(Ok(Expression::truth(name.is("TRUE"))));
        }
        if let Some(value) = wanted.and_then(|wanted| enumerated(wanted, &name.text)) {
            return Some(Ok(value));
        }
        if let Some(constant) = self.context.find_constant(name) {
            return Some(constant);
        }
        let (ty, word) = name.text.rsplit_once("::")?;
        self.value_of_type(ty, word, name.span)
    }

    fn value_of_type(&mut self, ty: &str, word: &str, span: Span) -> Option<Checked<Expression>> {
        match self.context.find_type(&Name { text: ty.to_owned(), span })? {
            Ok(Declared::Concrete(ty @ Type::Enum(_), _)) => Some(self.word(word, &ty, span)),
            Ok(_) => None,
            Err(reported) => Some(Err(reported)),
        }
    }

    /// `adapter.PORT`, `THIS.variable` and `Enumeration.VALUE`, in which the first name is no value.
    fn qualified(&mut self, outer: &ast::Expression, name: &Name) -> Option<Checked<Place>> {
        let Form::Name(first) = &outer.form else { return None };
        if self.is_variable(first) {
            return None;
        }
        let path = if first.is("THIS") { name.text.clone() } else { format!("{first}.{name}") };
        if let Some(place) = self.in_block(&path, name.span) {
            return Some(Ok(place));
        }
        let prefix = format!("{}.", first.key());
        let mut ports = self.scope.variables.iter();
        let is_adapter = ports.any(|port| port.name.to_ascii_uppercase().starts_with(&prefix));
        if first.is("THIS") || is_adapter {
            let message = format!("`{first}` has no variable `{name}`");
            return Some(self.fail(Code::Unknown, name.span, message));
        }
        let value = self.value_of_type(&first.text, &name.text, first.span)?;
        Some(value.map(|value| Place::of(value, name.span)))
    }

    pub(super) fn member_position(
        &mut self,
        structure: &StructType,
        name: &Name,
    ) -> Checked<usize> {
        if let Some(position) = structure.members.iter().position(|member| name.is(&member.name)) {
            return Ok(position);
        }
        let message = format!("{} has no member `{name}`", structure.name);
        let known = structure.members.iter().map(|member| member.name.as_str());
        self.report(Diagnostic::new(Code::Unknown, name.span, message).suggest(&name.text, known))
    }

    pub(super) fn member(&mut self, outer: Place, name: &Name) -> Checked<Place> {
        match &outer.ty() {
            Type::Struct(structure) => {
                let position = self.member_position(structure, name)?;
                Ok(outer.member(&structure.members[position], position))
            }
            Type::Block(block)
                if let Some((role, port)) =
                    block.ports.iter().find(|(_, port)| name.is(&port.name)) =>
            {
                let whole = outer.whole.field(port.ty.clone(), &port.rust);
                Ok(Place { whole, is_writable: *role != Role::Output, ..outer })
            }
            other => self.fail(Code::Unknown, name.span, format!("{other} has no member `{name}`")),
        }
    }

    /// The position from 0 of `index`. If it is not constant, `place` is guarded by it.
    fn position(
        &mut self,
        place: &mut Place,
        index: &ast::Expression,
        low: i64,
        length: u64,
    ) -> Checked<Expression> {
        let value = self.integer(index)?;
        if let Some(constant) = value.int() {
            let position = constant - i128::from(low);
            if (0..i128::from(length)).contains(&position) {
                return Ok(integer(Type::AnyInt, position));
            }
            let high = i128::from(low) + i128::from(length) - 1;
            let message = format!("index {constant} is outside {low}..{high}");
            return self.fail(Code::Range, index.span, message);
        }
        let identifier = self.temporary("at");
        let fault = self.fault(FaultKind::IndexOutOfRange, index.span);
        let operation = Access::Position { low, length, fault };
        Ok(place.add_index(identifier, Expression::operation(Type::AnyInt, operation, [value])))
    }

    fn element(&mut self, mut outer: Place, index: &ast::Expression) -> Checked<Place> {
        match outer.ty() {
            Type::Array(array) => {
                let position = self.position(&mut outer, index, array.low, array.length)?;
                Ok(outer.element(array.element.clone(), position))
            }
            Type::Text { wide, .. } => {
                let identifier = self.temporary("at");
                let value = self.integer(index)?;
                let position =
                    Expression::operation(Type::AnyInt, Access::CharacterPosition, [value]);
                let position = outer.add_index(identifier, position);
                let ty = if wide { Elementary::Wchar } else { Elementary::Char };
                Ok(Place { part: Some(Part::Character { ty, position }), ..outer })
            }
            other => self.fail(Code::Type, index.span, format!("{other} takes no index")),
        }
    }

    fn part(
        &mut self,
        mut outer: Place,
        bits: u32,
        index: &ast::Expression,
        span: Span,
    ) -> Checked<Place> {
        let has_bits = |whole: &Elementary| {
            (whole.kind() == Kind::Bits || whole.is_integer()) && whole.bits() >= bits.max(8)
        };
        let ty = Elementary::ALL.iter().copied().find(|ty| ty.bits() == bits);
        let Some((whole, ty)) = outer.ty().elementary().filter(has_bits).zip(ty) else {
            let message = format!("{} has no parts of {bits} bits", outer.ty());
            return self.fail(Code::Type, span, message);
        };
        let parts = whole.bits() / bits;
        let mut position = self.position(&mut outer, index, 0, parts.into())?;
        if outer.part.is_none()
            && let Some(value) = outer.whole.int()
            && let Some(position) = position.int()
        {
            let part = ty.wrap(value >> (position * i128::from(bits)));
            return Ok(Place::of(integer(ty, part), span));
        }
        if let Some(Part::Bits { position: outer_position, .. }) = outer.part {
            let operands = [outer_position, position];
            position =
                Expression::operation(Type::AnyInt, Access::InnerPosition { parts }, operands);
        }
        Ok(Place { part: Some(Part::Bits { ty, position }), ..outer })
    }
}
