//! Random algorithms on strings and small integers, in a random network with feedback, against an
//! evaluator that knows only the declared capacities.

use std::collections::HashMap;

use super::{capacity, model};
use crate::support::folder;
use crate::support::random::Random;
use crate::support::xml::{function, simple_with, structure, system, variables};

const BLOCKS: usize = 60;
const ROUNDS: usize = 12;
const DEFAULT_CAPACITY: usize = 254;
/// With their capacities. `IN` is an input, `OUT` an output, and `T` starts afresh in each run.
const STRINGS: [(&str, usize); 7] = [
    ("IN", 254),
    ("OUT", 254),
    ("S", 254),
    ("T", 254),
    ("SHORT", 6),
    ("A[1]", 254),
    ("P.NAME", 254),
];
/// All are `SINT`s. `K` is an input, and `N` an output.
const INTEGERS: [&str; 3] = ["K", "N", "M"];
/// One for each depth of loops.
const COUNTERS: [&str; 2] = ["I", "J"];

/// The variables of one block.
#[derive(Default)]
struct State {
    strings: HashMap<&'static str, String>,
    integers: HashMap<&'static str, i8>,
    faults: usize,
}

impl State {
    fn string(&self, name: &str) -> String {
        self.strings.get(name).cloned().unwrap_or_default()
    }

    fn integer(&self, name: &str) -> i8 {
        self.integers.get(name).copied().unwrap_or(0)
    }

    /// An operation counts one fault at most.
    fn fit(&mut self, mut text: String, capacity: usize, is_wrong: bool) -> String {
        self.faults += usize::from(is_wrong || text.len() > capacity);
        text.truncate(capacity);
        text
    }
}

/// Structured Text, and what it does.
struct Code<T> {
    text: String,
    run: Box<dyn Fn(&mut State) -> T>,
}

fn code<T>(text: String, run: impl Fn(&mut State) -> T + 'static) -> Code<T> {
    Code { text, run: Box::new(run) }
}

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Next,
    Continue,
    Exit,
}

struct Generator {
    random: Random,
    open_loops: usize,
}

impl Generator {
    fn small(&mut self) -> i8 {
        self.random.pick(&[-3, -1, 0, 1, 2, 2, 3, 3, 4, 5, 7, 10, 100, 127])
    }

    fn integer_variable(&mut self) -> Code<i8> {
        let name = self.random.pick(&[&INTEGERS[..], &COUNTERS].concat());
        code(name.into(), move |state| state.integer(name))
    }

    fn length(&mut self) -> Code<i8> {
        let (name, _) = self.random.pick(&STRINGS);
        code(format!("INT_TO_SINT(LEN({name}))"), move |state| state.string(name).len() as i8)
    }

    fn operand(&mut self) -> Code<i8> {
        let value = self.small();
        match self.random.below(3) {
            0 => self.integer(1),
            _ => code(format!("SINT#{value}"), move |_| value),
        }
    }

