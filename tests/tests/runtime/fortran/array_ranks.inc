! Holds the intrinsics on the section `x(PART)` against the native ones on `w(PART)`.
! gfortran 12 gets some locations wrong with both `mask` and `back`, hence the uses of `merge`.
call same("sum", [sum(x(PART))], [sum(w(PART))])
call same("masked sum", [sum(x(PART), m(PART))], [sum(w(PART), m(PART))])
call same("product", [product(x(PART), mask=m(PART))], [product(w(PART), mask=m(PART))])
call same("maxval", [maxval(x(PART)), minval(x(PART))], [maxval(w(PART)), minval(w(PART))])
call same("norm2", [norm2(x(PART))], [norm2(w(PART))])
call equal("maxloc", maxloc(x(PART)), maxloc(w(PART)))
call equal("minloc", minloc(x(PART), m(PART), back=.true.), &
    minloc(merge(w(PART), 9.0, m(PART)), back=.true.))
call equal("findloc", findloc(x(PART), DT(2), m(PART)), findloc(w(PART), 2.0, m(PART)))
do d = 1, rank(w(PART))
  call equal("shape", shape(sum(x(PART), d)), shape(sum(w(PART), d)))
  call same("sum, dim", [sum(x(PART), d, m(PART))], [sum(w(PART), d, m(PART))])
  call same("product, dim", [product(dim=d, array=x(PART))], [product(w(PART), d)])
  call same("maxval, dim", [maxval(x(PART), d, m(PART))], [maxval(w(PART), d, m(PART))])
  call same("minval, dim", [minval(x(PART), d, .true.)], [minval(w(PART), d)])
  call same("norm2, dim", [norm2(x=x(PART), dim=d)], [norm2(w(PART), d)])
  call equal("maxloc, dim", [maxloc(x(PART), d, back=.true.)], [maxloc(w(PART), d, back=.true.)])
  call equal("minloc, dim", [minloc(x(PART), d, m(PART))], [minloc(w(PART), d, m(PART))])
  call equal("findloc, dim", [findloc(x(PART), DT(1), d, m(PART), back=.true.)], &
      [findloc(merge(w(PART), 0.0, m(PART)), 1.0, d, back=.true.)])
end do
