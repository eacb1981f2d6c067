//! What a script or a model asks about the pins of its target. The pipeline hands it the answers of
//! `passes::board`, so that its front end needs to know no chip.

use super::field::Io;
use super::pins::PinName;
use super::typed_program::TypedProgram;

/// The same for all names of one pin, whatever their polarity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PinId(pub usize);

/// What a model does with a pin. Of two roles, the greater holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PinRole {
    Unused,
    Used,
    /// Only the model can set it.
    Output,
}

pub(crate) trait Board {
    /// `None` if the board has no pin of this name.
    fn identify(&self, name: &PinName) -> Option<PinId>;

    /// The chip's own name for the pin, if that has no ADC.
    fn without_adc(&self, name: &PinName) -> Option<String>;

    fn role_in_image(&self, name: &PinName, io: &Io) -> PinRole;

    /// By the program's grants and the user's Rust.
    fn role_in_program(&self, name: &PinName, program: &TypedProgram) -> PinRole;

    /// The interrupt that the pin's edges raise. For a pin that has none, any that edges do.
    fn edge_vector(&self, name: &PinName) -> &'static str;
}
