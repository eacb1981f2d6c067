//! A script as a task. A stage is the steps up to a `wait`: each run of the task does one stage,
//! and sets the timer for the next.

use std::collections::HashMap;

use super::image;
use super::pins::{self, UsedPins};
use super::steps::{Script, Step};
use super::subject::{COPY, Observation, Subject};
use crate::base::diagnostics::Checked;
use crate::base::source::{Name, Snippet, Span};
use crate::base::time::Nanos;
use crate::ir::board::Board;
use crate::ir::elementary::Elementary;
use crate::ir::pins::Direction;
use crate::ir::program::{Function, Program, Repeat, SCRIPT_TASK, SendKind, Site, SiteId, TaskId};
use crate::ir::tree::{
    Expectation, Expression, Form, Item, Operation, Run, ScriptProgress, Scripting, Statement,
    Storage,
};
use crate::ir::types::Native;
use crate::ir::value::Value;

/// Steps go into functions of at most this many, which rustc compiles much faster than one long one.
const STEPS_A_FUNCTION: usize = 16;

const NEXT_STAGE: &str = "stage";
const STAGE: &str = "current";
/// The instant from which a `wait` counts.
const CLOCK: &str = "clock";

struct ScriptLowering<'a> {
    subject: &'a mut dyn Subject,
    board: &'a dyn Board,
    used_pins: UsedPins<'a>,
    /// By the task that they fire.
    sites: HashMap<TaskId, SiteId>,
    steps_begun: usize,
}

impl Script {
    pub(crate) fn add_task(&self, subject: &mut dyn Subject, board: &dyn Board) {
        let span = self.span;
        let used_pins = UsedPins::check(self, subject, board);
        let progress = self.progress(subject);
        let program = subject.program();
        program.declare(Program::ROOT, Item::ScriptProgress(progress));
        let (task, timer) = program.add_timed_observer(SCRIPT_TASK, Nanos::ZERO, span);
        let initial = Expression::constant(Elementary::Udint, Value::Int(0));
        let storage = Storage { binding: NEXT_STAGE.into(), initial };
        let stage_counter = program.add_resource(SCRIPT_TASK, storage, span);

        let mut lowering =
            ScriptLowering { subject, board, used_pins, sites: HashMap::new(), steps_begun: 0 };
        let mut arms = Vec::new();
        for (number, steps) in (0..).zip(self.stages()) {
            arms.push((vec![number..=number], lowering.stage(steps, timer)));
        }

        let stage = Expression::variable(Elementary::Udint, STAGE);
        let next = Expression { ty: stage.ty.clone(), form: Form::Referent(NEXT_STAGE.into()) };
        let advance = vec![
            Statement::Assign { place: stage.clone(), value: next.clone() },
            Statement::perform(Scripting::Increment, [next]),
        ];
        *subject.program().body_mut(task) = vec![
            Statement::declare(STAGE),
            Statement::claim(stage_counter, span, advance),
            Statement::perform(Run::Settle, []),
            Statement::bind_mutable(CLOCK, instant(Operation::Baseline, [])),
            Statement::perform(Scripting::Resume, [clock()]),
            Statement::Case { selector: stage, arms, otherwise: Vec::new() },
        ];
    }

    fn progress(&self, subject: &dyn Subject) -> ScriptProgress {
        let place = subject.place(self.span);
        let file = place.rsplit_once(':').map_or(place.as_str(), |(file, _)| file);
        let is_expectation = |step: &Step| matches!(step, Step::Expect(..) | Step::ExpectCount(..));
        ScriptProgress {
            file: file.to_owned(),
            lines: self.lines.clone(),
            expectations: self.steps.iter().filter(|(step, _)| is_expectation(step)).count(),
        }
    }

    /// The last has no `wait`, and may be empty.
    fn stages(&self) -> Vec<&[(Step, Span)]> {
        let mut stages: Vec<&[(Step, Span)]> =
            self.steps.split_inclusive(|(step, _)| matches!(step, Step::Wait(_))).collect();
        if matches!(self.steps.last(), None | Some((Step::Wait(_), _))) {
            stages.push(&[]);
        }
        stages
    }
}

fn instant(operation: impl Into<Operation>, operands: impl Into<Vec<Expression>>) -> Expression {
    Expression::operation(Native::Instant, operation, operands)
}

fn clock() -> Expression {
    Expression::variable(Native::Instant, CLOCK)
}

