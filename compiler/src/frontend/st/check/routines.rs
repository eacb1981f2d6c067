//! Algorithms, methods and functions. A generic one is checked once for each list of types.

use std::rc::Rc;

use super::checker::Checker;
use super::scope::{CheckedRoutine, Symbol};
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::{Declaration, Section, TypeSpec};
use crate::frontend::st::declared::{Declared, FunctionSource};
use crate::frontend::st::limits::MAX_TYPE_DEPTH;
use crate::frontend::st::sharing::Sharing;
use crate::ir::names::Case;
use crate::ir::tree::{Block, Expression, Form, Procedure, Promise, Statement};
use crate::ir::types::{Parameter, Role, Signature, Type};
use crate::ir::value::Value;

impl Checker<'_> {
    /// The block's routine number `index`, which is checked once for these types of its generic
    /// parameters. What it does counts as done here.
    pub fn method(
        &mut self,
        index: usize,
        generics: Vec<Type>,
        call: Span,
    ) -> Checked<Rc<CheckedRoutine>> {
        self.method_sharing(index, generics, Sharing::default(), call)
    }

    /// The same, for a call whose in-outs may share variables.
    pub(super) fn method_sharing(
        &mut self,
        index: usize,
        generics: Vec<Type>,
        sharing: Sharing,
        call: Span,
    ) -> Checked<Rc<CheckedRoutine>> {
        let key = (index, generics, sharing);
        let checked = match self.scope.checked.get(&key).cloned() {
            Some(Some(done)) => {
                done.map_err(|reported| self.context.diagnostics().recall(reported))?
            }
            Some(None) => {
                let name = &self.scope.routines[index].name;
                let message =
                    format!("`{name}` calls itself, which has no bound on its stack or its time");
                return self.fail(Code::SyncRecursion, call, message);
            }
            None => {
                let open = self.scope.checked.values().filter(|state| state.is_none());
                if open.count() >= MAX_TYPE_DEPTH {
                    let message = format!("calls are nested more than {MAX_TYPE_DEPTH} deep");
                    return self.fail(Code::Limit, call, message);
                }
                self.scope.checked.insert(key.clone(), None);
                let checked = self.new_method(index, &key.1, key.2.clone());
                self.scope.checked.insert(key, Some(checked.clone()));
                checked?
            }
        };
        self.usage.include(&checked.usage);
        self.usage.routines.insert(index);
        Ok(checked)
    }

    fn new_method(
        &mut self,
        index: usize,
        generics: &[Type],
        sharing: Sharing,
    ) -> Checked<Rc<CheckedRoutine>> {
        let source = Rc::clone(&self.scope.routines[index]);
        let identifier =
            self.scope.method_names.fresh(Case::Snake, &format!("run {}", source.name));
        let place = self.scope.bound_places.get(&index).copied().unwrap_or(source.name.span);
        let checker = Checker {
            bound: self.scope.bounds.get(&index).map(|iterations| (*iterations, place)),
            wcet: self.scope.wcets.get(&index).copied(),
            sharing,
            ..Checker::new(self.context, self.scope)
        };
        let checked = checker.routine(&source, generics, &identifier, true)?;
        self.scope.methods.push(Rc::clone(&checked.procedure));
        Ok(Rc::new(checked))
    }

    /// `generics` are the types of its generic parameters, in their order.
    pub fn routine(
        mut self,
        source: &FunctionSource,
        generics: &[Type],
        identifier: &str,
        is_method: bool,
    ) -> Checked<CheckedRoutine> {
        let errors_before = self.context.diagnostics().mark();
        self.subject = if is_method {
            format!("{}.{}", self.scope.name, source.name)
        } else {
            source.name.text.clone()
        };
        let mut statements = Vec::new();
        if let Some((wcet, place)) = self.wcet {
            statements.push(Statement::perform(Promise::Wcet { wcet, place }, []));
        }
        let parameters = self.declarations(&source.routine.declarations, generics, &mut statements);
        if let Some(spec) = &source.routine.result {
            let (ty, initial) = self.open_type(spec, generics)?;
            let identifier = self.temporary("result");
            let initial = Expression::constant(ty.clone(), initial);
            statements.push(Statement::bind_mutable(&identifier, initial));
            let result = Symbol::new(&source.name.text, Form::Variable(identifier.into()), ty);
            self.result = Some(result.expression());
            self.declare(&source.name, result);
        }
        self.context.diagnostics().since(errors_before)?;
        statements.extend(self.statements(&source.routine.body));
        self.context.diagnostics().since(errors_before)?;

        let (identifiers, parameters) = parameters.into_iter().unzip();
        let signature = Rc::new(Signature {
            name: source.name.text.clone(),
            rust: identifier.to_owned(),
            parameters,
            result: self.result.as_ref().map_or(Type::Nothing, |result| result.ty.clone()),
        });
        let procedure = Rc::new(Procedure {
            signature: Rc::clone(&signature),
            is_method,
            parameters: identifiers,
            body: Block { statements, value: self.result },
        });
        Ok(CheckedRoutine { signature, procedure, usage: self.usage })
    }

    /// Gives the parameters with their identifiers, and adds a statement for each local variable.
    fn declarations(
        &mut self,
        declarations: &[Declaration],
        generics: &[Type],
        statements: &mut Vec<Statement>,
    ) -> Vec<(String, Parameter)> {
        let mut parameters = self.declare_shared();
        let mut position = 0;
        let mut generics_left = generics.iter();
        for declaration in declarations {
            let Ok((ty, initial)) =
                self.declaration_type(declaration, &mut generics_left, generics)
            else {
                continue;
            };
            let name = &declaration.name.text;
            let identifier = self.temporary(name);
            let mut symbol =
                Symbol::new(name, Form::Variable(identifier.as_str().into()), ty.clone());
            if declaration.section == Section::Constant {
                symbol.constant = Some(initial);
            } else if let Some(role) = declaration.section.role() {
                if role != Role::Input {
                    symbol.form = Form::Referent(identifier.as_str().into());
                }
                if let Some(reference) = self.sharing.reference(position).cloned() {
                    self.declare_reference(&declaration.name, &reference, &mut parameters);
                } else {
                    let parameter = Parameter { name: name.clone(), role, ty, initial };
                    parameters.push((identifier, parameter));
                }
                position += 1;
            } else {
                let initial = Expression::constant(ty, initial);
                statements.push(Statement::bind_mutable(identifier, initial));
            }
            self.declare(&declaration.name, symbol);
        }
        parameters
    }

    fn declaration_type(
        &mut self,
        declaration: &Declaration,
        generics_left: &mut std::slice::Iter<'_, Type>,
        generics: &[Type],
    ) -> Checked<(Type, Value)> {
        let is_parameter = declaration.section.role().is_some();
        let (ty, initial) = match self.declared(&declaration.spec)? {
            Declared::Generic(_) if is_parameter => match generics_left.next() {
                Some(ty) => (ty.clone(), ty.initial_value()),
                None => self.open_type(&declaration.spec, generics)?,
            },
            _ => self.concrete(&declaration.spec, declaration.initial.as_ref())?,
        };
        if !ty.is_data() {
            let message = format!("{ty} is a block, which can only be an internal variable");
            return self.fail(Code::Misplaced, declaration.name.span, message);
        }
        Ok((ty, initial))
    }

    /// If `spec` is generic, the first of `generics` that it holds, or else its usual type.
    fn open_type(&mut self, spec: &TypeSpec, generics: &[Type]) -> Checked<(Type, Value)> {
        if let Declared::Generic(generic) = self.declared(spec)? {
            let given = generics.iter().find(|ty| generic.holds(ty)).cloned();
            if let Some(ty) = given.or(generic.fallback(self.context.string_capacity())) {
                let initial = ty.initial_value();
                return Ok((ty, initial));
            }
        }
        self.concrete(spec, None)
    }

    fn declare(&mut self, name: &Name, symbol: Symbol) {
        if self.locals.insert(name.key(), symbol).is_some() {
            let message = format!("`{name}` is declared twice");
            let _ = self.fail::<()>(Code::Duplicate, name.span, message);
        }
    }
}
