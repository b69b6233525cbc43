!> fp32 against real32, with the generics of ieee_arithmetic and of the runtime in one scope.
program wrapper_intrinsics
  ! allow(use-all)
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_fortran_env, only: int32, int64, real32
  ! allow(use-all)
  use lpf_fp32
  ! allow(use-all)
  use lpf_generic
  use lpf_ieee, only: ieee_class, ieee_value
  implicit none (type, external)
  integer, parameter :: n = 600
  real(real32) :: x(n), y(n), block(20, 30)
  type(fp32) :: a(n), b(n), ported_block(20, 30)
  integer, allocatable :: seed(:)
  integer :: shifts(n), i, words

  call random_seed(size=words)
  seed = [(7919*i, i=1, words)]
  call random_seed(put=seed)
  call random_number(x)
  call random_number(block)
  call random_number(y(1))
  call random_seed(put=seed)
  call random_number(a)
  call random_number(ported_block)
  call random_number(harvest=b(1))
  call compare("random_number", [a, ported_block, b(1)], [x, block, y(1)])

  shifts = [(mod(37*i, 281) - 140, i=1, n)]
  x = scale(x - 0.5, min(shifts, 120))
  y = cshift(x, 8) + tiny(x)
  a = x
  b = y
  call compare("dim", dim(a, b), dim(x, y))
  call compare("mod", mod(a, b), mod(x, y))
  call compare("modulo", modulo(a, b), modulo(x, y))
  call compare("nearest", nearest(a, b), nearest(x, y))
  call compare("scale", scale(a, -shifts), scale(x, -shifts))
  call compare("set_exponent", set_exponent(a, int(shifts, int64)), set_exponent(x, shifts))
  call compare("ieee_next_after", ieee_next_after(a, b), ieee_next_after(x, y))
  call compare("ieee_copy_sign", ieee_copy_sign(a, b), ieee_copy_sign(x, y))
  call compare("ieee_rem", ieee_rem(a, b), ieee_rem(x, y))
  call compare("ieee_logb", ieee_logb(a), ieee_logb(x))
  call compare("ieee_rint", ieee_rint(a), ieee_rint(x))
  call compare("ieee_scalb", ieee_scalb(a, shifts), ieee_scalb(x, shifts))
  call compare("ieee_value", ieee_value(a, ieee_class(a)), ieee_value(x, ieee_class(x)))
  if (any([ieee_is_nan(a), ieee_is_finite(a), ieee_is_negative(a), ieee_is_normal(a), &
           ieee_unordered(a, b)] .neqv. &
          [ieee_is_nan(x), ieee_is_finite(x), ieee_is_negative(x), ieee_is_normal(x), &
           ieee_unordered(x, y)])) error stop "classification"
  if (any([ieee_support_datatype(a), ieee_support_denormal(a), ieee_support_subnormal(a), &
           ieee_support_divide(a), ieee_support_inf(a), ieee_support_nan(a), &
           ieee_support_sqrt(a), ieee_support_standard(a)] .neqv. &
          [ieee_support_datatype(x), ieee_support_denormal(x), ieee_support_subnormal(x), &
           ieee_support_divide(x), ieee_support_inf(x), ieee_support_nan(x), &
           ieee_support_sqrt(x), ieee_support_standard(x)])) error stop "support"
  print "(a)", "ok"

contains

  subroutine compare(what, ported, native)
    character(*), intent(in) :: what
    type(fp32), intent(in) :: ported(:)
    real(real32), intent(in) :: native(:)
    if (any(ported%value /= transfer(native, [0_int32]))) error stop what
  end subroutine compare
end program wrapper_intrinsics
