//! Lists what stands in for a part of a model, and keeps it off a chip.

use super::request::{Request, StandInUse};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::frontend::iec61499::types::stand_ins::StandIn;

/// `part` is the name of the device, the application or the type that `request` is for.
pub(super) fn report(
    part: &str,
    stand_ins: &[StandIn],
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Checked<()> {
    let counted = match stand_ins.len() {
        0 => return Ok(()),
        1 => "1 stand-in".to_owned(),
        count => format!("{count} stand-ins"),
    };
    let notes = stand_ins.iter().map(StandIn::to_string).collect();
    if request.stand_ins == StandInUse::Hosted && request.target.chip().is_some() {
        let message = format!(
            "`{part}` needs {counted}, which a build for {} cannot have",
            request.target.name()
        );
        let error = Diagnostic::new(Code::StandInOnChip, None, message);
        return diagnostics.fail(Diagnostic { notes, ..error });
    }
    let message = format!("`{part}` is simulated with {counted}");
    diagnostics.push(Diagnostic { notes, ..Diagnostic::new(Code::StandIn, None, message) });
    Ok(())
}
