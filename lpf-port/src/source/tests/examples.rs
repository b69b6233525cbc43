use std::path::Path;

use super::{read, try_read};
use crate::source::{Form, LineKind, MAX_FILE_BYTES, ReadOptions, SourceFile, Span};

fn logical(name: &str, text: impl AsRef<[u8]>) -> String {
    read(name, text).logical_text().to_owned()
}

/// The line and message of the error.
fn refusal(name: &str, text: impl AsRef<[u8]>) -> (usize, String) {
    let error = try_read(name, text).unwrap_err();
    (
        error.excerpt.map_or(0, |excerpt| excerpt.line),
        error.message,
    )
}

fn kinds(file: &SourceFile) -> Vec<LineKind> {
    file.lines().iter().map(|line| line.kind).collect()
}

#[test]
fn encodings_and_line_ends_give_the_same_text() {
    let text = "x = 'é'\ny = 2\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{FEFF}{text}");
    let variants: [Vec<u8>; 10] = [
        marked.clone().into(),
        b"x = '\xE9'\ny = 2".to_vec(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        "x = 'é'\r\ny = 2\n".into(),
        "x = 'é'\ry = 2\r".into(),
        "x = 'é'\r\n\x0C\r\ny = 2\r\n\x1A".into(),
        "\x0Cx = 'é'\ny = 2\x1A".into(),
    ];
    for bytes in variants {
        assert_eq!(logical("a.f90", &bytes), text, "{bytes:?}");
    }
}

#[test]
fn fixed_form_margins() {
    let file = read(
        "a.f",
        "C one\n* two\n  ! three\n 1 0 0X = 1 ! four\n\nc five\n     !+ 2\n20\tY = 3\n\t1+4\n\tZ=5;W=6\n",
    );
    assert_eq!(file.logical_text(), "X = 1 + 2\nY = 3+4\nZ=5\nW=6\n");
    let labels: Vec<_> = file.lines().iter().map(|line| line.label).collect();
    assert_eq!(labels, [Some(10), Some(20), None, None]);
}

#[test]
fn continued_literals_are_padded_to_the_limit() {
    let padding = " ".repeat(72 - "      X = 'A".len());
    assert_eq!(
        logical("a.f", "      X = 'A\n     $B'\n"),
        format!("X = 'A{padding}B'\n")
    );
    assert_eq!(
        logical("a.f", "      CALL F(4HA\n     $)\n"),
        "CALL F(4HA   )\n"
    );
    assert_eq!(
        logical("a.f", "    1 FORMAT('A'\n     $'B')\n"),
        "FORMAT('A' 'B')\n"
    );
}

#[test]
fn hollerith_hides_marks_and_lengths_are_no_counts() {
    for statement in [
        "FORMAT(1X3H'!;,2H!!1H')",
        "DATA A/2*1H!/",
        "CALL F(1H',1H;)",
        "IF (I.EQ.1H!) STOP",
    ] {
        assert_eq!(
            logical("a.f", format!("      {statement} ! c\n")),
            format!("{statement}\n")
        );
    }
    for statement in ["REAL*8 H", "CHARACTER*4 HI", "DO 10 H = 1, 2", "X = A1H"] {
        assert_eq!(
            logical("a.f", format!("      {statement}! c\n")),
            format!("{statement}\n")
        );
    }
}

#[test]
fn free_form_continuation() {
    assert_eq!(
        logical("a.f90", "x = sq& ! c\n\n! d\n  &rt(y)\n"),
        "x = sqrt(y)\n"
    );
    assert_eq!(logical("a.f90", "call&\nf\n"), "call f\n");
    assert_eq!(
        logical("a.f90", "s = 'a & ! ;&\n  & b'\n"),
        "s = 'a & ! ; b'\n"
    );
    let file = read("a.f90", "10 a = 1;; 20 b = 2;\n");
    assert_eq!(
        (file.logical_text(), file.lines()[1].label),
        ("a = 1\nb = 2\n", Some(20))
    );
}

#[test]
fn sentinels() {
    use LineKind::{Conditional, Directive};
    let file = read(
        "a.f",
        "c$omp do\nc$omp& private(i)\n!$    n = 1\n!$   & + 2\nD     k = 3\nc$$$ prose\nC$ Abstract\n",
    );
    assert_eq!(file.logical_text(), "omp do private(i)\nn = 1 + 2\nk = 3\n");
    assert_eq!(kinds(&file), [Directive, Conditional, Conditional]);
    let file = read(
        "a.f90",
        " !$ACC loop &\n !$acc& gang\n !$ n = &\n !$ & 2\n!$Id\n",
    );
    assert_eq!(file.logical_text(), "ACC loop  gang\nn =  2\n");
    assert_eq!(kinds(&file), [Directive, Conditional]);
}

#[test]
fn preprocessor_lines_follow_the_statement_that_they_interrupt() {
    let fixed = "      call f(a\n#ifdef B\n     #,b\n#endif\n     &)\n#define C \\\n 1\n/* c\n */\n      end\n";
    let free = "call f(a&\n#ifdef B\n&,b&\n#endif\n&)\n#define C \\\n 1\n/* c */\nend\n";
    for file in [read("a.f", fixed), read("a.f90", free)] {
        assert_eq!(
            file.logical_text(),
            "call f(a,b)\n#ifdef B\n#endif\n#define C  1\nend\n"
        );
        let interrupted: Vec<_> = file.lines().iter().map(|line| line.interrupted).collect();
        assert_eq!(interrupted, [true, false, false, false, false]);
        assert!(file.is_preprocessed());
        assert_eq!(file.excerpt(file.lines()[1].span).line, 2);
    }
    assert!(!read("a.f", "      x = 1\n#endif\n").lines()[0].interrupted);
    assert!(read("a.f90", "use m, only: a &\n!$ , b &\n, c\n").lines()[0].interrupted);
    assert!(read("a.F90", "end").is_preprocessed() && !read("a.f90", "end").is_preprocessed());
}

