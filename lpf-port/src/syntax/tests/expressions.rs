use super::{check, check_all_forms, parsed};
use crate::source::Form;
use crate::syntax::StatementKind;

#[test]
fn operators_bind_as_the_standard_says() {
    check_all_forms(
        "x = a**b**c ==> x = {a**{b**c}}
        x = -a**2 ==> x = {-{a**2}}
        x = -a*b ==> x = {-{a*b}}
        x = -a + b - c ==> x = {{{-a}+b}-c}
        x = a/b/c*d ==> x = {{{a/b}/c}*d}
        x = a//b//c == d ==> x = {{{a//b}//c}.eq.d}
        x = a < -b + c ==> x = {a.lt.{{-b}+c}}
        x = .not. a == b .and. c ==> x = {{.not.{a.eq.b}}.and.c}
        x = a .or. b .and. .not. c .xor. d ==> x = {{a.or.{b.and.{.not.c}}}.neqv.d}
        x = .inv. a**2 .dot. b .or. c ==> x = {{{.inv.a}**2}.dot.{b.or.c}}
        x = a + b[1]%c(2) * d ==> x = {a+{b[1]%c(2)*d}}",
    );
}

#[test]
fn a_sign_after_an_operator_binds_as_in_gfortran() {
    check_all_forms(
        "x = a*-b ==> x = {a*{-b}}
        x = a/-b*c ==> x = {{a/{-b}}*c}
        x = a*-b**c ==> x = {a*{-{b**c}}}
        x = a**-b*c ==> x = {{a**{-b}}*c}
        x = a**-b**c ==> x = {a**{-{b**c}}}
        x = a - -b*c + d ==> x = {{a-{-{b*c}}}+d}",
    );
}

#[test]
fn dots_go_to_the_right_token() {
    check_all_forms(
        "x = 1.eq.2 ==> x = {1.eq.2}
        x = 1..eq..2 ==> x = {1..eq..2}
        x = 1.e0.lt.1.d-3 ==> x = {1.e0.lt.1.d-3}
        x = 1.e.2 ==> x = {1.e.2}
        x = .true..and..false._4 ==> x = {Logical(true).and.Logical(false)}",
    );
}

#[test]
fn literals_keep_their_values() {
    check_all_forms(
        r#"x = [1.5E3_wp, 2_8, .5, 1q0, 3._real32] ==> x = [1.5e3_wp,2_8,.5,1q0,3._real32]
        x = (1., -2.) ==> x = Complex(1.,{-2.})
        x = 'It''s (' // "a""B'" ==> x = {Character("It's (")//Character("a\"B'")}
        x = ucs4_'é' // 1_'' ==> x = {Character("é")//Character("")}
        x = [Z'3f80', b"101", '17'o] ==> x = [Boz(16256),Boz(5),Boz(15)]"#,
    );
}

#[test]
fn hollerith_text_is_not_code() {
    check(
        Form::Fixed,
        "CALL F(4HA,'), X) ==> Call f Hollerith,x
        DATA A, B /2*3H/ (/, C /1H*/ ==> Data a,b/2*Hollerith/,c/Hollerith/
        CALL F(2Hé,X) ==> Call f Hollerith,x
        I = 4HA+ B ==> i = Hollerith
        REAL*4 HX, Y*8 ==> Real*4 :: hx,y*8
        DO 10 H = 1, 2 ==> Loop Do 10 h=1,2",
    );
}

#[test]
fn designators_and_constructors() {
    check_all_forms(
        "a(i)%b%c(1:n, ::2, :, k:)(2:3) = f() ==> a(i)%b%c(1:n,::2,:,k:)(2:3) = f()
        a(:)[1, team=t] = sum(b, dim=1) ==> a(:)[1,team=t] = sum(b,dim=1)
        x = (/ 1/2, (a(i), -b, i = 1, n, 2) /) ==> x = [{1/2},Do(a(i),{-b};i=1,n,2)]
        x = (/ (/ 1 /), [2] /) / 2 ==> x = {[[1],[2]]/2}
        x = [real(kind=wp) :: 1, a(::2)] ==> x = [Real(kind=wp)::1,a(::2)]
        x = [character(len=3) ::] ==> x = [Character(len=3)::]
        x = [realm :: (i, integer :: i = 1, 2)] ==> x = [<realm>::Do(i;i=1,2)]
        x = f(%val(a), %ref(b)) ==> x = f(%val(a),%ref(b))
        x = %loc(a) ==> x = %loc(a)
        p(1:, 0:n) => null() ==> p(1:,0:n) => null()",
    );
}

#[test]
fn no_word_is_reserved() {
    check_all_forms(
        "real = data + type(end) * if ==> real = {data+{type(end)*if}}
        if (i) = format(1) ==> if(i) = format(1)
        if (if) then = else ==> Guarded If if then = else
        do%while = a$b ==> do%while = a$b
        call call(call) ==> Call call call
        integer integer, function(2) ==> Integer :: integer,function(2)",
    );
}

#[test]
fn long_chains_and_lists_parse() {
    for operator in ["+", "**", "//"] {
        let terms = vec!["a"; 5000].join(&format!("{operator}&\n"));
        let (file, statements) = parsed(Form::Free, &format!("x = {terms}"));
        let StatementKind::Assignment { value, .. } = &statements[0].kind else {
            panic!("no assignment")
        };
        assert_eq!(file.text(value.span).matches('a').count(), 5000);
    }
    let values = vec!["-1.5"; 100_000].join(",&\n");
    let (_, statements) = parsed(Form::Free, &format!("data x /{values}/"));
    assert!(
        matches!(&statements[0].kind, StatementKind::Data(sets) if sets[0].values.len() == 100_000)
    );
}
