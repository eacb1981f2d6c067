//! The records of a trace, parsed from the lines that the running program writes.

use rtfm_kernel::Pin;

use crate::base::arena::Id;
use crate::frontend::iec61499::network::Network;
use crate::ir::program::Program;
use crate::ir::tree::RECORD_MARK;
use crate::target::Pinout;

pub const MAX_RECORDS: usize = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Signal {
    Task(usize),
    /// Its time is the baseline of the task's next job.
    Release(usize),
    Claim(usize),
    Fault,
    Probe(usize),
    Digital(usize),
    Analog(usize),
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Value {
    Number(u64),
    Text(Box<str>),
}

pub(super) struct Record {
    pub nanos: u64,
    pub signal: Signal,
    pub value: Value,
}

pub struct Trace<'a> {
    pub(super) program: &'a Program,
    /// For an IEC 61499 model, whose blocks give the pins their names.
    network: Option<&'a Network>,
    pinout: &'a Pinout,
    /// Whether tasks nest, as on a processor. Threads run side by side.
    pub(super) is_one_core: bool,
    records: Vec<Record>,
    /// Those beyond [`MAX_RECORDS`].
    pub dropped: usize,
}

impl Value {
    pub(super) fn number(&self) -> u64 {
        if let Self::Number(number) = self { *number } else { 0 }
    }
}

impl<'a> Trace<'a> {
    pub(crate) fn empty(
        program: &'a Program,
        network: Option<&'a Network>,
        pinout: &'a Pinout,
        is_one_core: bool,
    ) -> Self {
        Self { program, network, pinout, is_one_core, records: Vec::new(), dropped: 0 }
    }

    /// Takes the record out of a line of the error stream, and returns what is left of the line.
    pub fn take<'l>(&mut self, line: &'l str) -> &'l str {
        let Some((before, record)) = line
            .split_once(RECORD_MARK)
            .and_then(|(before, text)| Some((before, self.parse(text)?)))
        else {
            return line;
        };
        if self.records.len() < MAX_RECORDS {
            self.records.push(record)
        } else {
            self.dropped += 1
        }
        before
    }

    fn parse(&self, text: &str) -> Option<Record> {
        let mut fields = text.trim_end().splitn(4, ' ');
        let kind = fields.next()?;
        let index: usize = fields.next()?.parse().ok()?;
        let nanos = fields.next()?.parse().ok()?;
        let value = fields.next()?;
        let program = self.program;
        let signal = match kind {
            "t" if index < program.tasks.len() => Signal::Task(index),
            "r" if index < program.tasks.len() => Signal::Release(index),
            "c" if index < program.resources.len() => Signal::Claim(index),
            "p" if index < program.probes.len() => Signal::Probe(index),
            "f" => Signal::Fault,
            "d" => Signal::Digital(index),
            "a" => Signal::Analog(index),
            _ => return None,
        };
        let value = match value.strip_prefix('\'') {
            Some(text) => Value::Text(text.into()),
            None => Value::Number(value.parse().ok()?),
        };
        Some(Record { nanos, signal, value })
    }

    pub(super) fn in_order(&self) -> Vec<&Record> {
        let mut records: Vec<&Record> = self.records.iter().collect();
        records.sort_by_key(|record| record.nanos);
        records
    }

    pub(super) fn name(&self, signal: Signal) -> String {
        let program = self.program;
        match signal {
            Signal::Task(index) | Signal::Release(index) => {
                program.tasks[Id::new(index)].name.clone()
            }
            Signal::Claim(index) => program.resources[Id::new(index)].name.clone(),
            Signal::Fault => "faults".into(),
            Signal::Probe(index) => program.probes[index].name.clone(),
            Signal::Digital(index) | Signal::Analog(index) => {
                let is_the_pin = |name| self.pinout.find(&name).map(Pin::index) == Some(index);
                let users = self.network.iter().flat_map(|network| {
                    (network.terminals.iter())
                        .filter(|(_, terminal)| is_the_pin(terminal.named.name()))
                        .map(|(node, _)| format!(" {}", network.nodes[*node].title()))
                });
                let mut own_pins = self.network.iter().flat_map(|network| &network.own_pins);
                let simulated =
                    own_pins.find(|own| own.key.is_none() && is_the_pin(own.pin.clone()));
                let name = simulated.map(|own| own.name.written.clone());
                name.unwrap_or_else(|| self.pinout.name_at(index)) + &users.collect::<String>()
            }
        }
    }
}