    /// It is never constant, and counts no fault.
    fn integer(&mut self, depth: usize) -> Code<i8> {
        if depth == 0 || self.random.below(3) == 0 {
            return if self.random.below(4) == 0 { self.length() } else { self.integer_variable() };
        }
        type Operator = (&'static str, fn(i8, i8) -> i8);
        let divisions: [Operator; 2] = [("DIV", i8::wrapping_div), ("MOD", i8::wrapping_rem)];
        let others: [Operator; 6] = [
            ("ADD", i8::wrapping_add),
            ("SUB", i8::wrapping_sub),
            ("MUL", i8::wrapping_mul),
            ("MIN", Ord::min),
            ("MAX", Ord::max),
            ("AND", |left, right| left & right),
        ];
        let left = self.integer(depth - 1);
        let divisor = self.random.pick(&[-3, 2, 5, 12]);
        let ((name, apply), right) = match self.random.below(4) {
            0 => (self.random.pick(&divisions), code(format!("SINT#{divisor}"), move |_| divisor)),
            _ => (self.random.pick(&others), self.operand()),
        };
        let text = format!("{name}({}, {})", left.text, right.text);
        code(text, move |state| apply((left.run)(state), (right.run)(state)))
    }

    fn condition(&mut self) -> Code<bool> {
        type Comparison = (&'static str, fn(&i8, &i8) -> bool);
        let comparisons: [Comparison; 6] = [
            ("<", i8::lt),
            ("<=", i8::le),
            (">", i8::gt),
            (">=", i8::ge),
            ("=", i8::eq),
            ("<>", i8::ne),
        ];
        if self.random.below(4) > 0 {
            let (symbol, holds) = self.random.pick(&comparisons);
            let left = self.integer(0);
            let right = self.operand();
            let text = format!("{} {symbol} {}", left.text, right.text);
            return code(text, move |state| holds(&(left.run)(state), &(right.run)(state)));
        }
        let left = self.condition();
        let right = self.condition();
        if self.random.below(2) == 0 {
            let text = format!("({}) AND ({})", left.text, right.text);
            code(text, move |state| (left.run)(state) && (right.run)(state))
        } else {
            let text = format!("NOT ({}) OR ({})", left.text, right.text);
            code(text, move |state| !(left.run)(state) || (right.run)(state))
        }
    }

    fn string(&mut self, depth: usize) -> Code<String> {
        match self.random.below(if depth == 0 { 4 } else { 11 }) {
            0 => {
                let text = &"abcdefghijkl"[self.random.below(12)..];
                code(format!("STRING#'{text}'"), move |_| text.to_owned())
            }
            1 => {
                let number = self.integer(2);
                let text = format!("SINT_TO_STRING({})", number.text);
                code(text, move |state| (number.run)(state).to_string())
            }
            2 | 3 => {
                let (name, _) = self.random.pick(&STRINGS);
                code(name.into(), move |state| state.string(name))
            }
            4..=6 => {
                let left = self.string(depth - 1);
                let right = self.string(0);
                code(format!("CONCAT({}, {})", left.text, right.text), move |state| {
                    let joined = (left.run)(state) + &(right.run)(state);
                    state.fit(joined, DEFAULT_CAPACITY, false)
                })
            }
            7 => {
                let left = self.string(depth - 1);
                let right = self.string(0);
                let text = format!("MAX({}, {})", left.text, right.text);
                code(text, move |state| (left.run)(state).max((right.run)(state)))
            }
            _ => self.edit(depth),
        }
    }

    fn edit(&mut self, depth: usize) -> Code<String> {
        let name = self.random.pick(&["LEFT", "LEFT", "RIGHT", "DELETE", "REPLACE"]);
        let whole = self.string(depth - 1);
        let count = self.operand();
        let text = match name {
            "DELETE" => format!("DELETE({}, {}, 1)", whole.text, count.text),
            "REPLACE" => format!("REPLACE({}, 'xy', {}, 1)", whole.text, count.text),
            _ => format!("{name}({}, {})", whole.text, count.text),
        };
        code(text, move |state| {
            let whole = (whole.run)(state);
            let count = (count.run)(state);
            let taken = (count.max(0) as usize).min(whole.len());
            let is_outside = match name {
                "LEFT" | "RIGHT" => count < 0,
                _ => usize::try_from(count) != Ok(taken),
            };
            let result = match name {
                "LEFT" => whole[..taken].to_owned(),
                "RIGHT" => whole[whole.len() - taken..].to_owned(),
                _ if is_outside => whole,
                "DELETE" => whole[taken..].to_owned(),
                _ => format!("xy{}", &whole[taken..]),
            };
            state.fit(result, DEFAULT_CAPACITY, is_outside)
        })
    }

    fn statements(&mut self, count: usize, depth: usize) -> Code<Flow> {
        let all: Vec<Code<Flow>> = (0..count).map(|_| self.statement(depth)).collect();
        code(all.iter().map(|own| format!("{}\n", own.text)).collect(), move |state| {
            let mut flows = all.iter().map(|own| (own.run)(state));
            flows.find(|flow| *flow != Flow::Next).unwrap_or(Flow::Next)
        })
    }

    fn statement(&mut self, depth: usize) -> Code<Flow> {
        let (string, capacity) = self.random.pick(&STRINGS[1..]);
        match self.random.below(if depth == 0 { 9 } else { 14 }) {
            0..=4 => {
                let value = self.string(2);
                code(format!("{string} := {};", value.text), move |state| {
                    let value = (value.run)(state);
                    let value = state.fit(value, capacity, false);
                    state.strings.insert(string, value);
                    Flow::Next
                })
            }
            5 if capacity == DEFAULT_CAPACITY => code(format!("Mark({string});"), move |state| {
                let marked = state.string(string).chars().take(3).collect::<String>() + "#";
                state.strings.insert(string, marked);
                Flow::Next
            }),
            6 if self.open_loops > 0 => {
                let (word, flow) =
                    self.random.pick(&[("EXIT", Flow::Exit), ("CONTINUE", Flow::Continue)]);
                let condition = self.condition();
                code(format!("IF {} THEN {word}; END_IF;", condition.text), move |state| {
                    if (condition.run)(state) { flow } else { Flow::Next }
                })
            }
            5..=8 => {
                let name = self.random.pick(&INTEGERS[1..]);
                let value =
                    if self.random.below(3) == 0 { self.operand() } else { self.integer(2) };
                code(format!("{name} := {};", value.text), move |state| {
                    let value = (value.run)(state);
                    state.integers.insert(name, value);
                    Flow::Next
                })
            }
            9 | 10 if self.open_loops < COUNTERS.len() => self.repetition(depth),
            _ => {
                let condition = self.condition();
                let then = self.statements(2, depth - 1);
                let otherwise = self.statements(1, depth - 1);
                let text = format!(
                    "IF {} THEN\n{}ELSE\n{}END_IF;",
                    condition.text, then.text, otherwise.text
                );
                code(text, move |state| {
                    if (condition.run)(state) { (then.run)(state) } else { (otherwise.run)(state) }
                })
            }
        }
    }

    /// A `FOR` loop, or the same with `WHILE`, which steps before its body.
    fn repetition(&mut self, depth: usize) -> Code<Flow> {
        let counter = COUNTERS[self.open_loops];
        let limit = self.integer(1);
        let step = self.random.pick(&[1, 1, 2]);
        let is_for = self.random.below(3) > 0;
        self.open_loops += 1;
        let body = self.statements(2, depth - 1);
        self.open_loops -= 1;
        let text = if is_for {
            let last = format!("MIN({}, SINT#4)", limit.text);
            format!("FOR {counter} := 0 TO {last} BY {step} DO\n{}END_FOR;", body.text)
        } else {
            let heading = format!("{counter} := 0; WHILE {counter} < 4 DO");
            format!("{heading} {counter} := {counter} + {step};\n{}END_WHILE;", body.text)
        };
        code(text, move |state| {
            let last = if is_for { (limit.run)(state).min(4) } else { 3 };
            let mut count = 0;
            state.integers.insert(counter, count);
            while count <= last {
                state.integers.insert(counter, if is_for { count } else { count + step });
                if (body.run)(state) == Flow::Exit {
                    break;
                }
                count += step;
                state.integers.insert(counter, count);
            }
            Flow::Next
        })
    }
}

/// Its output `ALL` shows its strings. It has a struct and an array of types of its own.
fn block_type(number: usize, algorithm: &str) -> String {
    let shown: Vec<&str> = STRINGS.iter().map(|(name, _)| *name).collect();
    let algorithm = format!(
        "VAR_TEMP T: STRING; END_VAR\n{algorithm}ALL := CONCAT({});",
        shown.join(", ',', ")
    );
    let internals = variables(&format!(
        "S: STRING; SHORT: STRING[6]; A: ARRAY[0..{}] OF STRING; P: P{number}; M: SINT; I: SINT; J: SINT",
        number + 1
    ));
    simple_with(
        &format!("B{number}"),
        "IN: STRING; K: SINT -> OUT: STRING; N: SINT; ALL: STRING[2000]",
        &algorithm,
        &format!("<InternalVars>{internals}</InternalVars>"),
    )
}

/// What the network prints, and how many faults it counts. A block reads the one at its `source`.
fn evaluate(algorithms: &[Code<Flow>], sources: &[usize]) -> (Vec<String>, usize) {
    let mut states: Vec<State> = algorithms.iter().map(|_| State::default()).collect();
    let mut lines = Vec::new();
    for number in (0..ROUNDS).flat_map(|_| 0..BLOCKS) {
        let text = states[sources[number]].string("OUT");
        let integer = states[sources[number]].integer("N");
        let state = &mut states[number];
        state.strings.extend([("IN", text), ("T", String::new())]);
        state.integers.insert("K", integer);
        (algorithms[number].run)(state);
        let shown: Vec<String> = STRINGS.iter().map(|(name, _)| state.string(name)).collect();
        lines.push(format!("B{number} = '{}'", shown.join(",")));
    }
    (lines, states.iter().map(|state| state.faults).sum())
}

/// `RTFM_STRING_SEED` chooses another network.
#[test]
fn random_networks_print_what_their_declared_types_give() {
    let seed = std::env::var("RTFM_STRING_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut generator = Generator { random: Random::new(seed), open_loops: 0 };
    let algorithms: Vec<Code<Flow>> = (0..BLOCKS).map(|_| generator.statements(6, 2)).collect();
    let sources: Vec<usize> = (0..BLOCKS).map(|_| generator.random.below(BLOCKS)).collect();

    let mark = function("Mark", "VAR_IN_OUT t: STRING; END_VAR t := CONCAT(LEFT(t, 3), '#');");
    let mut folder = folder().unoptimised().with_type(&mark);
    let mut blocks = "r: E_RESTART; clock: E_CYCLE, DT=T#1s;".to_owned();
    let mut events = "r.COLD > clock.START;".to_owned();
    let mut data = String::new();
    for (n, source) in sources.iter().enumerate() {
        folder = folder
            .with_type(&structure(&format!("P{n}"), "NAME: STRING"))
            .with_type(&block_type(n, &algorithms[n].text));
        blocks += &format!("b{n}: B{n}; c{n}: OUT_ANY_CONSOLE, QI=TRUE, LABEL='B{n}';");
        events += &format!("clock.EO > b{n}.REQ; b{n}.CNF > c{n}.REQ;");
        data += &format!("b{source}.OUT > b{n}.IN; b{source}.N > b{n}.K; b{n}.ALL > c{n}.IN;");
    }
    let folder = folder.with_type(&system(&blocks, &format!("{events} | {data}")));

    let model = model(&folder, "");
    let capacities = (0..BLOCKS).map(|number| capacity(&model, &format!("B{number}"), "out"));
    let shrunk = capacities.filter(|capacity| (1..DEFAULT_CAPACITY).contains(capacity)).count();
    assert!(shrunk >= BLOCKS / 6, "only {shrunk} outputs have shrunk");

    let ran = folder.rtfmc(&format!("run . --virtual --for {ROUNDS}s")).succeeds();
    let (lines, faults) = evaluate(&algorithms, &sources);
    for (index, (printed, expected)) in ran.out.lines().zip(&lines).enumerate() {
        assert_eq!(printed, expected, "{}", algorithms[index % BLOCKS].text);
    }
    assert_eq!(ran.out.lines().count(), lines.len());
    assert_eq!(ran.faults(""), faults);
}
