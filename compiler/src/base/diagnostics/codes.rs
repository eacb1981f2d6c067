//! The catalogue. A code, once released, keeps its number and its name.

macro_rules! catalogue {
    ($($variant:ident $id:literal $name:literal $advice:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            /// `E0102`. The letter is the severity.
            pub fn id(self) -> &'static str {
                match self { $(Code::$variant => $id),* }
            }

            /// As `--deny` takes it.
            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            /// How to mend it, in general.
            pub fn advice(self) -> &'static str {
                match self { $(Code::$variant => $advice),* }
            }
        }
    };
}

catalogue! {
    Unreadable "E0001" "unreadable" "check the path, and that the file is text"
    Syntax "E0002" "syntax" "correct the text at the marked place"
    Limit "E0003" "limit" "make it smaller, or split it up"
    Settings "E0004" "settings" "correct the entry in rtfm.toml"
    Script "E0005" "script" "correct the line of the script"
    EmbeddedRust "E0006" "embedded-rust" "correct the embedded Rust"
    ImageTooLarge "E0007" "image-too-large" "shrink queues, arrays or strings, or split the model"
    EmbeddedRustWarning "W0008" "embedded-rust-warning" "correct the embedded Rust"
    StackTooLarge "E0009" "stack-too-large" "move large local variables into a `Res` or a block, or shrink them"
    EmbeddedC "E0010" "embedded-c" "correct the embedded C"
    EmbeddedCWarning "W0011" "embedded-c-warning" "correct the embedded C"
    Language "E0012" "embedded-language" "keep to one language, or name it with `--embedded c` or `--embedded rust`"
    AssumedLanguage "W0013" "assumed-language" "name the language with `--embedded c` or `--embedded rust`"
    NoEffect "W0014" "no-effect" "correct it, or remove it"
    MissingUnit "W0015" "missing-unit" "write the time with `ns`, `us`, `ms` or `s`"

    Duplicate "E0101" "duplicate-name" "rename or remove one of them"
    Unknown "E0102" "unknown-name" "declare it, or correct the spelling"
    WrongKind "E0103" "wrong-kind" "call a `Func` with `sync`; start a `Task` with `async` or `pend`"
    Arguments "E0104" "arguments" "pass one argument for each parameter"
    SyncRecursion "E0105" "sync-recursion" "use a loop, or make one step of the cycle an `async` to a task"
    ClaimHeld "E0106" "claim-held" "end the outer claim first, or pass its data on as an argument"
    EmptyWindow "E0107" "empty-window" "give a time above zero"
    DeadlineOverPeriod "E0108" "deadline-over-period" "shorten `before`, or lengthen the `after`s of the cycle"
    Multiplies "E0109" "instances-multiply" "keep one of the sends, and start the other cycle from `Reset`"
    NoSuchInterrupt "E0110" "no-such-interrupt" "name one of the chip's interrupts"
    MixedStyles "E0111" "mixed-priority-styles" "use either deadlines or fixed priorities throughout"
    Timing "E0112" "timing" "correct the timing property"
    TooManyInterrupts "E0113" "too-many-interrupts" "leave the kernel one timer and one other interrupt"
    Pin "E0114" "pin" "name a pin of the chip that can do this, and that nothing else drives"
    Unschedulable "E0115" "unschedulable" "see `rtfmc analyze` for each task's response"
    Network "E0116" "network" "change the mapping, the target, or the device's entry in rtfm.toml"
    Field "E0117" "field-io" "correct the block's `ID` or `PARAMS`, or `[io]` in rtfm.toml"
    Protection "E0118" "protection" "grant fewer or other memories, or build without --protect"
    CyclicInstances "E0119" "cyclic-instances" "pass a method of the outer object as a parameter instead"
    UnboundedLoad "W0120" "unbounded-load" "give each cycle one way round with an `after` on it, and start it once"
    LockOrder "W0121" "lock-order" "claim these resources in one order everywhere"
    NeverStarted "W0122" "never-started" "start it with `async` or `pend`, or remove it"
    ForeignInterrupt "W0123" "foreign-interrupt" "to build for a chip too, name one of its interrupts"
    QueueCut "W0124" "queue-cut" "send less often or less far ahead, or accept the risk with `queue N`"
    MergedLevels "N0125" "merged-levels" "give tasks equal deadlines to choose which share a level"
    ShortWatchdog "W0126" "short-watchdog" "give the watchdog twice the longest deadline, or shorten that"
    UnknownId "W0127" "unknown-id" "write `host:port` with a numeric host or `localhost`, or `loc[name]`"
    SlowBus "W0128" "slow-bus" "lengthen the period, raise the baud rate, or let neighbouring registers share requests"
    UnappliedTiming "W0129" "unapplied-timing" "correct its name or its path, or move it to what it is meant for"
    RefutedPromise "W0130" "refuted-promise" "correct the `min`, `bound` or `wcet`, or the code that breaks it"
    LoneLock "W0131" "lone-lock" "correct the name, or declare it with `Res`"
    PinFunction "W0132" "pin-function" "name a pin of the chip that can do this"
    UnusedPin "W0133" "unused-pin" "name a pin that the model uses"
    SimulatedPin "W0199" "simulated-pin" "map the name to a pin of the board under `[pins]` in rtfm.toml"

    Xml "E0201" "xml" "open and save the file in 4diac IDE, or mend the XML"
    Dialect "E0202" "foreign-dialect" "use 4diac's XML, with algorithms in Structured Text"
    MissingType "E0203" "missing-type" "add the type files to the project, or their folder with `-L DIR`"
    NoBehaviour "E0204" "no-behaviour" "write the block's behaviour in a `.core` file of the same name beside it"
    RecursiveType "E0205" "recursive-type" "take the type out of its own definition"
    Connection "E0206" "connection" "connect an output to an input of the same kind and of a type that holds it"
    Selection "E0207" "selection" "choose with `--app NAME` or `--device NAME`"
    Placeholder "E0208" "placeholder" "give it a value with `--define NAME=VALUE`, or in virtualDNS.dns"
    Chart "E0209" "chart" "correct the execution control chart"
    EndlessChart "E0210" "endless-chart" "put an event or a guard on one of these transitions"
    ForcedSyncCycle "E0211" "forced-sync-cycle" "mark one of these connections `async`, or leave one unmarked"
    Generic "E0212" "generic-port" "connect the port, or give it a typed value such as `INT#0`"
    Service "E0213" "service-block" "give the `.core` file one `Func` for each input event, taking its `WITH` inputs"
    Ambiguous "E0214" "ambiguous-name" "write the name with its package, or import the one that is meant"
    SyncCycle "W0220" "sync-cycle" "mark one of these connections `async` to choose where the cycle is broken"
    ChartMayLoop "W0221" "chart-may-loop" "put an event on one of these transitions, or state the most turns with `bound N`"
    Unsampled "W0222" "unsampled-input" "associate the input `WITH` the events that need it"
    Unpublished "W0223" "unpublished-output" "associate the output `WITH` the events that announce it"
    UnusedEvent "W0224" "unconsumed-event" "use the event in a transition, or remove it"
    UnreachableState "W0225" "unreachable-state" "add a transition to the state, or remove it"
    OrderDependent "W0226" "order-dependent" "chain the branches one after the other, or join them with `E_REND`"
    Dangling "W0227" "dangling" "complete it or remove it"
    UnknownElement "W0228" "unknown-element" "correct its name, or remove it"
    DuplicateType "W0229" "duplicate-type" "remove or rename one of the files"
    NeverReached "W0230" "never-reached" "connect an event to it, such as `COLD` of an `E_RESTART`"
    NeverInitialised "W0231" "never-initialised" "connect an event to `INIT`, and set `QI` to TRUE"
    StandIn "N0250" "stand-in" "give each a body, a file or a binding before the model goes to a chip"
    UnusableBody "W0251" "unusable-body" "correct the Structured Text, or a stand-in takes its place"
    StandInOnChip "E0252" "stand-in-on-chip" "give each a body, a file or a binding, or simulate with `--target hosted`"

    Type "E0301" "type" "convert the value with a function such as `DINT_TO_INT`"
    Range "E0302" "range" "use a value that the type holds, or a wider type"
    NotConstant "E0303" "not-constant" "use literals and constants only"
    NotAssignable "E0304" "not-assignable" "assign to a variable that may be written"
    Misplaced "E0305" "misplaced" "move the statement to where it has a meaning"
    Narrowing "W0320" "narrowing" "say that this is meant with a function such as `DINT_TO_INT`"
}

impl Code {
    pub fn severity(self) -> Severity {
        match self.id().as_bytes()[0] {
            b'E' => Severity::Error,
            b'W' => Severity::Warning,
            _ => Severity::Note,
        }
    }

    /// By id or by name.
    pub fn find(text: &str) -> Option<Code> {
        Self::ALL
            .iter()
            .copied()
            .find(|code| code.id().eq_ignore_ascii_case(text) || code.name() == text)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
    Note,
}
