//! The block types that have been checked, so that each is checked once.

use std::collections::HashMap;
use std::rc::Rc;

use super::compiled::{CompiledFb, Specialisation};
use super::fb_type::FbType;
use crate::base::diagnostics::Checked;
use crate::frontend::iec61499::read::model::TypeFile;
use crate::ir::types::Type;

/// It keeps its file alive, and with that the address that it is filed under.
type KnownType = (Rc<TypeFile>, Checked<Rc<FbType>>);

/// Each after the index of its port.
type Capacities = Vec<(usize, u16)>;

/// Each after the index of its port.
type InputTypes = Vec<(usize, Type)>;

#[derive(Default)]
pub struct Blocks {
    /// By file, and by the data type that a generic block is set to.
    pub(crate) types: HashMap<(*const TypeFile, Option<Type>), KnownType>,
    /// By one of `types`, and the capacities that its inputs need.
    pub(crate) widened: HashMap<(*const FbType, Capacities), Rc<FbType>>,
    /// By one of `types`, and the types that a binding gives its generic inputs.
    pub(crate) bound: HashMap<(*const FbType, InputTypes), Rc<FbType>>,
    pub(crate) compiled: HashMap<(*const FbType, Specialisation), Checked<Rc<CompiledFb>>>,
}
