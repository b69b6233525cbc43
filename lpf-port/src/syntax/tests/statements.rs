use super::{check, check_all_forms, parsed, printed};
use crate::source::Form;
use crate::syntax::StatementKind;

#[test]
fn program_units() {
    check_all_forms(
        "program p ==> Program p
        module subroutines ==> Module subroutines
        submodule (a:b) c ==> Submodule a b c
        block data ==> BlockData
        subroutine s(a, *) bind(c) ==> Subroutine Bind s(a,*)
        pure real(wp) recursive function f(x) result(y) ==> Function Real(wp) Pure,Other f(x) y
        character*(*) function f() ==> Function Character(*) f()
        real*8 function d1(x) ==> Function Real*8 d1(x)
        module elemental subroutine s(x) ==> Subroutine Module,Elemental s(x)
        entry e ==> Entry e()
        module procedure a, b ==> ModuleProcedure a,b
        interface operator(/) ==> Interface Operator(/)
        abstract interface ==> Interface abstract
        end ==> End
        end block data b ==> End BlockData b
        end interface operator(//) ==> End Interface
        end do outer ==> End Do outer
        endif ==> End If",
    );
}

#[test]
fn declarations() {
    check_all_forms(
        "real*4 e1, d2(0:n, *), x*8 ==> Real*4 :: e1,d2(0:n,*),x*8
        double precision x ==> DoublePrecision :: x
        double complex z ==> DoubleComplex :: z
        byte b ==> Integer*1 :: b
        character*8, d ==> Character*8 :: d
        character a*(*), b(2)*(n+1), c*(:) ==> Character :: a**,b(2)*{n+1},c*:
        real x/1./, y(3)/2*0., -1./, z ==> Real :: x/1./,y(3)/2*0.,{-1.}/,z
        real, parameter :: a = 1./3, b(2) = [1., 2.]/4 ==> Real Parameter :: a={1./3},b(2)={[1.,2.]/4}
        real(8), dimension(:, :), intent(in out) :: a ==> Real(8) Dimension(:,:),Intent(InOut) :: a
        type(t(4, n=*)), pointer :: p => null() ==> <t>(4,n=*) Pointer :: p=>null()
        type(real(4)) :: x ==> Real(4) :: x
        class(*), allocatable :: a(..) ==> Class<*> Allocatable :: a(AssumedRank)
        real :: a(2)[0:1, *], b[*] = 1 ==> Real :: a(2),b=1
        dimension a(3), b(n) ==> Dimension a(3),b(n)
        parameter (a = 1, b = f(2, 3)) ==> Parameter a=1,b=f(2,3)
        save /c/, x ==> Save x
        intent(out) x ==> Intent(Out) x
        pointer (p, a(10)), (q, b) ==> CrayPointer p->a(10),q->b
        public :: a, operator(==), assignment(=), read(formatted) ==> Access public a,Operator(.eq.),Assignment,Transfer",
    );
}

#[test]
fn derived_types() {
    check_all_forms(
        "type point ==> DerivedType point
        type, abstract, extends(a), public :: b(k) ==> DerivedType Other,Public b a
        procedure(realf), pass(x), deferred :: f ==> ProcedureDeclaration <realf> Pass(x),Other f
        procedure(real(4)), pointer :: f => g ==> ProcedureDeclaration Real(4) Pointer f=>g
        procedure a ==> ProcedureDeclaration a
        generic, public :: operator(.x.) => a, b ==> Generic Operator(.x.) a,b
        final :: f ==> Other specification f
        enum, bind(c) ==> Enum
        enumerator :: a = 1, b ==> Enumerator a=1,b",
    );
}

#[test]
fn other_specifications() {
    check_all_forms(
        "use, intrinsic :: m, only: a => b, operator(/=) ==> Use m only a=>b,Operator(/=)
        use m, only => b ==> Use m only=>b
        use m, only: ==> Use m only
        import, only: a ==> Import a
        implicit none (type, external) ==> Implicit
        implicit none (external) ==> Other specification
        implicit real (a-h, x), real(8) (y), character*2 (z) ==> Implicit Real a-h,x-x,Real(8) y-y,Character*2 z-z
        common // y ==> Common //y
        common a, b(2) /d/ p, /e/ q // r ==> Common //a,b(2),/d/p,/e/q,//r
        namelist /n/ a, b ==> Namelist /n/a,b
        equivalence (a, b(1)), (c, d) ==> Equivalence (a,b(1))(c,d)
        data (a(i), i = 1, 2) /n*-1./ z /(1., 2.)/ ==> Data Do(a(i);i=1,2)/n*{-1.}/,z/Complex(1.,2.)/
        include 'My File.h' ==> Include My File.h",
    );
}

#[test]
fn actions() {
    check_all_forms(
        "call f(x, *10, k=1) ==> Call f x,AlternateReturn,k=1
        call a(1)%b ==> Call a(1)%b
        call a%b(1) ==> Call a%b 1
        print 10, x ==> Write fmt=10 x
        print *, (a(i), i = 1, n) ==> Write fmt=* Do(a(i);i=1,n)
        write (*, *), x ==> Write *,* x
        read (5, fmt=*, end=9) x, y ==> Read 5,fmt=*,end=9 x,y
        read (a)//b, x ==> Read fmt={(a)//b} x
        inquire (iolength=n) x ==> File iolength=n x
        end file 5 ==> File 5
        rewind (u, err=1) ==> File u,err=1
        allocate (real :: a(0:n)[*], stat=s) ==> Allocate Real a(0:n)[*],stat=s
        deallocate (a, stat=s) ==> Other a,s
        go to 10 ==> Other
        goto (1, 2), i + 1 ==> Other {i+1}
        go to k, (1, 2) ==> Other k
        assign 10 to k ==> Other k
        pause 1 ==> Other 1
        error stop 2, quiet=q ==> Other 2,q
        sync images (*) ==> Other *
        exit outer ==> Other",
    );
}

#[test]
fn constructs() {
    check_all_forms(
        "outer: if (a) then ==> Open If a
        else if (a) then outer ==> Branch If a
        else iffy ==> Branch If
        if (x) 1, 2, 3 ==> ArithmeticIf x
        if (a) if (x) 1, 2, 3 ==> Guarded If a ArithmeticIf x
        if (a) where (m) x = 0 ==> Guarded If a Guarded Where m x = 0
        elsewhere (m) ==> Branch Where m
        do ==> Loop Do
        do 10, e1 = 1, n, 2 ==> Loop Do 10 e1=1,n,2
        do 10 while (a) ==> Loop Do 10 a
        do while = 1, 2 ==> Loop Do while=1,2
        do concurrent (integer :: i = 1:n:2, m(i)) local(x) ==> Loop Do i=1,n,2 m(i)
        forall (i = 1:n, j = 1:m) a(i, j) = 0 ==> Loop Forall i=1,n,j=1,m a(i,j) = 0
        select case (i) ==> Open Select i
        case (:1, 3, 5:6) ==> Branch Select :1,3,5:6
        case default ==> Branch Select
        select type (p => x%y) ==> Associate Select p=x%y
        type is (real(4)) ==> TypeGuard Real(4)
        class is (t) ==> TypeGuard <t>
        rank (*) ==> RankGuard *
        associate (a => b + 1, c => d) ==> Associate Associate a={b+1},c=d
        b: block ==> Open Block
        change team (t, a[*] => b) ==> Open Team t,a[*],b",
    );
}

#[test]
fn fixed_form_needs_the_whole_statement() {
    check(
        Form::Fixed,
        "DO 10 I = 1.5 ==> do10i = 1.5
        DO 10 I = F(1, 5) ==> do10i = f(1,5)
        CALL F(X) = 1 ==> callf(x) = 1
        CALL F(&10) ==> Call f AlternateReturn
        REAL FUNCTION F(10) ==> Real :: functionf(10)
        PARAMETER A = 1, B = 2 ==> Parameter a=1,b=2
        20 ELSE ==> 20 Branch If",
    );
}

#[test]
fn fixed_form_needs_to_know_where_a_procedure_can_start() {
    let (array, function) = ("Real :: functionf(n)", "Function Real f(n)");
    for (before, expected) in [
        ("SUBROUTINE S(N)", array),
        ("SUBROUTINE S\nEND", function),
        ("SUBROUTINE S\nINTERFACE", function),
        ("SUBROUTINE S\nINTERFACE\nEND INTERFACE", array),
        ("MODULE M\nCONTAINS", function),
        ("#if A\nFUNCTION F(N)\n#else", function),
    ] {
        assert_eq!(
            printed(Form::Fixed, &format!("{before}\nREAL FUNCTION F(N)")),
            expected,
            "{before}"
        );
    }
    assert_eq!(
        printed(Form::Fixed, "MODULE M\nINTERFACE G\nMODULE PROCEDURE A"),
        "ModuleProcedure a"
    );
}

#[test]
fn formats_are_not_tokenised() {
    let table = "10 format (1x, 3H)'(, 'a)', 1pe9.2/) ==> 10 Format (1x, 3H)'(, 'a)', 1pe9.2/)
        10 format(i) = f(x) ==> format(i) = f(x)";
    check(Form::Free, table);
    check(Form::Fixed, table);
}

#[test]
fn spans_cover_what_rules_edit() {
    let (file, statements) = parsed(
        Form::Fixed,
        "R E A L * 4  A ( N ) * 8 / 1 . / , B\n5 IF (X) CALLF ( Y )",
    );
    let StatementKind::Declaration {
        type_spec,
        entities,
        ..
    } = &statements[0].kind
    else {
        panic!("no declaration")
    };
    assert_eq!(file.text(type_spec.span), "R E A L * 4");
    assert_eq!(file.text(entities[0].span), "A ( N ) * 8 / 1 . /");
    let StatementKind::Guarded { action, .. } = &statements[1].kind else {
        panic!("no logical IF")
    };
    assert_eq!(file.text(statements[1].span), "IF (X) CALLF ( Y )");
    assert_eq!(file.text(action.span), "CALLF ( Y )");
    assert_eq!((statements[1].label, action.label), (Some(5), None));
}