#[test]
fn text_beyond_column_72() {
    let line = |code: &str, beyond: &str| format!("      {code:>66}{beyond}\n");
    let numbered = format!(
        "{:72}MAIN0010\n{}",
        "      X = 1",
        line("Y = Z", "MAIN0020")
    );
    assert_eq!(logical("a.f", &numbered).replace(' ', ""), "X=1\nY=Z\n");
    assert_eq!(
        logical("a.f", line("X = 1", "&") + "     &+2\n"),
        "X = 1+2\n"
    );
    assert_eq!(logical("a.f", line("X = 1", " ! note")), "X = 1\n");

    let wide = line("CALL F(A,", " B)") + &line("X = A", " + B");
    let file = read("a.f", &wide);
    assert_eq!(
        (file.logical_text(), file.line_length()),
        ("CALL F(A, B)\nX = A + B\n", 132)
    );

    for doubtful in [
        line("X = A", " + B"),
        line("X = 1.25", "25"),
        wide + &numbered,
    ] {
        let (line, message) = refusal("a.f", doubtful);
        assert!(line == 1 && message.contains("--line-length"), "{message}");
    }
    for (length, expected) in [(72, "X = A\n"), (132, "X = A + B\n")] {
        let options = ReadOptions {
            line_length: Some(length),
            form: None,
        };
        let file = SourceFile::read(Path::new("a.f"), line("X = A", " + B").into(), &options);
        assert_eq!(file.unwrap().logical_text(), expected);
    }
}

#[test]
fn form_comes_from_the_extension_or_else_the_content() {
    assert_eq!(Form::of_path(Path::new("my dir/A.FOR")), Some(Form::Fixed));
    assert_eq!(Form::of_path(Path::new("a.F08")), Some(Form::Free));
    assert_eq!(Form::of_path(Path::new("a.inc")), None);
    for fixed in [
        "C note\n      real x\n",
        "      real x,\n     & y\n",
        "      real x,\n     x y\n",
        "*\n",
    ] {
        assert_eq!(read("a.inc", fixed).form(), Form::Fixed, "{fixed}");
    }
    for free in [
        "real x\n",
        "      real x, &\n       y\n",
        "common /a/ x\n",
        "c = 1\n",
        "     real x\n",
    ] {
        assert_eq!(read("a.inc", free).form(), Form::Free, "{free}");
    }
}

#[test]
fn bad_input_is_refused_at_its_line() {
    let cases: [(&str, &[u8], usize, &str); 10] = [
        ("a.f", b"\x7FELF\x02\x01\x01\0\0", 0, "binary"),
        ("a.f", b"\xFF\xFEx\0y", 0, "UTF-16"),
        ("a.f90", b"x = 1\ny = 'a\n", 2, "closing quote"),
        ("a.f", b"      x = 1\n      call f(99Ha)\n", 2, "Hollerith"),
        ("a.f90", b"x = 1\ny = &\n! end\n", 2, "no continuation line"),
        ("a.f90", b"!$omp do &\nx = 1\n", 1, "no continuation line"),
        ("a.f90", b"x = 1\n  & + 2\n", 2, "no statement to continue"),
        ("a.f", b"C\n     & + 2\n", 2, "no statement to continue"),
        ("a.f", b"program p\n", 1, "--form free"),
        ("a.f", b"   10\n      end\n", 1, "label 10"),
    ];
    for (name, bytes, line, cause) in cases {
        let refusal = refusal(name, bytes);
        assert!(
            refusal.0 == line && refusal.1.contains(cause),
            "{refusal:?}"
        );
    }
    assert!(
        refusal("a.f", vec![b' '; MAX_FILE_BYTES + 1])
            .1
            .contains("64 MiB")
    );
}

#[test]
fn excerpts_show_the_physical_lines() {
    let file = read("a.f90", "x = 1\r\n  s = 'é' // &\r\n  ! c\r\n  t\r\n");
    let start = file.logical_text().find("//").unwrap() as u32;
    let excerpt = file.excerpt(Span::new(start, file.lines()[1].span.end));
    assert_eq!((excerpt.line, excerpt.column), (2, 11));
    assert_eq!(excerpt.text, "  s = 'é' // &\n  ! c\n  t");
    assert_eq!(&excerpt.text[excerpt.range], "// &\n  ! c\n  t");
}

#[test]
fn comments_know_their_lines() {
    let file = read("a.f90", "!a\nx = 1; y = & !b\n!c\n2\n!d\nz = 3\n!e\n");
    let comments: Vec<_> = file
        .comments()
        .map(|c| (c.text, c.line, c.trailing, c.excerpt().line))
        .collect();
    assert_eq!(
        comments,
        [
            ("a", 0, false, 1),
            ("b", 1, true, 2),
            ("c", 1, false, 3),
            ("d", 2, false, 5),
            ("e", 3, false, 7)
        ]
    );
}
