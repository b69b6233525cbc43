//! The compilers judge that re-wrapped code means what it meant.

use std::path::Path;

use lpf_port::edit::{Edit, Layout, Side, apply};
use lpf_port::source::{ReadOptions, SourceFile, Span};
use lpf_tests::{Build, flang, gfortran};

const FIXED: &str =
    "      PROGRAM P                                                         MAIN0010
      K = 7; PRINT *, K, K + K                                          MAIN0020
      PRINT '(I2,A,I2)', K, 'a string that is padded! ;
C a comment within the string
     $and goes on to fill the whole of its second line, up to column 72,
     $ then it''s over', K
\tPRINT 10, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K ! tab form
   10 FORMAT(4H!;&), 16I2)
!$    PRINT *, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K
      END
";

const FREE: &str = "program p
  K = 7; print *, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K ! note
  print '(i2,a,i2)', K, 'a string &
  ! a comment within the string
     & that goes on', K
  !$ print *, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K, K
end
";

/// Wraps each use of `K` in a macro that keeps its value, and prints a long string at the end.
fn edited(name: &str, text: &str, long: &str) -> Vec<u8> {
    let file = SourceFile::read(Path::new(name), text.into(), &ReadOptions::default()).unwrap();
    let uses = file
        .logical_text()
        .match_indices(" K")
        .map(|(at, _)| at as u32 + 1);
    let mut edits: Vec<_> = uses
        .map(|at| Edit::Wrap {
            span: Span::new(at, at + 1),
            before: "DT(".into(),
            after: ")".into(),
        })
        .collect();
    edits.extend(
        file.lines()
            .iter()
            .map(|line| Edit::Quote { line: line.span }),
    );
    let line = file.lines().last().unwrap().span;
    let text = format!("print '(a)', '{}'", long.replace('\'', "''"));
    edits.push(Edit::Insert {
        line,
        side: Side::Before,
        indent_like: line,
        text,
    });
    apply(
        &file,
        &edits,
        &Layout {
            macro_growth: Some(("DT", 8)),
        },
    )
    .unwrap()
}

#[test]
fn rewrapped_programs_print_the_same() {
    let long = "it's long & has  blanks! ".repeat(12);
    for (compiler, flags) in [(gfortran(), &["-fopenmp"][..]), (flang(), &[])] {
        for (name, text) in [("p.F", FIXED), ("p.F90", FREE)] {
            let original = Build::native(compiler)
                .source(name, text)
                .flags(flags)
                .run();
            for expansion in ["-DDT=IABS", "-DDT=0+0+IABS"] {
                let mut build = Build::native(compiler);
                let printed = build
                    .source(name, edited(name, text, &long))
                    .flags(flags)
                    .flags([expansion])
                    .run();
                assert_eq!(printed, format!("{original}{long}\n"), "{name} {expansion}");
            }
        }
    }
}
