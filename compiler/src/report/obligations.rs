//! The verdict: a list of proof obligations, of which none may be open if it is to say "met".
//!
//! A deadline that holds on paper is not enough. The response times assume that no event is lost,
//! that the stack fits and that the user's promises are true, and a verdict that forgot one of those
//! would be a mistake that passes for success. So every verdict, of a program or of a system, is
//! the conjunction of the one list [`Obligation::ALL`].
//!
//! Each obligation is examined for objections, and stands in one of three ways:
//!
//! | `holds` | When |
//! |---|---|
//! | `Some(false)` | An objection is certain: the obligation fails in the worst case |
//! | `Some(true)` | There is no objection, and the figures that could show one are all there |
//! | `None` | Otherwise, and by default |
//!
//! The conjunction is three-valued: a failure outweighs what is unknown, and that outweighs what
//! holds. So the absence of evidence never counts as proof. Measured times can make an obligation
//! fail, but cannot discharge one that rests on times.
//!
//! To add a check, let it return an [`Objection`] from the obligation that it belongs to.
//! `docs/analysis.md` states the same list for users.

use serde::Serialize;

use super::case::{Case, Objection, capped};
use super::{findings, losses};
use crate::timing::binary::Bounds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Obligation {
    Deadlines,
    BoundedWork,
    NoLostEvents,
    Stack,
    TimingApplied,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Standing {
    #[serde(rename = "name")]
    pub obligation: Obligation,
    /// `None` if that is unknown.
    pub holds: Option<bool>,
}

/// How each obligation stands. By default nothing is known of any.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Obligations([Standing; Obligation::ALL.len()]);

impl Obligation {
    /// A verdict names the first of these that fails.
    const ALL: [Self; 5] =
        [Self::Deadlines, Self::BoundedWork, Self::NoLostEvents, Self::Stack, Self::TimingApplied];

    pub fn statement(self) -> &'static str {
        match self {
            Self::Deadlines => "Each deadline holds",
            Self::BoundedWork => "Each task has a bounded load and execution time",
            Self::NoLostEvents => "No queue, interrupt line or controller can lose an event",
            Self::Stack => "The stack fits",
            Self::TimingApplied => "All timing that was written applies, and none is refuted",
        }
    }

    fn failure(self) -> &'static str {
        match self {
            Self::Deadlines | Self::BoundedWork | Self::TimingApplied => {
                "A deadline can be missed."
            }
            Self::NoLostEvents => "Events can be lost.",
            Self::Stack => "The stack can overflow.",
        }
    }

    /// The objections, and whether there are the figures that discharge it if there are none.
    fn examine(self, case: &Case<'_>) -> (Vec<Objection>, bool) {
        match self {
            Self::Deadlines => (deadlines(case), case.has_all_responses()),
            Self::BoundedWork => (findings::unbounded_work(case), true),
            Self::NoLostEvents => (losses::objections(case), case.has_all_responses()),
            Self::Stack => {
                let is_hosted = case.subject.target.chip().is_none();
                (stack(case), is_hosted || case.bounds.is_some())
            }
            Self::TimingApplied => (unapplied_timing(case), true),
        }
    }
}

fn deadlines(case: &Case<'_>) -> Vec<Objection> {
    let buses = case.buses.iter().filter_map(|row| {
        Some(Objection { is_certain: row.fits == Some(false), finding: row.finding()? })
    });
    findings::misses(case.responses).into_iter().chain(buses).collect()
}

fn stack(case: &Case<'_>) -> Vec<Objection> {
    let Some(Bounds { stack, .. }) = case.bounds else {
        return Vec::new();
    };
    let unbounded =
        stack.gap.iter().map(|gap| Objection::doubt(format!("No bound for the stack: {gap}.")));
    let overflow = stack.overflow().map(|error| {
        let notes = error.notes.join("; ");
        Objection::certain(format!("The stack does not fit: {}; {notes}.", error.message))
    });
    unbounded.chain(overflow).collect()
}

fn unapplied_timing(case: &Case<'_>) -> Vec<Objection> {
    let refuted = case.bounds.iter().flat_map(|bounds| bounds.refuted_promises());
    let warnings = case.subject.objections.iter().chain(refuted).map(|warning| {
        let place = match (warning.span, &warning.path) {
            (Some(span), _) => format!(" ({})", case.sources.place(span)),
            (None, Some(path)) => format!(" ({})", path.display()),
            (None, None) => String::new(),
        };
        Objection::doubt(format!(
            "The timing does not stand as written: {}{place}.",
            warning.message
        ))
    });
    capped(warnings.collect())
}

/// A stand-in has neither the times nor the events of what it stands for, so it shows nothing.
fn stand_ins(case: &Case<'_>) -> Vec<String> {
    let own = case.subject.network.iter().flat_map(|network| &network.stand_ins);
    let mut findings: Vec<String> =
        own.map(|stand_in| format!("There is no verdict with a stand-in: {stand_in}.")).collect();
    if findings.is_empty() {
        findings.push("There is no verdict, since its messages depend on a stand-in.".into());
    }
    findings
}

/// A failure outweighs what is unknown.
fn both(first: Option<bool>, second: Option<bool>) -> Option<bool> {
    if first == Some(false) || second == Some(false) { Some(false) } else { first.and(second) }
}

impl Default for Obligations {
    fn default() -> Self {
        Self(Obligation::ALL.map(|obligation| Standing { obligation, holds: None }))
    }
}

impl Obligations {
    /// Returns the findings too.
    pub fn examine(case: &Case<'_>) -> (Self, Vec<String>) {
        if case.subject.is_simulated() {
            return (Self::default(), stand_ins(case));
        }
        let mut findings = Vec::new();
        let standings = Obligation::ALL.map(|obligation| {
            let (objections, has_evidence) = obligation.examine(case);
            let holds = if objections.iter().any(|objection| objection.is_certain) {
                Some(false)
            } else {
                (objections.is_empty() && has_evidence).then_some(true)
            };
            findings.extend(objections.into_iter().map(|objection| objection.finding));
            Standing { obligation, holds }
        });
        (Self(standings), findings)
    }

    /// Of a system: those of its devices, and whether the chains between them meet their deadlines.
    pub fn of_system<'a>(devices: impl Iterator<Item = &'a Self>, chains: Option<bool>) -> Self {
        let mut whole = Obligation::ALL.map(|obligation| Standing {
            obligation,
            holds: if obligation == Obligation::Deadlines { chains } else { Some(true) },
        });
        for device in devices {
            for (standing, own) in whole.iter_mut().zip(&device.0) {
                standing.holds = both(standing.holds, own.holds);
            }
        }
        Self(whole)
    }

    /// Measured times bound nothing.
    pub fn without_proof_of_times(mut self) -> Self {
        for standing in &mut self.0 {
            if !matches!(standing.obligation, Obligation::Stack | Obligation::TimingApplied) {
                standing.holds = standing.holds.filter(|holds| !holds);
            }
        }
        self
    }

    pub fn standings(&self) -> &[Standing] {
        &self.0
    }

    pub fn schedulable(&self) -> Option<bool> {
        self.0.iter().map(|standing| standing.holds).fold(Some(true), both)
    }

    /// The verdict in words, if an obligation is known to fail.
    pub fn failure(&self) -> Option<&'static str> {
        let failed = self.0.iter().find(|standing| standing.holds == Some(false))?;
        Some(failed.obligation.failure())
    }
}
