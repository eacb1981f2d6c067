//! The typed tree: what bodies, variables and declarations mean, with no syntax of any output
//! language. `codegen::tree` prints it.
//!
//! What the runtime does for a body is an [`Operation`], which has no subtrees of its own: its
//! operands stand beside it. So a walk of the tree needs to know no operation.

mod access;
mod arithmetic;
mod bits;
mod calendar;
mod chart;
mod conversion;
mod coore;
mod embedded;
mod emitted;
mod expression;
mod fault;
mod field_io;
mod function_block;
mod hub;
mod identifier;
mod instance;
mod intrinsic;
mod invoke;
mod item;
mod link;
mod modbus_server;
mod monitor;
mod node;
mod opaque;
mod operation;
mod origin;
mod pin_io;
mod procedure;
mod promise;
mod run;
mod scripting;
mod statement;
mod text;
mod timer;
mod trace;

pub(crate) use access::Access;
pub(crate) use arithmetic::{Arithmetic, Comparison, Logic, RealFunction};
pub(crate) use bits::{Bits, ByteOrder, Shift};
pub(crate) use calendar::Calendar;
pub(crate) use chart::{Action, Chart, InputEvent, Looping, State, Transition};
pub(crate) use conversion::Conversion;
pub(crate) use coore::{Coore, FormatPiece, Notation, Padding, Placeholder};
pub(crate) use embedded::{Delay, DynamicSend, Handle, NewHandle};
pub(crate) use emitted::Emitted;
pub(crate) use fault::Fault;
pub(crate) use field_io::{FieldIo, Registers};
pub(crate) use function_block::{
    BlockVariable, Emission, FunctionBlock, Handler, HandlerArgument, Reactions,
};
pub(crate) use hub::Hub;
pub(crate) use identifier::Identifier;
pub(crate) use instance::InstanceOperation;
pub(crate) use intrinsic::Intrinsic;
pub(crate) use invoke::Invoke;
pub(crate) use item::{Item, Storage};
pub(crate) use link::Link;
pub(crate) use modbus_server::{MODBUS_SERVER, ModbusServer};
pub(crate) use monitor::{
    MONITOR_ACCESS, Monitor, MonitorItem, MonitorTable, MonitoredBlock, MonitoredPort,
};
pub(crate) use node::{Block, Control, Counter, Expression, Form, Index, Loop, Map, Statement};
pub(crate) use opaque::Opaque;
pub(crate) use operation::Operation;
pub(crate) use origin::{LoopPlace, Origin};
pub(crate) use pin_io::PinIo;
pub(crate) use procedure::Procedure;
pub(crate) use promise::{LoopBound, Promise};
pub(crate) use run::Run;
pub(crate) use scripting::{Expectation, ScriptProgress, Scripting};
pub(crate) use text::{Edit, Piece, Text};
pub(crate) use timer::Timer;
pub(crate) use trace::{Encoding, RECORD_MARK, Trace};
