!> The ways in which a generic port writes constants, and the model numbers of its format.
program constants
  use lpf_generic, only: DT, lpf_of5, operator(==), operator(/=), operator(+), dble, max, &
    huge, tiny, epsilon, radix, digits, minexponent, maxexponent, precision, range
  implicit none (type, external)
  type(DT), parameter :: one = DT(value=dot_product(lpf_of5%DT, [15360, 16256, 56, 60, 1065353216]))
  type(DT) :: minus_two(2), matrix(2, 2), least = DT(value=1)
  data minus_two /2*DT(value=dot_product(lpf_of5%DT, [-16384, -16384, -64, -64, -1073741824]))/
  ! Extending an intrinsic must leave it usable in constant expressions.
  integer, parameter :: row = dot_product(lpf_of5%DT, [1, 2, 3, 4, max(5, radix(1.0))])
  integer, parameter :: p(5) = [11, 8, 4, 3, 24], low(5) = [-13, -125, -5, -13, -125]
  integer, parameter :: high(5) = [16, 128, 9, 16, 128]
  integer, parameter :: decimals(5) = [3, 2, 0, 0, 6], decades(5) = [4, 37, 1, 4, 37]
  real, parameter :: largest(5) = [65504.0, 255*2.0**120, 448.0, 57344.0, huge(1.0)]

  if (one /= 1 .or. any(minus_two /= -2)) error stop "PARAMETER or DATA"
  if (dble(least) /= scale(dble(1), low(row) - p(row))) error stop "initialiser"
  if (radix(one) /= 2 .or. digits(matrix) /= p(row)) error stop "digits"
  if (minexponent(one) /= low(row) .or. maxexponent(one) /= high(row)) error stop "exponents"
  if (precision(one) /= decimals(row) .or. range(one) /= decades(row)) error stop "decimal model"
  if (huge(x=matrix) /= largest(row)) error stop "huge"
  if (tiny(minus_two) /= scale(1.0, low(row) - 1)) error stop "tiny"
  if (epsilon(one + one) /= scale(1.0, 1 - p(row))) error stop "epsilon"
  print "(a)", "ok"
end program constants
