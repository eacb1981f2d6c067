//! In-outs whose variable has another name in the callee: finds the [`Sharing`] of a call, and
//! declares it in the callee.

use super::arguments::Passed;
use super::checker::Checker;
use super::constants::integer;
use super::place::{Place, Root};
use super::scope::Usage;
use crate::base::source::Name;
use crate::frontend::st::sharing::{Reference, Selector, Shared, Sharing};
use crate::ir::elementary::Elementary::Lint;
use crate::ir::program::FaultKind;
use crate::ir::tree::{Access, Conversion, Expression, Form};
use crate::ir::types::{Parameter, Role, Signature, Type};

/// The argument of an in-out.
struct Argument<'a> {
    parameter: usize,
    place: &'a Place,
    variable: &'a Expression,
    path: Vec<Selector>,
}

impl<'a> Argument<'a> {
    /// `None` for what has to be converted or put together, and so can only be copied.
    fn of(parameter: usize, declared: &Parameter, passed: &'a Passed) -> Option<Self> {
        let Passed::Variable { place, .. } = passed else { return None };
        let is_alike = match (&place.whole.ty, &declared.ty) {
            (Type::Text { wide, .. }, Type::Text { wide: wanted, .. }) => wide == wanted,
            (own, wanted) => own
                .elementary()
                .map_or(own == wanted, |_| own.widens_to(wanted) && wanted.widens_to(own)),
        };
        if declared.role != Role::InOut || !place.is_writable || place.part.is_some() || !is_alike {
            return None;
        }
        let mut variable = &place.whole;
        let mut path = Vec::new();
        loop {
            match &variable.form {
                Form::Field(record, member) => {
                    path.push(Selector::Member(member.clone(), variable.ty.clone()));
                    variable = record;
                }
                Form::Element(operands) => {
                    path.push(operands[1].int().map_or(Selector::Indexed, Selector::Element));
                    variable = &operands[0];
                }
                _ => break,
            }
        }
        path.reverse();
        Some(Self { parameter, place, variable, path })
    }

    fn may_overlap(&self, other: &Self) -> bool {
        let may_meet = |(own, other): (&Selector, &Selector)| {
            own == other || *own == Selector::Indexed || *other == Selector::Indexed
        };
        self.parameter != other.parameter
            && self.place.root == other.place.root
            && self.path.iter().zip(&other.path).all(may_meet)
    }
}

/// What a call shares, and the variables to pass for that. `usage` is the callee's, if that is a
/// method.
pub(super) fn sharing(
    signature: &Signature,
    passed: &[Passed],
    usage: Option<&Usage>,
) -> (Sharing, Vec<Place>) {
    let pairs = signature.parameters.iter().zip(passed).enumerate();
    let arguments: Vec<Argument<'_>> = pairs
        .filter_map(|(position, (declared, passed))| Argument::of(position, declared, passed))
        .collect();
    let mut sharing = Sharing::default();
    let mut variables: Vec<Place> = Vec::new();
    for argument in &arguments {
        let in_block = argument.place.variable().zip(usage);
        let is_named = in_block.is_some_and(|(index, usage)| {
            usage.reads.contains_key(&index) || usage.writes.contains_key(&index)
        });
        if !is_named && !arguments.iter().any(|other| argument.may_overlap(other)) {
            continue;
        }
        let known = variables.iter().position(|known| known.root == argument.place.root);
        let variable = match (in_block, known) {
            (Some((index, _)), _) => Shared::Block(index),
            (None, Some(position)) => Shared::Passed(position),
            (None, None) => {
                let whole = argument.variable.clone();
                sharing.passed.push(whole.ty.clone());
                variables.push(Place { whole, indices: Vec::new(), ..argument.place.clone() });
                Shared::Passed(variables.len() - 1)
            }
        };
        let path = argument.path.clone();
        sharing.references.push(Reference { parameter: argument.parameter, variable, path });
    }
    (sharing, variables)
}

/// The key of a variable of [`Sharing::passed`], which no name has.
fn passed_key(position: usize) -> String {
    position.to_string()
}

fn parameter(name: &str, role: Role, ty: Type) -> Parameter {
    Parameter { name: name.to_owned(), role, initial: ty.initial_value(), ty }
}

impl Checker<'_> {
    /// The arguments for the callee as it is checked for `sharing`.
    pub(super) fn pass_shared(
        &mut self,
        sharing: &Sharing,
        variables: Vec<Place>,
        passed: Vec<Passed>,
    ) -> Vec<Passed> {
        let mut arguments = Vec::new();
        for variable in variables {
            arguments.push(Passed::Itself(self.read(variable)));
        }
        for (position, argument) in passed.into_iter().enumerate() {
            match argument {
                Passed::Variable { place, span, .. } if sharing.reference(position).is_some() => {
                    self.close(&place);
                    self.touch(&place);
                    for index in &place.indices {
                        let value = index.position.operands().into_iter().cloned();
                        let value = value.collect::<Vec<_>>();
                        let value = Expression::operation(Lint, Conversion::Saturate, value);
                        arguments.push(Passed::Value(value, span));
                    }
                }
                other => arguments.push(other),
            }
        }
        arguments
    }

    /// The parameters for the variables that are passed, with their identifiers.
    pub(super) fn declare_shared(&mut self) -> Vec<(String, Parameter)> {
        let types = self.sharing.passed.clone();
        let declare = |ty| (self.temporary("shared"), parameter("shared", Role::InOut, ty));
        types.into_iter().map(declare).collect()
    }

    /// Makes `name` stand for what `reference` says, and adds a parameter for each index of that.
    /// `parameters` begins with those of [`Self::declare_shared`].
    pub(super) fn declare_reference(
        &mut self,
        name: &Name,
        reference: &Reference,
        parameters: &mut Vec<(String, Parameter)>,
    ) {
        let mut place = match reference.variable {
            Shared::Block(index) => {
                Place::of_symbol(&self.scope.variables[index], Root::Block(index), name.span)
            }
            Shared::Passed(position) => {
                let (identifier, passed) = &parameters[position];
                let form = Form::Referent(identifier.into());
                let whole = Expression { ty: passed.ty.clone(), form };
                let root = Some(Root::Local(passed_key(position)));
                Place { root, is_writable: true, ..Place::of(whole, name.span) }
            }
        };
        for selector in &reference.path {
            place = match (selector, place.ty()) {
                (Selector::Member(member, ty), _) => {
                    Place { whole: place.whole.field(ty.clone(), member.clone()), ..place }
                }
                (Selector::Element(position), Type::Array(array)) => {
                    place.element(array.element.clone(), integer(Type::AnyInt, *position))
                }
                (Selector::Indexed, Type::Array(array)) => {
                    let identifier = self.temporary("index");
                    let index = Expression::variable(Lint, &identifier);
                    parameters.push((identifier, parameter("index", Role::Input, Lint.into())));
                    let fault = self.fault(FaultKind::IndexOutOfRange, name.span);
                    let check = Access::Position { low: array.low, length: array.length, fault };
                    let position = Expression::operation(Type::AnyInt, check, [index]);
                    let position = place.add_index(self.temporary("at"), position);
                    place.element(array.element.clone(), position)
                }
                _ => place,
            };
        }
        self.references.insert(name.key(), place);
    }
}
