//! The values that 4diac gives where the standard says nothing or something else, and its dialect.

use crate::support::xml::{
    algorithm, block, composite, constants, function, simple, simple_with, structure, system,
    variables,
};
use crate::support::{EXACT, Folder, Ran, folder};

/// A type, statements that set the output `@` of that type, and how it then prints.
type Case = (&'static str, &'static str, &'static str);

const LOCALS: &str = "VAR_TEMP i: INT; j: INT; u: USINT; s: STRING; short: STRING[4]; f: Frame;
    low: ARRAY[0..2] OF INT; high: ARRAY[1..3] OF INT; two: ARRAY[0..1] OF SINT;
    grid: ARRAY[1..2, 1..2] OF INT; names: ARRAY[1..2] OF STRING; END_VAR\n";

const METHODS: [(&str, &str); 8] = [
    ("Bump", "VAR_IN_OUT v: INT; END_VAR VAR_INPUT by: INT := 10; END_VAR v := v + by;"),
    ("Watch", "VAR_IN_OUT v: INT; END_VAR v := v + 1; seen := x; x := x + 100;"),
    ("Relay", "VAR_IN_OUT v: INT; END_VAR Watch(v := v); v := v + 1000;"),
    ("Both", "VAR_IN_OUT a: INT; b: INT; END_VAR a := a + 1; b := b + 1;"),
    ("Total", ": INT VAR_IN_OUT v: INT; END_VAR v := 5; Total := row[1] + row[2];"),
    ("Sign", "VAR_IN_OUT t: STRING; END_VAR t := CONCAT(t, '-'); text := CONCAT(text, t);"),
    ("Count", "VAR_IN_OUT v: INT; END_VAR FOR v := 1 TO 9 DO x := x + 2; seen := v; END_FOR;"),
    ("Next", ": INT x := x + 1; Next := x;"),
];

fn project() -> Folder {
    let twice = "VAR_IN_OUT a: INT; b: INT; END_VAR a := a * 2; b := b + 1;";
    let digits = ": INT VAR_INPUT a: ARRAY[0..2] OF INT := [7, 7, 7]; END_VAR
        Digits := a[0] * 100 + a[1] * 10 + a[2];";
    folder()
        .with_type(&structure(
            "Frame",
            "id: WORD; on: BOOL; data: ARRAY[0..1] OF INT; tag: WSTRING",
        ))
        .with_type(&constants("Tables", "TABLE: ARRAY[1..3] OF INT = [1, 2(2)]"))
        .with_type(&function("Twice", twice))
        .with_type(&function("Digits", digits))
        .with_type(&function(
            "Tail",
            "VAR_IN_OUT a: STRING; b: STRING; END_VAR a := 'abc'; b[4] := 'd';",
        ))
}

/// Runs all in one program, in which `N` is 2 at run time.
fn compute(cases: &[Case], target: &str) -> Ran {
    let mut outputs = String::new();
    let mut body = LOCALS.to_owned();
    let mut script = "fire REQ".to_owned();
    for (number, (ty, text, _)) in cases.iter().enumerate() {
        outputs += &format!("O{number}: {ty};");
        body += &format!("{}\n", text.replace('@', &format!("O{number}")));
        script += &format!("|print O{number}");
    }
    let internals = variables("x: INT; seen: INT; row: ARRAY[1..2] OF INT; text: STRING");
    let mut extra = format!("<InternalVars>{internals}</InternalVars>");
    for (name, text) in METHODS {
        extra += &algorithm(name, &format!("METHOD {name} {text} END_METHOD"));
    }
    let xml = simple_with("T", &format!("N: INT = 2 -> {outputs}"), &body, &extra);
    let ran = project().with_type(&xml).script(&format!("T.fbt {target}"), &script).succeeds();
    assert_eq!(ran.out.lines().count(), cases.len(), "{}", ran.err);
    for (line, (_, text, expected)) in ran.out.lines().zip(cases) {
        assert_eq!(line.split_once(" = ").unwrap().1, *expected, "{text}");
    }
    ran
}

const ARRAYS: &[Case] = &[
    ("ARRAY[0..2] OF INT = [3(-1)]", "high := [10, N, 30]; @ := high;", "[-1, 10, 2]"),
    ("ARRAY[0..3] OF DINT = [4(9)]", "two := [1, 2]; @ := two;", "[1, 2, 9, 9]"),
    ("ARRAY[5..6] OF INT = [8, 9]", "@ := high;", "[8, 9]"),
    ("ARRAY[0..3] OF INT = TABLE", ";", "[0, 1, 2, 2]"),
    ("ARRAY[2..4] OF INT = [3(9)]", "@ := TABLE;", "[2, 2, 9]"),
    ("ARRAY[0..1, 2..3] OF DINT", "grid := [1, N, 3, 4]; @ := grid;", "[[0, 0], [2, 0]]"),
    (
        "ARRAY[0..2] OF STRING = ['x']",
        "names := ['a', 'longer']; @ := names;",
        "['x', 'a', 'longer']",
    ),
    ("INT", "high := [1, N, 3]; @ := Digits(high);", "712"),
    ("BOOL", "low := [1, 2, 3]; @ := low = high;", "TRUE"),
    ("ARRAY[1..3] OF INT", "@ := SEL(N = 2, low, high);", "[1, 2, 3]"),
    ("ARRAY[0..1, 0..1] OF INT = [1, 2, 3, 4]", ";", "[[1, 2], [3, 4]]"),
    ("ARRAY[0..3, 0..1] OF INT = [1, 5(2), 3]", ";", "[[1, 2], [2, 2], [2, 2], [3, 0]]"),
    ("ARRAY[0..1, 0..0, 0..1] OF INT = [2(5, 6)]", ";", "[[[5, 6]], [[5, 6]]]"),
    ("ARRAY[0..1, 0..2] OF INT", "@ := [low, [N]];", "[[1, 2, 3], [2, 0, 0]]"),
    ("ARRAY[0..2] OF INT", "@ := TO_BIG_ENDIAN(low);", "[256, 512, 768]"),
    (
        "Frame",
        "f := (id := 16#0102, on := TRUE, data := [N], tag := \"$4100\"); @ := FROM_BIG_ENDIAN(f);",
        "(id:=16#201, on:=TRUE, data:=[512, 0], tag:=\"A\")",
    ),
];

const IN_OUTS: &[Case] = &[
    ("INT = 5", "Bump(v := @);", "15"),
    ("ARRAY[0..1] OF INT", "x := 5; Watch(v := x); @ := [seen, x];", "[6, 106]"),
    ("INT", "x := 5; Relay(v := x); @ := x;", "1106"),
    ("INT = 5", "Both(a := @, b := @);", "7"),
    ("INT", "i := 5; Both(i, i); Twice(i, i); @ := i;", "15"),
    ("ARRAY[1..2] OF INT = [3, 3]", "Twice(@[N], @[2]); Twice(@[N - 1], @[N]);", "[6, 8]"),
    ("INT", "f.data[1] := 4; Twice(f.data[N - 1], f.data[1]); @ := f.data[1];", "9"),
    ("INT", "row := [1, 1]; @ := Total(row[N]);", "6"),
    ("STRING", "text := 'a'; Sign(text); @ := text;", "'a-a-'"),
    ("STRING", "Tail(@, @);", "'abcd'"),
    ("INT", "Count(x); @ := seen;", "9"),
    ("INT", "x := 1; Bump(v := x, by := Next()); @ := x;", "4"),
];

const STRINGS: &[Case] = &[
    ("STRING", "FOR i := 1 TO 3 DO @[i] := 'z'; END_FOR;", "'zzz'"),
    ("WSTRING = \"a\"", "@[N + 1] := \"c\";", "\"a$0000c\""),
    ("STRING", "s := 'pump-7'; @ := DELETE(s, N, 5);", "'pump'"),
    ("STRING", "@ := INSERT(INSERT(s, '>', N - 2), '<', 7);", "'>pump-7<'"),
    ("INT", "@ := FIND(s, '') + FIND('', '') + FIND('', s);", "2"),
    ("STRING", "@ := CONCAT(TOUPPER(s), TOLOWER('AÄb'), CONCAT(s[1]));", "'PUMP-7aÄbp'"),
    ("INT", "@ := FIND(\"ab\", \"b\") + LEN(LEFT(\"abc\", N));", "4"),
    ("CHAR", "@ := CHAR#16#41;", "'A'"),
    ("WCHAR", "@ := WCHAR#8364;", "\"€\""),
];

const DIALECT: &[Case] = &[
    ("INT", "i := 2; CASE N OF 1: @ := 1; i: @ := 2; 2: @ := 3; END_CASE;", "2"),
    ("INT", "CASE LEN(s) OF 0..i: @ := 1; i + 1..N * 3: @ := 2; ELSE @ := 3; END_CASE;", "2"),
    ("DINT", "@ := i := j := N * 2; @ := @ + i + j;", "12"),
    ("ARRAY[0..2] OF INT", "x := 0; @[0] := @[Next()] := 4; @[2] := x;", "[4, 4, 1]"),
    ("UINT", "u := 200; @ := u * 256 + 7;", "51207"),
    ("DINT", "@ := u * 256;", "51200"),
    ("INT", "@ := u - 300;", "-100"),
    ("INT", "@ := u * -2;", "-400"),
    ("UDINT", "@ := USINT_TO_UINT(u) * 100000;", "20000000"),
    (
        "LDT",
        "@ := CONCAT_LDATE_LTOD(CONCAT_LDATE(2020, 1, N), LTOD#03:04:05);",
        "LDT#2020-01-02-03:04:05",
    ),
    ("BOOL", "@ := TIME() <= NOW_MONOTONIC();", "TRUE"),
];

#[test]
fn values_are_those_of_4diac() {
    for target in EXACT {
        let ran = compute(&[ARRAYS, IN_OUTS, STRINGS, DIALECT].concat(), target);
        assert_eq!(ran.faults(""), 0, "{}", ran.err);
    }
}

#[test]
fn an_edit_out_of_range_changes_nothing_and_is_a_fault() {
    let cases = [
        ("STRING", "s := 'pump-7'; @ := DELETE(s, N, FIND(s, 'x'));", "'pump-7'"),
        ("STRING", "@ := REPLACE(s, 'X', N, 0);", "'pump-7'"),
        ("STRING", "@ := DELETE(s, N + 4, 2);", "'pump-7'"),
        ("STRING", "@ := REPLACE(s, 'X', 9, N);", "'pump-7'"),
        ("STRING", "@ := REPLACE(s, 'X', -N, 1);", "'pump-7'"),
        ("STRING", "@ := INSERT(s, 'X', N + 5);", "'pump-7'"),
        ("STRING", "short := 'ab'; short[N + 3] := 'x'; short[N - 2] := 'x'; @ := short;", "'ab'"),
        ("INT", "row := [1, 1]; @ := Total(row[N + 1]);", "2"),
    ];
    let ran = compute(&cases, "--virtual");
    assert_eq!((ran.faults("index out of range"), ran.faults("string cut")), (9, 0), "{}", ran.err);
}

#[test]
fn a_connection_copies_an_array_index_to_index() {
    let source = simple("Source", "-> A: ARRAY[1..3] OF INT", "A := [1, 2, 3];");
    let data = "A: ARRAY[0..2] OF DINT = [3(-1)] -> B: ARRAY[0..2] OF DINT";
    let pair = composite(
        "Pair",
        "REQ -> CNF(B)",
        "-> B: ARRAY[0..3] OF DINT",
        "source: Source; sink: Sink",
        "REQ > source.REQ; source.CNF > sink.REQ; sink.CNF > CNF | source.A > sink.A; sink.B > B",
    );
    let folder =
        folder().with_type(&source).with_type(&simple("Sink", data, "B := A;")).with_type(&pair);
    assert_eq!(folder.codes("Pair.fbt"), "W0320");
    folder.script("Pair.fbt --virtual", "fire REQ|expect B [-1, 1, 2, 0]").succeeds();
}

#[test]
fn copies_and_edits_have_a_bound_on_their_time() {
    let data = "-> K: INT; S: STRING; W: WSTRING; A: ARRAY[1..80, 1..5] OF INT; B: ARRAY[0..99, 0..9] OF DINT";
    let text = "K := K + 1; A[K, 2] := K; B := A; B := TO_BIG_ENDIAN(B); Twice(A[K, 1], A[2, K]);
        S[K] := 'x'; S := TOUPPER(REPLACE(S, S, K, 3)); W[K] := \"a\"; W := TO_BIG_ENDIAN(W);";
    let blocks = "start: E_RESTART; clock: E_CYCLE, DT=T#100ms; t: T";
    let folder = project()
        .with_type(&simple("T", data, text))
        .with("Plant.sys", system(blocks, "start.COLD > clock.START; clock.EO > t.REQ"));
    let ran = folder.rtfmc("analyze Plant.sys --target lpc1768").succeeds();
    assert!(ran.out.contains("Every deadline is met"), "{}", ran.out);
}

/// A block as 4diac 1.x saves it.
fn old_block(data: &str, text: &str) -> String {
    let algorithm = format!(r#"<Algorithm Name="REQ"><ST Text="{text}"/></Algorithm>"#);
    block("T", "REQ -> CNF(I B W R)", data, &format!("<SimpleFB>{algorithm}</SimpleFB>"))
}

#[test]
fn text_of_4diac_1_converts_numbers_with_a_warning() {
    let data = "-> I: INT; B: BOOL; W: WORD; R: REAL";
    let text = "VAR_TEMP n: UINT := 6; l: LREAL := 2.75; END_VAR
        I := n; B := n; R := l; I := I + l; W := I; W := W + I; I := I + 16#FFFF; n := -1; B := B AND n = 65535;";
    let folder = folder().with_type(&old_block(data, text));
    let codes = folder.codes("T.fbt");
    assert!(codes.split(' ').all(|code| code == "W0320"), "{codes}");
    let script = "fire REQ|expect I 7|expect B TRUE|expect R 2.75|expect W 16";
    folder.script("T.fbt --virtual", script).succeeds();
    assert_eq!(folder.with_type(&old_block(data, "I := T#1s;")).codes("T.fbt"), "E0301");
}

#[test]
fn slips_are_reported() {
    let data = "-> I: INT; U: USINT; C: CHAR; A: ARRAY[0..1] OF INT; M: ARRAY[0..1, 0..1] OF INT";
    for (codes, text) in [
        ("W0320", "A := TABLE;"),
        ("W0320", "I := U * 256;"),
        ("E0301", "U := I; "),
        ("E0301", "A := M;"),
        ("E0301", "M := [1, [2, 3]];"),
        ("E0302", "M := [5(1)];"),
        ("E0302", "C := CHAR#256;"),
        ("E0302", "CASE I OF I: ; 3..2: ; END_CASE;"),
        ("E0304", "I := I + 1 := 2;"),
        ("E0301", "I := TO_BIG_ENDIAN(1);"),
    ] {
        assert_eq!(project().with_type(&simple("T", data, text)).codes("T.fbt"), codes, "{text}");
    }
}
