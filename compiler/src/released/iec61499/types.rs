//! The methods of `iec61499::library::Library` and `iec61499::block::Code` that deal in Rust.

use std::path::Path;

use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::{Sources, Span};
use crate::codegen::tree::{expressions, items};
use crate::frontend::iec61499::read::project::{Options, Project};
use crate::frontend::iec61499::types::block::CompiledFb;
use crate::frontend::iec61499::types::library::{Index, Library};
use crate::ir::program::Program;
use crate::ir::tree::{Expression, InstanceOperation, Item, Opaque};

impl<'a> Library<'a> {
    pub fn new(
        project: Project,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self::of_project(project, sources, diagnostics).printing()
    }

    /// That of the project in the folder `root`.
    pub fn at(
        root: &Path,
        options: &Options,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Checked<Self> {
        let project = Project::open(root, options, sources, diagnostics)?;
        Ok(Self::new(project, sources, diagnostics))
    }

    /// For a project whose folders another library has searched.
    pub fn with_index(
        index: Index,
        project: Project,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self::sharing_index(index, project, sources, diagnostics).printing()
    }

    /// Keeps `items` filled with the Rust of all that is declared.
    fn printing(mut self) -> Self {
        self.printer = Some(|item| {
            let text: String = items::print(item).into_iter().map(|piece| piece.text).collect();
            text.trim_end().to_owned()
        });
        self
    }

    /// Adds what the program's blocks refer to.
    pub fn complete(&self, program: &mut Program) {
        program.faults = self.faults.clone();
        let own = self.items.iter().map(|item| item.as_str().into());
        let all = items::print(&Item::Prelude).into_iter().chain(own);
        program.modules[Program::ROOT].items.splice(0..0, all);
    }
}

impl CompiledFb {
    /// Adds its Rust to the program's, once.
    pub fn publish(&self, library: &mut Library<'_>) {
        library.declare_fb(self);
    }

    /// A constant expression for one instance, with these values in its fields.
    pub fn instance(
        &self,
        settings: &[(&str, String)],
        path: &str,
        span: Span,
        library: &mut Library<'_>,
    ) -> String {
        let block = self.initial_value(Vec::new(), path, span, library);
        if settings.is_empty() {
            return expressions::print(&block);
        }
        let mut fields = Vec::new();
        let mut operands = vec![block];
        for (field, value) in settings {
            fields.push((*field).to_owned());
            operands.push(Expression::opaque(Opaque {
                code: value.as_str().into(),
                ..Opaque::default()
            }));
        }
        expressions::print(&Expression::operation(
            self.ty(),
            InstanceOperation::With(fields),
            operands,
        ))
    }
}