impl ScriptLowering<'_> {
    fn stage(&mut self, steps: &[(Step, Span)], timer: SiteId) -> Vec<Statement> {
        let mut body: Vec<Statement> =
            steps.chunks(STEPS_A_FUNCTION).map(|part| self.call_steps(part)).collect();
        let Some((Step::Wait(time), _)) = steps.last() else {
            body.push(Statement::perform(Run::Exit, []));
            return body;
        };
        // On the virtual clock, time has passed only if something was busy.
        if steps.iter().any(|(step, _)| matches!(step, Step::Fire(_))) {
            body.push(Statement::Assign { place: clock(), value: instant(Run::Now, []) });
        }
        let due = instant(Scripting::WaitUntil, [instant(Run::Later(*time), [clock()])]);
        body.push(Statement::Send { site: timer, arguments: vec![due], repeat: Repeat::MAYBE });
        body
    }

    fn call_steps(&mut self, steps: &[(Step, Span)]) -> Statement {
        let mut body = Vec::new();
        for (step, span) in steps {
            self.steps_begun += 1;
            body.push(Statement::perform(Scripting::BeginStep(self.steps_begun), []));
            // A wrong step is reported and left out, so that the next is checked too.
            body.extend(self.step(step, *span).unwrap_or_default());
        }
        let (_, span) = steps[0];
        let program = self.subject.program();
        let function = program.functions.add(Function::new("script", span));
        *program.body_mut(function) = body;
        Statement::call(function, Repeat::MAYBE, span)
    }

    fn step(&mut self, step: &Step, span: Span) -> Checked<Vec<Statement>> {
        let (observation, label, written) = match step {
            Step::Wait(_) => return Ok(Vec::new()),
            Step::Set(path, value) => return self.set(path, value, span),
            Step::Fire(path) => {
                let task = self.subject.fire(path)?;
                return Ok(self.fire(task, span));
            }
            Step::Count(path) => {
                let counter = self.subject.counter(path)?;
                (Observation::of_counter(counter, None), format!("{path} fired"), String::new())
            }
            Step::ExpectCount(path, times) => {
                let observation =
                    Observation::of_counter(self.subject.counter(path)?, Some(*times));
                (observation, format!("{path} fired"), times.to_string())
            }
            Step::Print(path) => (self.read(path, None)?, format!("{path} ="), String::new()),
            Step::Expect(path, value) => {
                (self.read(path, Some(value))?, format!("{path} ="), value.text.clone())
            }
        };
        let expectation = Expectation { place: self.subject.place(span), label, written };
        Ok(observe(observation, expectation, span))
    }

    fn fire(&mut self, task: TaskId, span: Span) -> Vec<Statement> {
        let add = || self.subject.program().sites.add(Site::new(SendKind::Pend, task, span));
        let site = *self.sites.entry(task).or_insert_with(add);
        vec![Statement::send(site, Repeat::MAYBE), Statement::perform(Run::Settle, [])]
    }

    fn set(&mut self, path: &Name, value: &Snippet, span: Span) -> Checked<Vec<Statement>> {
        let named = self.used_pins.named(path, Direction::Input, self.subject);
        let Some(pin) = self.subject.sensor(path).or(named) else {
            return image::set(path, value, self.subject)
                .unwrap_or_else(|| self.subject.set(path, value));
        };
        let vector = self.board.edge_vector(&pin);
        let makes_edge = pins::drive(pin, value, self.subject, self.board)?;
        Ok(vec![match self.subject.program().task_of_interrupt(vector) {
            Some(task) => Statement::when(makes_edge, self.fire(task, span)),
            None => Statement::Evaluate(makes_edge),
        }])
    }

    fn read(&mut self, path: &Name, expected: Option<&Snippet>) -> Checked<Observation> {
        if let Some(observation) = image::read(path, expected, self.subject) {
            return observation;
        }
        match self.used_pins.named(path, Direction::Output, self.subject) {
            Some(pin) => pins::read(pin, expected, self.subject),
            None => self.subject.read(path, expected),
        }
    }
}

/// Copies the value, and then checks it if one is expected, or else prints it.
fn observe(observation: Observation, expectation: Expectation, span: Span) -> Vec<Statement> {
    let Observation { claimed, value, shown, expected } = observation;
    let copy = Expression::variable(value.ty.clone(), COPY);
    let mut read = Statement::Assign { place: copy.clone(), value };
    for resource in claimed.into_iter().rev() {
        read = Statement::claim(resource, span, vec![read]);
    }
    let outcome = match expected {
        Some(expected) => {
            Statement::perform(Scripting::Expect(Box::new(expectation)), [copy, expected, shown])
        }
        None => Statement::perform(Scripting::Print(expectation.label), [shown]),
    };
    vec![Statement::declare(COPY), read, outcome]
}
