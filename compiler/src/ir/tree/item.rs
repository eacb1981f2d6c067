//! What a module declares beside its tasks and functions, and the data of a resource.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::function_block::FunctionBlock;
use super::identifier::Identifier;
use super::monitor::MonitorItem;
use super::node::Expression;
use super::opaque::Opaque;
use super::origin::Origin;
use super::procedure::Procedure;
use super::scripting::ScriptProgress;
use super::trace::Trace;
use crate::ir::effects::Effects;
use crate::ir::field::FieldPlan;
use crate::ir::net::HubPlan;
use crate::ir::program::SiteId;
use crate::ir::summary::CHelper;
use crate::ir::types::{EnumType, StructType, Type};

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Opaque(Opaque),
    /// What each [`Trace`] operation calls.
    TraceRecorder,
    Monitor(MonitorItem),
    ScriptProgress(ScriptProgress),
    /// What the operations of Structured Text rely on.
    Prelude,
    Struct(Origin, Rc<StructType>),
    Enumeration(Origin, Rc<EnumType>),
    /// The type of the values that an instance publishes.
    Store(Rc<StructType>),
    /// Lets a service block's own code name the model's types and the standard library.
    ServicePrelude,
    Function(Origin, Rc<Procedure>),
    FunctionBlock(Box<FunctionBlock>),
    /// The type of the hub, and its plan.
    Hub(Box<HubPlan>),
    /// The types of the process image and of its engine.
    Field(Box<FieldPlan>),
    /// The type of the fields of a cOOre class.
    Class(Rc<StructType>),
    /// Lets the code in an extern file name the items of its cOOre program.
    ExternPrelude,
    /// The type of a table of handles, for messages through these sites.
    HandleTable(Type, Vec<SiteId>),
    /// The library of the user's C, with these of its helpers.
    CLibrary(BTreeSet<CHelper>),
}

impl Item {
    pub fn effects(&self) -> Effects {
        match self {
            Self::Opaque(opaque) => opaque.effects,
            Self::TraceRecorder => Trace::recorder_effects(),
            Self::Function(_, procedure) => procedure.effects(),
            Self::FunctionBlock(block) => block.effects(),
            Self::Field(plan) => plan.effects(),
            Self::CLibrary(helpers) => helpers.iter().map(|helper| helper.effects()).collect(),
            Self::Prelude
            | Self::Class(_)
            | Self::ExternPrelude
            | Self::HandleTable(..)
            | Self::Hub(_)
            | Self::Monitor(_)
            | Self::ScriptProgress(_)
            | Self::Struct(..)
            | Self::Store(_)
            | Self::ServicePrelude
            | Self::Enumeration(..) => Effects::NONE,
        }
    }
}

/// The data that a resource guards. Its type is that of its initial value.
#[derive(Clone, Debug)]
pub(crate) struct Storage {
    /// The identifier by which a claim's body names it.
    pub binding: Identifier,
    pub initial: Expression,
}
