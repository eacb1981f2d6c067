//! Each feature of the language, by example.

use crate::support::xml::{
    algorithm, constants, function, simple, simple_with, structure, variables,
};
use crate::support::{EXACT, Folder, folder};

fn project() -> Folder {
    folder()
        .with_type(&structure("Point", "x: INT = 1; type: STRING[4] = 'p'"))
        .with("Colour.dtp", r#"<DataType Name="Colour"><EnumeratedType><EnumeratedValue Name="Red"/><EnumeratedValue Name="self"/></EnumeratedType></DataType>"#)
        .with("Pair.dtp", r#"<DataType Name="Pair"><ArrayType BaseType="INT" InitialValues="[3,4]"><Subrange LowerLimit="1" UpperLimit="2"/></ArrayType></DataType>"#)
        .with_type(&constants("Globals", "SIZE: INT = 3; TABLE: ARRAY[1..SIZE] OF INT = [10, 2(20)]"))
        .with_type(&function("Sum", ": DINT VAR_INPUT a: ARRAY[*] OF INT; END_VAR VAR_TEMP i: DINT; END_VAR FOR i := LOWER_BOUND(a, 1) TO UPPER_BOUND(a, 1) DO Sum := Sum + a[i]; END_FOR;"))
        .with_type(&function("Step", "VAR_INPUT by: INT := 5; END_VAR VAR_IN_OUT v: INT; END_VAR VAR_OUTPUT was: INT; END_VAR was := v; v := v + by; RETURN; v := 0;"))
}

/// Each case is a type, statements that set `O`, and how `O` then prints. `N` is 2 at run time.
fn compute(cases: &[(&str, &str, &str)], faults: usize) {
    let outputs: String =
        cases.iter().enumerate().map(|(n, (ty, ..))| format!("O{n}: {ty};")).collect();
    let locals = "VAR_TEMP i: INT; k: SINT; p: Point; a: ARRAY[-1..1, 2..3] OF INT; s: STRING[5]; w: WORD; fn: INT; END_VAR\n";
    let body: String = cases
        .iter()
        .enumerate()
        .map(|(n, (_, text, _))| text.replace('@', &format!("O{n}")) + "\n")
        .collect();
    let extra = format!(
        "<InternalVars>{}</InternalVars><InternalConstVars>{}</InternalConstVars>{}",
        variables("calls: INT; REQ: INT; counter: E_CTU; edge: FB_R_TRIG"),
        variables("TWO: INT = 2"),
        algorithm(
            "Next",
            "METHOD Next: INT VAR_INPUT by: INT; END_VAR calls := calls + by; Next := calls; END_METHOD"
        )
    );
    let folder = project().with_type(&simple_with(
        "T",
        &format!("N: INT = 2 -> {outputs}"),
        &format!("ALGORITHM REQ {locals}{body}END_ALGORITHM"),
        &extra,
    ));
    let script: String = (0..cases.len()).map(|n| format!("|print O{n}")).collect();
    for target in EXACT {
        let ran =
            folder.script(&format!("T.fbt {target}"), &format!("fire REQ{script}")).succeeds();
        assert!(!ran.err.contains("warning"), "{}", ran.err);
        assert_eq!((ran.out.lines().count(), ran.faults("")), (cases.len(), faults), "{}", ran.err);
        for (line, (_, text, expected)) in ran.out.lines().zip(cases) {
            assert_eq!(line.split_once(" = ").unwrap().1, *expected, "{text}");
        }
    }
}

#[test]
fn statements() {
    compute(
        &[
            ("INT", "IF N < 2 THEN @ := 1; ELSIF N = 2 THEN @ := 2; ELSE @ := 3; END_IF;", "2"),
            ("INT", "CASE N OF -5..0, 7: @ := 1; TWO: @ := 2; ELSE @ := 3; END_CASE;", "2"),
            (
                "INT",
                "FOR i := 10 TO 1 BY -N DO IF i = 6 THEN CONTINUE; END_IF; @ := @ + i; END_FOR;",
                "24",
            ),
            ("INT", "FOR k := 120 TO 127 DO @ := @ + 1; END_FOR;", "8"),
            ("INT", "WHILE TRUE DO @ := @ + N; IF @ > 6 THEN EXIT; END_IF; END_WHILE;", "8"),
            ("INT", "REPEAT @ := @ + 1; CONTINUE; UNTIL @ >= N END_REPEAT;", "2"),
            ("INT", "CASE N = 2 OF ELSE @ := 5; END_CASE;", "5"),
            (
                "BOOL",
                "@ := (TRUE OR N = 0) AND (FALSE OR N = 2) AND NOT (N = 2 AND FALSE);",
                "TRUE",
            ),
            ("INT", "Fn := 4; req := FN; (* a comment *) @ := Req; // another", "4"),
            ("INT", "@ := 1; RETURN; @ := 2;", "1"),
        ],
        0,
    );
}

#[test]
fn data() {
    compute(
        &[
            ("INT", "a[-1, 3] := 7; a[N - 1][N] := 5; @ := a[1 - N, 3] * a[1, 2];", "35"),
            ("Point", "p.X := N; @ := p;", "(x:=2, type:='p')"),
            ("Point", "@ := (type := 'q');", "(x:=1, type:='q')"),
            ("Pair", "@[2] := @[2] + N;", "[3, 6]"),
            ("ARRAY[0..3] OF DINT", "@ := [N, 2(7)];", "[2, 7, 7, 0]"),
            ("Colour", "CASE @ OF Colour#Red: @ := self; END_CASE;", "Colour#self"),
            ("INT", "@ := TABLE[N] + SIZE;", "23"),
            ("WORD", "@.%X3 := TRUE; @.0 := 1; @.%B1 := 16#A0; @.%B1.%X(N) := TRUE;", "16#A409"),
            ("BOOL", "w := 16#0400; @ := w.%B1.2;", "TRUE"),
            ("LREAL", "k := -3; @ := k + N * 1.5;", "0.0"),
            ("INT", "@ := N ** 10 + -2 * 3 MOD 4;", "1022"),
            ("BOOL", "@ := NOT FALSE AND N > 1 XOR TRUE OR p = Point#(x := 2);", "TRUE"),
        ],
        0,
    );
}

#[test]
fn calls() {
    compute(
        &[
            ("DINT", "@ := Sum(TABLE) + Sum([1, N]);", "53"),
            ("INT", "i := 1; Step(v := i, was => @); Step(N, i); @ := @ * 100 + i;", "108"),
            ("INT", "@ := THIS.Next(Next(by := N)) + calls;", "8"),
            ("Pair", "calls := 0; Step(v := @[Next(1)]);", "[8, 4]"),
            ("Pair", "i := 1; Step(by := 1, v := i, was => @[i]);", "[1, 4]"),
            (
                "UINT",
                "counter.CU(PV := 2); counter.CU(CV => @); IF counter.Q THEN @ := @ + 10; END_IF;",
                "12",
            ),
            ("BOOL", "edge(CLK := TRUE, NOT Q => @);", "FALSE"),
            (
                "INT",
                "@ := LIMIT(MX := 5, IN := MAX(N, 9, 1), MN := 0) + MUX(N, 0, 0, 10) + SEL(GT(3, N, 1), 0, 100);",
                "115",
            ),
            ("REAL", "@ := SQRT(N * 8) + ABS(-0.5) + EXPT(REAL#2, N) + LN(REAL#1);", "8.5"),
        ],
        0,
    );
}

#[test]
fn strings_times_and_conversions() {
    compute(
        &[
            (
                "STRING",
                "s := 'abc'; s[N] := 'X'; @ := CONCAT(s, '$'$n$41', LEFT(s, 1), RIGHT(s, N));",
                "'aXc$'$NAaXc'",
            ),
            (
                "STRING",
                "@ := REPLACE(INSERT(DELETE('hello', N, 2), '--', 1), '+', 1, FIND('xxl', 'l'));",
                "'h-+lo'",
            ),
            ("WSTRING", "@ := CONCAT(\"ü\", STRING_TO_WSTRING(INT_TO_STRING(N)));", "\"ü2\""),
            ("BOOL", "@ := s < 'b' AND LEN(s) = 3 AND s[1] = 'a';", "TRUE"),
            ("TIME", "@ := T#1h30m / N + T#1.5ms * 2.0 - LTIME_TO_TIME(LT#1s);", "T#44m59s3ms"),
            ("TOD", "@ := TOD#23:59:59 + T#1s * N;", "TOD#00:00:01"),
            (
                "DT",
                "@ := CONCAT_DATE_TOD(CONCAT_DATE(2024, N, 29), DT_TO_TOD(DT#1999-01-01-06:07:08.5));",
                "DT#2024-02-29-06:07:08.500",
            ),
            (
                "INT",
                "SPLIT_DATE(D#2024-10-16, DAY => @); @ := @ * 10 + DAY_OF_WEEK(D#2024-10-16);",
                "163",
            ),
            (
                "ARRAY[0..3] OF INT",
                "@ := [REAL_TO_INT(N + 0.5), REAL_TO_INT(N + 1.5), TRUNC(-0.9 - N), STRING_TO_INT('16#1F')];",
                "[2, 4, -2, 31]",
            ),
            ("DWORD", "@ := REAL_TO_DWORD(INT_TO_REAL(N));", "16#40000000"),
            ("WORD", "@ := UINT_TO_BCD_WORD(WORD_BCD_TO_UINT(16#0999) + 1);", "16#1000"),
            ("DINT", "@ := TIME_IN_MS_TO_DINT(T#2s) + BOOL_TO_DINT(INT_TO_BOOL(N));", "2001"),
        ],
        0,
    );
}

#[test]
fn faults_are_counted_and_the_model_goes_on() {
    compute(
        &[
            ("INT", "@ := 7 / (N - 2) + 7 MOD (N - 2);", "0"),
            ("INT", "a[N, 2] := 1; @ := TABLE[N + 2];", "0"),
            ("STRING", "s := 'abcd'; s := CONCAT(s, s); @ := s;", "'abcda'"),
            ("INT", "@ := STRING_TO_INT(s);", "0"),
            ("INT", "FOR i := 1 TO 5 BY N - 2 DO @ := 1; END_FOR;", "0"),
        ],
        7,
    );
}

#[test]
fn errors() {
    for (codes, text) in [
        ("E0002", "I := ;"),
        ("E0102 E0102", "I := nothing; nowhere(1);"),
        ("E0301", "I := R;"),
        ("E0301", "I := 1.5;"),
        ("E0301", "IF I THEN END_IF;"),
        ("E0301", "B := 'a' + 'b';"),
        ("E0302", "I := 40000;"),
        ("E0302", "I := TABLE[4];"),
        ("E0302", "FOR I := 1 TO 2 BY 0 DO END_FOR;"),
        ("E0303", "VAR_TEMP t: INT := I; END_VAR"),
        ("E0304", "SIZE := 1;"),
        ("E0305", "EXIT;"),
        ("E0104", "I := LIMIT(1, 2);"),
        ("E0104", "Step(by := 1);"),
        ("E0105", "THIS.REQ();"),
    ] {
        assert_eq!(
            project().with_type(&simple("T", " -> I: INT; R: REAL; B: BOOL", text)).codes("T.fbt"),
            codes,
            "{text}"
        );
    }
}

#[test]
fn a_function_takes_any_number_of_inputs() {
    let inputs = |count: usize| vec!["N"; count].join(", ");
    let sum = format!("@ := ADD({});", inputs(100));
    let in_order = format!("@ := ADD(Next(1), {}, Next(1) * 1000);", inputs(70));
    let greatest = format!("@ := MAX({}, N + 1, {});", inputs(40), inputs(40));
    compute(&[("INT", &sum, "200"), ("INT", &in_order, "2141"), ("INT", &greatest, "3")], 0);

    let text = format!("N := ADD({});", inputs(30_000));
    assert_eq!(project().with_type(&simple("T", " -> N: INT", &text)).codes("T.fbt"), "");
}
