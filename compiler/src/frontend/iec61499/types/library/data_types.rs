//! Checks a project's structs, enumerations and derived types, each once, and declares them.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Job, Library};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::read::model::{DataType, Definition, TypeFile, Variable};
use crate::frontend::st::{Declared, RESERVED};
use crate::ir::names::{Case, Names};
use crate::ir::tree::Item;
use crate::ir::types::{EnumType, Member, StructType, Type};
use crate::ir::value::Value;

impl Library<'_> {
    pub fn declared_type(&mut self, file: &TypeFile, used_as: &Name) -> Checked<Declared> {
        self.declared_once(Job::DataType(file.name.span.file), used_as, |library| {
            library.data_type(file, used_as)
        })
    }

    fn data_type(&mut self, file: &TypeFile, used_as: &Name) -> Checked<Declared> {
        match &file.definition {
            Definition::Data(DataType::Struct(members)) => {
                self.structure(&file.name, members).map(Declared::from)
            }
            Definition::Data(DataType::Enumeration { values, initial }) => {
                self.enumeration(&file.name, values, initial.as_ref())
            }
            Definition::Data(DataType::Alias(alias)) => self.declare(alias),
            _ => self.fail(Code::WrongKind, used_as.span, format!("`{used_as}` is no data type")),
        }
    }

    /// Reports each name that an earlier one equals.
    pub fn distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) -> Checked<()> {
        let mark = self.diagnostics.mark();
        let mut seen = HashMap::new();
        for name in names {
            if let Some(first) = seen.insert(name.key(), name.span) {
                self.diagnostics.push(
                    Diagnostic::new(
                        Code::Duplicate,
                        name.span,
                        format!("`{name}` is declared twice"),
                    )
                    .related(first, "first declared here"),
                );
            }
        }
        self.diagnostics.since(mark)
    }

    pub(super) fn structure(&mut self, name: &Name, declared: &[Variable]) -> Checked<Type> {
        self.distinct(declared.iter().map(|member| &member.name))?;
        let resolved: Vec<_> =
            declared.iter().map(|member| self.declare_concrete(member)).collect();
        let mut names = Names::avoiding(&RESERVED);
        let mut members = Vec::new();
        let mut initial = Vec::new();
        for (member, resolved) in declared.iter().zip(resolved) {
            let (ty, value) = resolved?;
            if !ty.is_data() {
                return self.fail(
                    Code::Misplaced,
                    member.name.span,
                    format!("{ty} is a block, which no struct can hold"),
                );
            }
            members.push(Member {
                name: member.name.text.clone(),
                rust: names.fresh(Case::Snake, &member.name.text),
                ty,
            });
            initial.push(value);
        }
        let rust = self.names.fresh(Case::Camel, &name.text);
        let bytes = members.iter().map(|member| member.ty.bytes()).fold(0, u64::saturating_add);
        let structure = Rc::new(StructType {
            name: name.text.clone(),
            rust,
            members,
            initial: initial.into(),
            bytes,
        });
        self.add_item(Item::Struct(self.origin(name), Rc::clone(&structure)));
        let ty = Type::Struct(structure);
        self.check("", |checker| checker.within_limits(ty, name.span))
    }

    fn enumeration(
        &mut self,
        name: &Name,
        declared: &[Name],
        initial: Option<&Snippet>,
    ) -> Checked<Declared> {
        self.distinct(declared)?;
        if declared.is_empty() {
            return self.fail(Code::Range, name.span, format!("`{name}` has no values"));
        }
        let rust = self.names.fresh(Case::Camel, &name.text);
        let mut names = Names::default();
        let values: Vec<_> = declared
            .iter()
            .map(|value| (value.text.clone(), names.fresh(Case::Camel, &value.text)))
            .collect();
        let enumeration = Rc::new(EnumType { name: name.text.clone(), rust, values });
        self.add_item(Item::Enumeration(self.origin(name), Rc::clone(&enumeration)));
        let ty = Type::Enum(enumeration);
        let Some(initial) = initial else { return Ok(Declared::Concrete(ty, Value::Int(0))) };
        let wanted = initial.text.rsplit('#').next().unwrap_or_default();
        match declared.iter().position(|value| value.is(wanted)) {
            Some(position) => Ok(Declared::Concrete(ty, Value::Int(position as i128))),
            None => {
                let message = format!("`{}` is no value of {ty}", initial.text);
                self.fail(Code::Unknown, initial.span(), message)
            }
        }
    }
}
