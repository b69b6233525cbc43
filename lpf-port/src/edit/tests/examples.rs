use crate::edit::{Edit, Layout, Side, apply};
use crate::source::tests::read;
use crate::source::{SourceFile, Span};

/// From the first `from` to the end of the next `to`.
fn between(file: &SourceFile, from: &str, to: &str) -> Span {
    let start = file.logical_text().find(from).unwrap();
    let end = start + file.logical_text()[start..].find(to).unwrap() + to.len();
    Span::new(start as u32, end as u32)
}

fn find(file: &SourceFile, text: &str) -> Span {
    between(file, text, text)
}

fn replace(file: &SourceFile, old: &str, new: &str) -> Edit {
    Edit::Replace {
        span: find(file, old),
        text: new.into(),
    }
}

fn wrap(span: Span, name: &str) -> Edit {
    Edit::Wrap {
        span,
        before: format!("{name}("),
        after: ")".into(),
    }
}

fn insert(file: &SourceFile, side: Side, beside: &str, text: &str) -> Edit {
    let line = find(file, beside);
    Edit::Insert {
        line,
        side,
        indent_like: line,
        text: text.into(),
    }
}

fn edited(file: &SourceFile, edits: &[Edit]) -> String {
    let layout = Layout {
        macro_growth: Some(("DT", 8)),
    };
    String::from_utf8(apply(file, edits, &layout).unwrap()).unwrap()
}

fn replaced(name: &str, text: &str, old: &str, new: &str) -> String {
    let file = read(name, text);
    edited(&file, &[replace(&file, old, new)])
}

fn refusal(file: &SourceFile, edits: &[Edit]) -> String {
    apply(file, edits, &Layout::default()).unwrap_err().message
}

#[test]
fn encoding_and_line_ends_stay() {
    let file = read("a.f90", b"! \xE9 \nreal x ! \xFC\r\nend");
    let edits = [
        replace(&file, "real", "type(bf16)"),
        insert(&file, Side::After, "end", "y"),
    ];
    let expected = b"! \xE9 \ntype(bf16) x ! \xFC\r\nend\r\ny";
    assert_eq!(apply(&file, &edits, &Layout::default()).unwrap(), expected);

    let utf16 =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_be_bytes).collect() };
    let file = read("a.f90", utf16("\u{FEFF}x = 1\r\n"));
    let bytes = apply(&file, &[replace(&file, "1", "2")], &Layout::default());
    assert_eq!(bytes.unwrap(), utf16("\u{FEFF}x = 2\r\n"));
}

#[test]
fn wraps_nest_around_replacements() {
    let file = read("a.f90", "y = a+b\n");
    let (a, sum) = (find(&file, "a"), find(&file, "a+b"));
    let edits = [
        wrap(sum, "f"),
        wrap(a, "g"),
        replace(&file, "a", "c"),
        wrap(sum, "h"),
        wrap(find(&file, "b"), "k"),
    ];
    assert_eq!(edited(&file, &edits), "y = h(f(g(c)+k(b)))\n");
}

#[test]
fn impossible_edits_are_refused() {
    let file = read("a.f90", "10 y = a+b+c\nz = 1\n");
    let (left, right) = (find(&file, "a+b"), find(&file, "b+c"));
    for edits in [
        [replace(&file, "a+b", "x"), replace(&file, "b+c", "x")],
        [replace(&file, "a+b", "x"), wrap(right, "f")],
        [wrap(left, "f"), wrap(right, "f")],
    ] {
        assert!(refusal(&file, &edits).contains("overlap"));
    }
    assert!(refusal(&file, &[Edit::Remove { line: left }]).contains("label 10"));
    assert!(refusal(&file, &[replace(&file, "c\nz", "")]).contains("one logical line"));
    assert!(refusal(&file, &[replace(&file, "a", "!")]).contains("would not read as"));

    let file = read("a.F90", "x = a &\n#if B\n + b &\n#endif\n + c\n");
    let across = Edit::Replace {
        span: between(&file, "a", "b"),
        text: "d".into(),
    };
    assert!(refusal(&file, &[across]).contains("not every build"));
    assert_eq!(
        edited(&file, &[replace(&file, "b", "d")]),
        "x = a &\n#if B\n + d &\n#endif\n + c\n"
    );
}

#[test]
fn lines_break_at_the_lowest_nesting_with_the_mark_of_the_file() {
    let text = "      X = 1\n     $  + 2\n      RESULT = ALPHA*FIRST( I, J ) + 2.0*SECOND( I, J, K, L, M ) ! sum\n";
    assert_eq!(
        replaced("a.f", text, "2.0", "fp8_e4m3(2.0e0)"),
        "      X = 1\n     $  + 2\n      RESULT = ALPHA*FIRST( I, J )\n     $   + fp8_e4m3(2.0e0)*SECOND( I, J, K, L, M ) ! sum\n"
    );
    let (a, b) = ("a".repeat(60), "b".repeat(55));
    assert_eq!(
        replaced(
            "a.f90",
            &format!("  call f({a}, g(1, {b}))\n"),
            "1",
            "bf16(1.0)"
        ),
        format!("  call f({a}, &\n      g(bf16(1.0), {b}))\n")
    );
}

