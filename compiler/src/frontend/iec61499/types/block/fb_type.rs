//! A block type: its file, its ports, and where its behaviour comes from.

use std::path::PathBuf;
use std::rc::Rc;

use super::ports::Ports;
use crate::frontend::iec61499::read::model::{Body, TypeFile};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// It compiles to a `CompiledFb`.
    Code,
    /// `E_RESTART`.
    Restart,
    /// Its behaviour is in this `.core` file.
    Service(PathBuf),
    /// A network that samples at its boundary.
    Composite,
    /// A network whose boundary is only drawn.
    SubApplication,
}

/// A block type that can be instantiated.
#[derive(Clone, Debug)]
pub struct FbType {
    pub file: Rc<TypeFile>,
    pub ports: Ports,
    pub behaviour: Behaviour,
    pub is_built_in: bool,
}

impl FbType {
    pub fn is_network(&self) -> bool {
        matches!(self.behaviour, Behaviour::Composite | Behaviour::SubApplication)
    }

    /// Apart from the built-in blocks, only a stand-in has handlers.
    pub(crate) fn is_stand_in(&self) -> bool {
        !self.is_built_in && matches!(self.file.body(), Some(Body::Handlers(..)))
    }

    /// Whether it is `STRUCT_MUX` or `STRUCT_DEMUX`, whose first port is the struct.
    pub(crate) fn is_struct_block(&self) -> bool {
        self.is_built_in && self.file.name.text.starts_with("STRUCT_")
    }
}
