//! The library as Structured Text sees it: the types, constants and functions behind its names.

use std::rc::Rc;

use super::lookup;
use super::state::{Job, Library, Outcome};
use crate::base::diagnostics::{Checked, Code, Diagnostics, Reported};
use crate::base::source::{Name, Span};
use crate::frontend::iec61499::read::model::Body;
use crate::frontend::iec61499::types::block::FbType;
use crate::frontend::st::{Checker, Context, Declared, FbScope, FunctionSource, NameKind, Sharing};
use crate::ir::names::Case;
use crate::ir::program::{FaultId, FaultKind, FaultPlace};
use crate::ir::tree::{Expression, Item};
use crate::ir::types::{Signature, Type};

impl Library<'_> {
    fn add_function_or_stand_in(
        &mut self,
        function: &FunctionSource,
        generics: &[Type],
        sharing: Sharing,
    ) -> Checked<Rc<Signature>> {
        let attempt = self.attempt();
        let signature = self.add_function(function, generics, sharing.clone());
        if self.sources.is_built_in(function.name.span.file) || !self.excuse(attempt) {
            return signature;
        }
        let emptied = self.emptied(function);
        self.add_function(&emptied, generics, sharing)
    }

    fn add_function(
        &mut self,
        function: &FunctionSource,
        generics: &[Type],
        sharing: Sharing,
    ) -> Checked<Rc<Signature>> {
        let identifier = self.names.fresh(Case::Snake, &function.name.text);
        let mut scope = FbScope::default();
        let mut checker = Checker::new(self, &mut scope);
        checker.sharing = sharing;
        let checked = checker.routine(function, generics, &identifier, false)?;
        self.add_item(Item::Function(self.origin(&function.name), checked.procedure));
        Ok(checked.signature)
    }
}

impl Context for Library<'_> {
    fn diagnostics(&mut self) -> &mut Diagnostics {
        self.diagnostics
    }

    fn place(&self, span: Span) -> Option<String> {
        self.place_of(span)
    }

    fn string_capacity(&self) -> u16 {
        self.project.string_capacity
    }

    fn find_type(&mut self, name: &Name) -> Option<Checked<Declared>> {
        match self.find(name, &["dtp"]).or_else(|| self.find(name, &["fbt"]))? {
            Err(reported) => Some(Err(reported)),
            Ok(file) if file.body().is_none() => Some(self.declared_type(&file, name)),
            Ok(file) => {
                Some(self.declared_once(Job::InnerBlock(file.name.span.file), name, |library| {
                    FbType::of(&file, None, name.span, library)?.inner_block(name.span, library)
                }))
            }
        }
    }

    fn find_constant(&mut self, name: &Name) -> Option<Checked<Expression>> {
        self.constant(name)
    }

    fn find_function(&mut self, name: &Name) -> Option<Checked<Rc<FunctionSource>>> {
        Some(self.find(name, &["fct"])?.and_then(|file| match file.body() {
            Some(Body::Function(function)) => Ok(Rc::clone(function)),
            _ if let Some(function) = self.stand_in_function(&file) => Ok(function),
            Some(Body::Foreign(cause, span)) => self.fail(Code::Dialect, *span, cause.clone()),
            _ => self.fail(Code::WrongKind, name.span, format!("`{name}` is no function")),
        }))
    }

    fn instantiate(
        &mut self,
        function: &Rc<FunctionSource>,
        generics: Vec<Type>,
        call: Span,
    ) -> Checked<Rc<Signature>> {
        let name = Name { text: function.name.text.clone(), span: call };
        let outcome =
            self.once(Job::Function(function.name.span, generics.clone()), &name, |library| {
                library
                    .add_function_or_stand_in(function, &generics, Sharing::default())
                    .map(Outcome::Function)
            });
        if let Outcome::Function(signature) = outcome? {
            Ok(signature)
        } else {
            self.fail(Code::WrongKind, call, format!("`{name}` is no function"))
        }
    }

    fn instantiate_sharing(
        &mut self,
        function: &FunctionSource,
        generics: Vec<Type>,
        sharing: &Sharing,
    ) -> Option<Checked<Rc<Signature>>> {
        let key = (function.name.span, generics, sharing.clone());
        if let Some(signature) = self.sharing_functions.get(&key) {
            return Some(Ok(Rc::clone(signature)));
        }
        let signature = self.add_function_or_stand_in(function, &key.1, sharing.clone());
        Some(signature.inspect(|signature| {
            self.sharing_functions.insert(key, Rc::clone(signature));
        }))
    }

    fn stand_in_type(&mut self, name: &Name) -> Option<Declared> {
        self.stand_in_data_type(name)
    }

    fn stand_in_value(&mut self, name: &Name, wanted: Option<&Type>) -> Option<Expression> {
        self.stand_in_constant(name, wanted)
    }

    fn missing_type(&mut self, name: &Name) -> Reported {
        self.report_missing(NameKind::Type, name)
    }

    fn missing_import(&mut self, kind: NameKind, name: &Name) -> Reported {
        self.report_missing(kind, name)
    }

    fn is_imported(&self, name: &Name) -> bool {
        let imports = self.by_id.get(&name.span.file).into_iter().flat_map(|file| &file.imports);
        name.text.contains("::")
            || imports.into_iter().any(|import| name.is(lookup::last_part(import)))
    }

    fn fault(&mut self, kind: FaultKind, span: Span, subject: &str) -> FaultId {
        let place = FaultPlace { kind, span, subject: subject.to_owned() };
        *self.fault_ids.entry(place.clone()).or_insert_with(|| self.faults.add(place))
    }
}