#[test]
fn sentinels_reach_continuation_lines() {
    let (a, b) = ("a".repeat(50), "b".repeat(50));
    let long = format!("{a}, {b}");
    assert_eq!(
        replaced("a.f", "c$    call f(z)\n", "z", &long),
        format!("c$    call f({a},\nc$   &   {b})\n")
    );
    assert_eq!(
        replaced("a.f", "!$omp shared(z)\n", "z", &long),
        format!("!$omp shared({a},\n!$omp&   {b})\n")
    );
    let longer = format!("{a}{a}, {b}");
    assert_eq!(
        replaced("a.f90", " !$ call f(z)\n", "z", &longer),
        format!(" !$ call f({a}{a}, &\n !$ & {b})\n")
    );
    assert_eq!(
        replaced("a.f90", " !$omp shared(z)\n", "z", &longer),
        format!(" !$omp shared({a}{a}, &\n !$omp& {b})\n")
    );
}

#[test]
fn card_numbers_and_intersection_marks_keep_their_columns() {
    let card = |code: &str| format!("{code:72}MAIN0010\n");
    assert_eq!(
        replaced("a.f", &card("      X = LONG ! c"), "LONG", "Y"),
        card("      X = Y ! c")
    );
    let (a, b) = ("A".repeat(40), "B".repeat(40));
    assert_eq!(
        replaced("a.f", &card("      X = Y"), "Y", &format!("{a} + {b}")),
        card(&format!("      X = {a}")) + &format!("     &   + {b}\n")
    );
    let continued = |code: &str| format!("{code:72}&\n");
    let text = continued("      X = Y") + "     & + Z\n";
    assert_eq!(
        replaced("a.f", &text, "Y", &format!("{a} + {b}")),
        continued(&format!("      X = {a}"))
            + &continued(&format!("     & + {b}"))
            + "     & + Z\n"
    );
    assert_eq!(replaced("a.f", &text, "+ Z", ""), "      X = Y\n");
}

#[test]
fn a_continued_string_keeps_its_column_and_stays_apart_from_the_macro() {
    let text = "      CALL F(LONG, 'AB\n     $CD')\n";
    assert_eq!(
        replaced("a.f", text, "LONG", "X"),
        "      CALL F(X,    'AB\n     $CD')\n"
    );
    assert_eq!(
        replaced("a.f", text, "LONG", "DT(X)"),
        "      CALL F(DT(X),\n     $             'AB\n     $CD')\n"
    );
    assert_eq!(
        replaced("a.f", "      X =\n     1Y\n", "Y", "DT(Y)"),
        "      X =\n     1 DT(Y)\n"
    );
}

#[test]
fn emptied_lines_go_and_their_comments_stay() {
    let file = read(
        "a.f90",
        "intrinsic abs, & ! one\n  max, & ! two\n  min ! three\n",
    );
    let delete = |from, to| Edit::Replace {
        span: between(&file, from, to),
        text: String::new(),
    };
    assert_eq!(
        edited(&file, &[delete("max", ",")]),
        "intrinsic abs, & ! one\n         ! two\n  min ! three\n"
    );
    assert_eq!(
        edited(&file, &[delete(",", "min")]),
        "intrinsic abs ! one\n         ! two\n      ! three\n"
    );
    let file = read("a.f", "   10 IF (A)\n     $   X = 1\n");
    assert_eq!(
        edited(&file, &[replace(&file, "IF (A)", "")]),
        "   10 X = 1\n"
    );
}

#[test]
fn shared_lines_are_split_only_when_they_must_be() {
    let file = read("a.f90", "  a = 1;  20 b = 2; c = 3; ! note\n");
    assert_eq!(
        edited(&file, &[replace(&file, "2", "two")]),
        "  a = 1;  20 b = two; c = 3; ! note\n"
    );
    assert_eq!(
        edited(&file, &[insert(&file, Side::Before, "a", "d = 4")]),
        "  d = 4\n  a = 1;  20 b = 2; c = 3; ! note\n"
    );
    let edits = [
        Edit::Remove {
            line: find(&file, "a"),
        },
        insert(&file, Side::After, "b", "d = 4"),
    ];
    assert_eq!(
        edited(&file, &edits),
        "  20 b = 2\n  d = 4\n  c = 3; ! note\n"
    );
}

#[test]
fn inserted_statements_take_neither_label_nor_sentinel() {
    let file = read("a.f", "   10   X = 1\n!$    Y = 2\n");
    let edits = [
        insert(&file, Side::Before, "X", "A = 1"),
        insert(&file, Side::Before, "X", "B = 1"),
        insert(&file, Side::After, "Y", "C = 1"),
    ];
    assert_eq!(
        edited(&file, &edits),
        "        A = 1\n        B = 1\n   10   X = 1\n!$    Y = 2\n      C = 1\n"
    );
}

#[test]
fn quotes_stand_directly_above_their_statement() {
    let quote = |file: &SourceFile| {
        let line = find(file, "1.0");
        edited(
            file,
            &[
                Edit::Quote { line },
                insert(file, Side::Before, "1.0", "real x"),
                replace(file, "1.0", "one"),
            ],
        )
    };
    assert_eq!(
        quote(&read("a.f", "      data x ! c\n     $  /1.0/\n")),
        "      real x\n!lpf was: data x ! c\n!lpf was: $  /1.0/\n      data x ! c\n     $  /one/\n"
    );
    assert_eq!(
        quote(&read("a.f90", "  data x & ! c\n    /1.0/\n")),
        "  real x\n  !lpf was: data x & ! c\n  !lpf was:   /1.0/\n  data x & ! c\n    /one/\n"
    );
}

#[test]
fn a_line_end_in_an_edit_starts_a_statement() {
    let file = read("a.f90", "  10 real a, b, &\n    c ! why\nend\n");
    let edits = [
        replace(&file, ", ", "\ninteger "),
        wrap(find(&file, "c"), "f"),
    ];
    assert_eq!(
        edited(&file, &edits),
        "  10 real a\n      ! why\n     integer b, f(c)\nend\n"
    );
}
