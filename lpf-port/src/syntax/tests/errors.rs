use super::{file, parsed, refusal, rows};
use crate::source::Form;
use crate::syntax::limits::{MAX_HEIGHT, MAX_NESTING};
use crate::syntax::parse;

#[test]
fn errors_name_their_cause_and_point_at_it() {
    let table = "x = f(a, [b) ==> unbalanced bracket: this `[` is never closed @ [
        x = (a + b ==> unbalanced parenthesis: this `(` is never closed @ (
        x = a) ==> unbalanced parenthesis: this `)` closes nothing @ )
        frobnicate x ==> unknown statement @ frobnicate x
        callf(x) ==> unknown statement @ callf(x)
        x = a b ==> unexpected `b` @ b
        x = a + * b ==> expected an expression, found `*` @ *
        x = f(a,, b) ==> expected an expression, found `,` @ ,
        x = a + ==> expected an expression, found end of statement @ +
        x = ==> expected an expression, found end of statement @ =
        x = 1, 2 ==> unexpected `,` @ ,
        x = 1:2 ==> expected an expression, found a range @ 1:2
        x = 2(a) ==> expected an operator, found `(` @ (
        x = a < b < c ==> comparisons cannot be chained @ <
        x = a .not. b ==> `.not.` takes no left operand @ .not.
        x = a ? b ==> unexpected character `?` @ ?
        x = b'12' ==> a BOZ constant takes digits of its radix, up to 128 bits @ b'12'
        real :: a, ==> expected a name, found end of statement @ ,
        real :: a b ==> unexpected `b` @ b
        character a*8 b ==> unexpected `b` @ b
        real a(1:2:3:4) /1./ ==> this is not a valid item of a declaration @ a(1:2:3:4) /1./
        x = (1, 2, 3) ==> this is not a valid expression @ (1, 2, 3)
        real, sticky :: a ==> expected an attribute, found `sticky` @ sticky
        data x /1 ==> this list of values has no closing `/` @ /
        do i = 1 ==> expected the loop's last value, found end of statement @ 1
        if (a) real x ==> expected `then` or a single action, found `real` @ real
        else if (a) ==> expected `then`, found end of statement @ )
        format (i5) ==> a FORMAT statement needs a label @ format (i5)
        end loop ==> unexpected `loop` @ loop";
    for (source, expected) in rows(table) {
        let (message, cause) = refusal(Form::Free, source);
        assert_eq!(format!("{message} @ {cause}"), expected, "{source}");
    }
}

#[test]
fn every_bad_line_is_reported() {
    let file = file(Form::Free, "x = (\ny = 1\nz = )").unwrap();
    let lines: Vec<_> = parse(&file)
        .unwrap_err()
        .iter()
        .map(|error| file.line_index(error.span))
        .collect();
    assert_eq!(lines, [0, 2]);
}

#[test]
fn nesting_is_taken_up_to_the_limit_and_refused_beyond() {
    for (open, close) in [("(", ")"), ("f(1+", ")"), ("[", "]")] {
        let nest = |depth| {
            format!(
                "x = {}a{}",
                format!("{open}&\n").repeat(depth),
                format!("&\n{close}").repeat(depth)
            )
        };
        parsed(Form::Free, &nest(MAX_NESTING));
        assert_eq!(
            refusal(Form::Free, &nest(MAX_NESTING + 1)).0,
            "parentheses nest more than 200 deep"
        );
    }
    for link in ["+a", "%a", "(1)"] {
        let chain = format!("x = a{}", format!("&\n{link}").repeat(MAX_HEIGHT + 1));
        assert_eq!(
            refusal(Form::Free, &chain).0,
            "this expression chains more than 10000 operations"
        );
    }
}

#[test]
fn the_preprocessor_is_named_where_it_may_be_the_cause() {
    let (message, _) = refusal(Form::Free, "#define CHECK(x) call f(x)\nCHECK(1)");
    assert_eq!(
        message,
        "unknown statement; if the line uses a macro, expand it first"
    );
    let (message, _) = refusal(Form::Free, "x = &\n#if A\n1 &\n#else\n2 &\n#endif\n+ 3");
    assert!(
        message.starts_with("unexpected `2`; conditional lines interrupt"),
        "{message}"
    );
}
