//! Counts the applications and devices of systems.

use std::path::PathBuf;

use super::counts::Counts;
use crate::base::source::has_extension;
use crate::frontend::iec61499::types::library::Library;
use crate::pipeline::parts::parts_of;
use crate::pipeline::request::Request;

/// A system that cannot be read counts once.
pub(super) fn count(
    files: &[PathBuf],
    request: &Request,
    library: &mut Library<'_>,
    counts: &mut Counts,
) {
    for path in files.iter().filter(|path| has_extension(path, &["sys"])) {
        let errors_before = library.diagnostics.mark();
        let Ok(parts) = parts_of(path, request, library) else {
            let errors: Vec<_> = library.diagnostics.errors_since(errors_before).cloned().collect();
            counts.refuse(&path.display().to_string(), &errors, library.sources);
            continue;
        };
        for part in parts {
            let errors = part.check(request, library);
            if errors.is_empty() {
                counts.passed += 1;
            } else {
                let subject = format!("{} {}", path.display(), part.selector().join(" "));
                counts.refuse(&subject, &errors, library.sources);
            }
        }
    }
    library.diagnostics.drain();
}

/// Nothing, if there is no system.
pub(super) fn table(counts: &Counts) -> String {
    let all = counts.passed + counts.lacking + counts.failed();
    if all == 0 {
        return String::new();
    }
    let mut text = format!("\n{all:6} applications and devices\n");
    text += &format!("{:6} of those pass: {}\n", counts.passed, counts.share_of(all));
    text += &format!("{:6} need a type that is missing or has no behaviour\n", counts.lacking);
    text + &counts.failures_by_cause()
}
