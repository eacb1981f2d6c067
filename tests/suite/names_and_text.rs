//! What the user's code is taken to do depends on what its names mean, not on how they are spelt.

use crate::support::{Folder, core, folder};

/// The generated file, for QEMU.
fn generated(folder: &Folder, flags: &str, file: &str) -> String {
    folder.rtfmc(&format!("build m.core --target qemu -o out {flags}")).succeeds();
    folder.read(&format!("out/src/{file}"))
}

fn with_body(top_level: &str, body: &str) -> Folder {
    core(&format!(
        "#> {top_level} <#
        Task T() {{ #> {body} <# async after 1ms before 100us T(); }}
        Reset {{ async before 100us T(); }}"
    ))
}

/// The optional parts of the runtime that are built in.
fn runtime_parts(folder: &Folder, language: &str) -> String {
    let main = generated(folder, &format!("--emit rust --embedded {language}"), "main.rs");
    let parts = [
        ("clock", "pub fn now()"),
        ("window", "const KEEPS_WINDOW: bool = true"),
        ("end", "const CAN_END: bool = true"),
        ("print", "const PRINTS: bool = true"),
        ("pins", "const USES_PINS: bool = true"),
    ];
    let present = parts.iter().filter(|(_, text)| main.contains(text)).map(|(name, _)| *name);
    present.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_name_of_a_variable_does_not_change_the_image() {
    let image = |name: &str| {
        let folder = with_body("", &format!("let {name} = 3; core::hint::black_box({name});"));
        folder.rtfmc("build m.core --target lpc1768 -o out").succeeds();
        std::fs::read(folder.path("out/m.bin")).unwrap()
    };
    let plain = image("limit");
    assert!(image("deadline") == plain && image("io") == plain);
}

#[test]
fn the_users_own_names_add_nothing_to_the_runtime() {
    for (top_level, body) in [
        (
            "",
            "let (deadline, io, now, println) = (1, 2, 3, 4); let _ = deadline + io + now + println;",
        ),
        ("struct S { now: u8, io: u8 }", "let s = S { now: 1, io: 2 }; let _ = s.now;"),
        ("", "'deadline: for end_at in 0..2 { break 'deadline; }"),
        (
            "fn now(baseline: u8) -> u8 { baseline } mod io { pub fn read() {} }",
            "now(1); io::read();",
        ),
        (
            "struct C; impl C { fn now() {} fn busy_us(&self) { Self::now() } }",
            "C::now(); C.busy_us();",
        ),
        ("macro_rules! println { () => {} }", "println!();"),
        ("macro_rules! unused { () => { rtfm::now() } }", r#"let _ = "rtfm::now()"; // rtfm::io"#),
        ("use rtfm::*; fn now() {}", "now(); let deadline = 1; let _ = |io: u8| io + deadline;"),
        (
            "use rtfm::*;",
            r#"if let Some(now) = Some(1) { assert!(now > 0, "{now} {io}", io = 1); }"#,
        ),
        ("use rtfm::*; use core::mem as io;", "io::drop(stringify!(now));"),
        ("use rtfm::*;", "matches!(Some((1, 2)), Some((now, io)) if now > io);"),
        ("macro_rules! inc { ($e:expr) => { $e + 1 } }", "let print = 1; inc!(print);"),
        (
            "use rtfm::*; macro_rules! odd { (at $e:expr => go) => { $e } }",
            "let now = 1; odd!(at now => go);",
        ),
        ("use rtfm::*; macro_rules! make { ($v:expr) => { S { now: $v } } }", "make!(1);"),
        ("use rtfm::*; macro_rules! one { () => {{ let mut now = 1; now }} }", "one!();"),
        ("fn read<T: Clock>() { T::now() }", ""),
    ] {
        assert_eq!(runtime_parts(&with_body(top_level, body), "rust"), "", "{top_level} {body}");
    }
    let declared = core(
        "#> use rtfm::*; <# Res deadline: u8 = 0; Mem baseline: u8 = 0;
        Task T(now: u8) : baseline { claim deadline { #> *deadline = now; let _ = baseline; <# } }
        Reset { async before 1ms T(1); }",
    );
    assert_eq!(runtime_parts(&declared, "rust"), "");
}

#[test]
fn a_real_use_is_found_however_it_is_written() {
    for (top_level, body, parts) in [
        ("use rtfm::now as t;", "t();", "clock"),
        ("extern crate self as k;", "k::baseline();", "window"),
        ("macro_rules! name { () => { use rtfm as k; } } name!();", "k::io::input(p);", "pins"),
        ("macro_rules! name { () => { extern crate self as K; } } name!();", "K::now();", "clock"),
        ("use rtfm::*;", "matches!(1, now if now > 0); now();", "clock"),
        ("use rtfm::*;", "matches!(deadline(), deadline if now() > deadline);", "clock window"),
        (
            "macro_rules! with { ($m:ident) => { $m!() } }",
            "let println = 1; with!(println);",
            "print",
        ),
        ("macro_rules! api { ($f:ident) => { rtfm::$f() } }", "let now = 1; api!(now);", "clock"),
        ("use rtfm::*; macro_rules! m { () => { let now = now(); } }", "m!();", "clock"),
        ("use rtfm::*; macro_rules! m { () => { { let now = 1; } now(); } }", "m!();", "clock"),
        (
            "use rtfm::*; macro_rules! call { ($f:ident: 0) => { $f() } }
            macro_rules! m { () => { call!(now: 0) } }",
            "m!();",
            "clock",
        ),
        ("use rtfm::*; mod other;", "", "clock window end print pins"),
        ("use rtfm::*;", "let deadline = deadline();", "window"),
        ("use rtfm::*;", "{ let now = 1; } let io = now(); io::input(LED1);", "clock pins"),
        ("use rtfm::*;", "if let Some(now) = Some(1) {} else { now(); }", "clock"),
        ("", "let now = 1; { use rtfm::*; now(); }", "clock"),
        ("use rtfm::*;", "#[cfg(any())] let now = 1; now();", "clock"),
        (
            "use rtfm as r; mod m { pub use super::r::{self as api}; }",
            "m::api::baseline();",
            "window",
        ),
        (
            "mod a { pub use super::b::*; } mod b { pub use super::a::*; pub use crate::*; }",
            "a::now();",
            "clock",
        ),
        ("", "crate::end_at(super::baseline());", "window end"),
        ("", r#"assert!(true, "{:?}", [rtfm::now(); 2]);"#, "clock"),
        ("", "let read: fn() -> rtfm::Instant = rtfm::deadline;", "window"),
        ("fn never_called() { eprintln!(); }", "", "print"),
        ("static CLOCK: fn() -> rtfm::Instant = rtfm::now;", "", "clock"),
        ("macro_rules! time { () => { now() } }", "use rtfm::*; let now = 1; time!();", "clock"),
        ("macro_rules! api { ($name:ident) => { rtfm::$name() } }", "api!(deadline);", "window"),
        ("macro_rules! with { ($m:ident) => { $m!() } }", "with!(println);", "print"),
        (
            "macro_rules! same { ($($t:tt)*) => { $($t)* } } same! { use rtfm::*; }",
            "now();",
            "clock",
        ),
        (
            "macro_rules! odd { (at $e:expr => go) => { $e } }",
            "odd!(at rtfm::now() => go);",
            "clock",
        ),
    ] {
        assert_eq!(runtime_parts(&with_body(top_level, body), "rust"), parts, "{top_level} {body}");
    }
    let in_data = core("Res R: fn() -> rtfm::Instant = rtfm::now; Reset { }");
    assert_eq!(runtime_parts(&in_data, "rust"), "clock");
}

#[test]
fn names_in_c_count_only_where_they_are_called() {
    for (top_level, body, parts) in [
        ("struct s { int sleep, puts; };", "int now = 1, io = 2, deadline = 3, usleep = 4;", ""),
        ("", "/* printf() */ const char *text = \"sleep(1)\";", ""),
        ("void rest(void) { usleep(1); }", "puts(\"\");", "clock print"),
        ("\n#define SAY printf\n", "SAY(\"\");", "print"),
        ("\n#define WITH_1(f) f(1)\n", "WITH_1(sleep);", "clock"),
        ("\n#define WITH_1(f) f(1)\n", "int sleep = 0; WITH_1(sleep);", "clock"),
        ("\n#define SAME(f) f\n", "int sleep = 0; SAME(sleep)(1);", "clock"),
        ("\n#define INC(v) (v++)\n", "int sleep = 0, puts = 0; INC(sleep); INC(puts);", ""),
    ] {
        assert_eq!(runtime_parts(&with_body(top_level, body), "c"), parts, "{top_level} {body}");
    }
}

/// Starts each task once, and gives the names of those that may end the program.
fn may_exit(declarations: &str, tasks: &[(&str, &str)], language: &str) -> String {
    let mut program = declarations.to_owned();
    let mut starts = String::new();
    for (name, body) in tasks {
        program += &format!("\nTask {name}() {{ {body} }}");
        starts += &format!("async before 1ms {name}();");
    }
    let folder = core(&format!("{program}\nReset {{ {starts} }}"));
    let tables = generated(
        &folder,
        &format!("--protect --emit rust --embedded {language}"),
        "protection.rs",
    );
    let rows = tables.lines().filter(|line| line.contains("may_exit: true"));
    let allowed = |row: &str| tasks.iter().find(|(name, _)| row.contains(&format!("\"{name}\"")));
    rows.filter_map(allowed).map(|(name, _)| *name).collect::<Vec<_>>().join(" ")
}

#[test]
fn only_a_task_that_can_reach_the_end_may_exit() {
    let declarations = r#"#>
        use rtfm::exit as leave;
        fn stop() { leave(1) }
        fn check(ok: bool) { if !ok { stop() } }
        mod door { pub fn exit() {} }
        macro_rules! give_up { () => { $crate::exit(2) } }
        macro_rules! leave_room { () => { door::exit() } }
        struct Motor; impl Motor { fn new() -> Self { Motor } fn trip(&self) { stop() } }
        struct Setup; impl Setup { fn new() -> Self { leave(3) } }
        struct Bomb; impl Drop for Bomb { fn drop(&mut self) { stop() } }
        static LAST: Last = Last; struct Last;
        impl core::fmt::Display for Last {
            fn fmt(&self, _: &mut core::fmt::Formatter<'_>) -> core::fmt::Result { leave(4) }
        } <#
        Res Handler: fn() = stop;
        Func finish() { #> rtfm::exit(0); <# }
        Func take(status: i32) { }"#;
    let tasks = [
        ("Local", "#> let fire_exit = 3; let exit = fire_exit; let stop = exit; let _ = stop; <#"),
        ("Own", "#> door::exit(); leave_room!(); let _ = Motor::new(); <#"),
        ("Helper", "#> check(true); <#"),
        ("Function", "sync finish();"),
        ("Argument", "sync take(leave(0));"),
        ("Macro", "#> give_up!(); <#"),
        ("Method", "#> Motor.trip(); <#"),
        ("Made", "#> Setup::new(); <#"),
        ("Dropped", "#> let _bomb = Bomb; <#"),
        ("Shown", r#"#> println!("{LAST}"); <#"#),
        ("Pointer", "claim Handler { #> Handler(); <# }"),
    ];
    let allowed = "Helper Function Argument Macro Method Made Dropped Shown Pointer";
    assert_eq!(may_exit(declarations, &tasks, "rust"), allowed);
}

#[test]
fn code_in_another_file_may_exit_if_this_file_names_the_end() {
    let tasks = [("Caller", "#> f(); <#")];
    let elsewhere = folder().with("other.rs", "pub fn f() { end(3); }");
    let other = elsewhere.path("other.rs");
    for (top_level, allowed) in [
        ("use rtfm::exit as end; include!(FILE);", "Caller"),
        ("use rtfm::*; fn end(_: u8) {} include!(FILE);", "Caller"),
        ("use rtfm::now; fn end(_: u8) {} include!(FILE);", ""),
        ("extern crate self as k; fn f() { k::exit(3) }", "Caller"),
    ] {
        let top_level = top_level.replace("FILE", &format!("{other:?}"));
        assert_eq!(may_exit(&format!("#> {top_level} <#"), &tasks, "rust"), allowed, "{top_level}");
    }
}

#[test]
fn a_pointer_gives_the_right_to_exit_only_if_it_can_point_to_an_exit() {
    let tasks = |handler: &'static str| {
        [
            ("Setter", handler),
            ("Caller", "claim Handler { #> Handler(); <# }"),
            ("Other", "#> let _ = 1u8.pow(2); <#"),
        ]
    };
    let handler = "Res Handler: fn() = || {};";
    let shared = tasks("claim Handler { #> *Handler = || rtfm::exit(0); <# }");
    assert_eq!(may_exit(handler, &shared, "rust"), "Setter Caller");
    assert_eq!(may_exit(handler, &tasks("#> rtfm::exit(0); <#"), "rust"), "Setter");
}

#[test]
fn only_c_that_can_reach_the_end_may_exit() {
    let declarations = "#>
        #define GIVE_UP exit(2)
        #define KEEP(v) kept = (v)
        static void (*kept)(void);
        static void stop(void) { exit(1); }
        static void check(int ok) { if (!ok) stop(); }
        static void (*const handler)(void) = stop;
        static int twice(int stop) { return 2 * stop; } <#";
    let tasks = [
        ("Local", "#> int fire_exit = 1; int stop = fire_exit; twice(stop); <#"),
        ("Helper", "#> check(1); <#"),
        ("Macro", "#> GIVE_UP; <#"),
        ("Pointer", "#> handler(); <#"),
        ("Halting", "halt(0);"),
        ("Passed", "#> int exit = 0, stop = 0; KEEP(exit); KEEP(stop); <#"),
        ("Keeper", "#> for (int stop = 0; stop < 2; stop++) twice(stop); KEEP(stop); <#"),
    ];
    assert_eq!(may_exit(declarations, &tasks, "c"), "Helper Macro Pointer Halting Keeper");
}

#[test]
fn a_c_function_may_exit_under_any_of_its_names() {
    let declarations = r#"#>
        #pragma weak by_pragma = die
        void die(void) { exit(7); }
        void calm(void) { puts("die"); __asm__ volatile("nop"); }
        void renamed(void) __asm__("symbol");
        void renamed(void) { exit(8); }
        void by_alias(void) __attribute__((weak, alias("die")));
        void by_label(void) __asm__("die");
        void harmless(void) __attribute__((alias("calm")));
        void by_pragma(void), symbol(void); <#"#;
    let tasks = [
        ("Alias", "#> by_alias(); <#"),
        ("Label", "#> by_label(); <#"),
        ("Pragma", "#> by_pragma(); <#"),
        ("Symbol", "#> symbol(); <#"),
        ("Branch", r#"#> __asm__("bl die"); <#"#),
        ("Harmless", "#> harmless(); <#"),
    ];
    assert_eq!(may_exit(declarations, &tasks, "c"), "Alias Label Pragma Symbol Branch");

    let tasks = [("Caller", "#> other(); <#"), ("Idler", "")];
    for alias in [
        "#define DEFAULT __attribute__((alias(\"die\")))\nvoid other(void) DEFAULT;",
        "#define TARGET \"die\"\nvoid other(void) __asm__(TARGET);",
    ] {
        let declarations = format!("#> void die(void) {{ exit(7); }}\n{alias} <#");
        assert_eq!(may_exit(&declarations, &tasks, "c"), "Caller", "{alias}");
    }
}

#[test]
fn the_other_words_of_a_c_function_s_head_are_not_its_name() {
    let declarations = "#>
        typedef int number;
        static void __attribute__((noinline, aligned(4))) die(void) { exit(7); }
        __attribute__((noinline, aligned(4))) static int fine(void) { return 1; }
        static void (*pick(unsigned a))(void) { exit(a); }
        static number (*rows(unsigned a))[3] { exit(a); }
        static number (quit)(int x) { exit(x); } <#";
    let tasks = [
        ("Attribute", "#> die(); <#"),
        ("Pointer", "#> pick(1); <#"),
        ("Array", "#> rows(1); <#"),
        ("Brackets", "#> quit(1); <#"),
        ("Other", "#> number n __attribute__((unused)) = fine(); int m; (void)m; <#"),
    ];
    assert_eq!(may_exit(declarations, &tasks, "c"), "Attribute Pointer Array Brackets");

    let declarations = "#>
        #define RESULT(type) type
        static RESULT(int) die(void) { exit(7); }
        static RESULT(int) fine(void) { return 1; } <#";
    let tasks = [("Stop", "#> die(); <#"), ("Other", "#> fine(); <#")];
    assert_eq!(may_exit(declarations, &tasks, "c"), "Stop");
}

#[test]
fn a_parameter_can_have_references_anywhere_in_its_type() {
    core(
        r#"#> fn show(x: &u8) { println!("{x}"); } fn same(x: &u8) -> &u8 { x }
        macro_rules! array { ($t:ty; $n:expr) => { [$t; $n] } } <#
        Task W(a: array![&str; 2]) { #> println!("{}", a.concat()); <# }
        Task T(f: fn(&u8)) { #> let v = 1; f(&v); <# }
        Task U(f: for<'a> fn(&'a u8) -> &'a u8, g: &(dyn Fn(&u8) + Sync), h: &[fn(&u8); 3 & 1]) {
            #> let v = 2; g(f(&v)); h[0](&(v + 1)); <#
        }
        Task V(a: &&u8, b: & 'static str, c: Option<(&u8, &'_ str)>) { #> println!("{a} {b} {c:?}"); <# }
        Reset {
            async before 1ms T(show);
            async before 2ms U(same, &show, &[show]);
            async before 3ms V(&&4, "b", Some((&5, "c")));
            async before 4ms W(["d", "e"]);
        }"#,
    )
    .rtfmc("run m.core --virtual")
    .prints(r#"1|2|3|4 b Some((5, "c"))|de"#);
}
