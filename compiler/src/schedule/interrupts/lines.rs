//! Gives each ISR the line that it names, and the kernel the timers and the quiet lines that are left.

use std::collections::BTreeMap;

use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::ir::program::{Program, TaskId, TaskKind};
use crate::target::{Chip, Line, StandIn};

#[derive(Debug, Default)]
pub struct Interrupts {
    pub isrs: BTreeMap<TaskId, Line>,
    /// `None` if the program has ISRs on all timers.
    pub timer: Option<Line>,
    /// The other timers that no ISR names.
    pub alarms: Vec<Line>,
    /// Free for dispatchers, unless they are in use as alarms.
    pub spare: Vec<Line>,
}

fn line(chip: &Chip, name: &str) -> Option<Line> {
    let number = chip.interrupts.iter().position(|known| *known == name)?;
    Some(Line { number: number as u16, name: chip.interrupts[number] })
}

/// ISRs name the interrupts of `named`, which is `chip` or what it simulates. Without a chip, this
/// only warns of those that `named` lacks.
pub(crate) fn allocate(
    program: &Program,
    chip: Option<&Chip>,
    named: &Chip,
    diagnostics: &mut Diagnostics,
) -> Option<Interrupts> {
    let mut isrs: BTreeMap<TaskId, Line> = BTreeMap::new();
    for (id, task) in program.tasks.iter() {
        let TaskKind::Interrupt { vector, .. } = &task.kind else { continue };
        let Some(found) = line(named, vector) else {
            let code = if chip.is_some() { Code::NoSuchInterrupt } else { Code::ForeignInterrupt };
            let message = format!("the {} has no interrupt `{vector}`", named.name);
            let diagnostic = Diagnostic::new(code, task.span, message)
                .note(format!("it has {}", named.interrupts.join(", ")));
            diagnostics.push(diagnostic.suggest(vector, named.interrupts.iter().copied()));
            continue;
        };
        if let Some((first, _)) = isrs.iter().find(|(_, other)| **other == found) {
            let message = format!(
                "`{}` and `{}` both serve `{vector}`",
                program.tasks[*first].name, task.name
            );
            diagnostics.push(Diagnostic::new(Code::Duplicate, task.span, message));
        }
        isrs.insert(id, found);
    }

    let chip = chip?;
    let free = |names: &'static [&str]| {
        let lines = names.iter().filter_map(|name| line(chip, name));
        lines.filter(|line| !isrs.values().any(|taken| taken == line)).collect::<Vec<_>>()
    };
    let timer = free(chip.timers).first().copied();
    let spare = free(chip.quiet).into_iter().filter(|line| Some(*line) != timer).collect();
    let alarms = free(chip.timers).into_iter().skip(1).collect();
    let mut interrupts = Interrupts { isrs, timer, alarms, spare };
    if let Some(stand_in) = &chip.stand_in
        && !interrupts.renumber(stand_in)
    {
        let last = interrupts.isrs.keys().next_back().map(|task| program.tasks[*task].span);
        diagnostics.push(Diagnostic::new(
            Code::TooManyInterrupts,
            last,
            format!("{} has too few interrupts for these ISRs", chip.hardware().title),
        ));
    }
    Some(interrupts)
}

impl Interrupts {
    /// Moves every line to one of the emulator's, and keeps the ISRs in the order that breaks ties.
    /// Returns whether they all fit.
    fn renumber(&mut self, stand_in: &StandIn) -> bool {
        let mut numbers = stand_in.lines.clone().filter(|number| {
            *number != stand_in.timer_line && !stand_in.alarm_lines.contains(number)
        });
        let mut isrs: Vec<&mut Line> = self.isrs.values_mut().collect();
        isrs.sort_by_key(|line| line.number);
        let mut fits = true;
        for line in isrs {
            match numbers.next() {
                Some(number) => line.number = number,
                None => fits = false,
            }
        }
        self.spare =
            self.spare.iter().zip(numbers).map(|(line, number)| Line { number, ..*line }).collect();
        self.timer = self.timer.map(|line| Line { number: stand_in.timer_line, ..line });
        self.alarms = self
            .alarms
            .iter()
            .zip(stand_in.alarm_lines)
            .map(|(line, number)| Line { number, ..*line })
            .collect();
        fits
    }
}
