!> fp32 follows real32, even where that is not correctly rounded.
program wrapper
  use, intrinsic :: iso_fortran_env, only: int32, int64, real32
  ! allow(use-all)
  use lpf_fp32
  implicit none (type, external)
  real(real32) :: x, y
  integer :: i, n

  do i = 1, 5000
    x = 0.001*i - 1
    y = 0.37*mod(i, 41) - 7
    n = mod(i, 61) - 30
    call expect(fp32(abs(x))**fp32(y), abs(x)**y)
    call expect(fp32(x)**n, x**n)
    call expect(fp32(x)**int(n, int64), x**int(n, int64))
    call expect(i**fp32(y), i**y)
    call expect((fp32(x)/3 + y)*fp32(y) - n, (x/3 + y)*y - n)
    call expect(fp32(i*1000000000000007_int64), real(i*1000000000000007_int64, real32))
    call expect(sqrt(abs(fp32(y))), sqrt(abs(y)))
    call expect(exp(fp32(y))*atan2(fp32(x), fp32(y)), exp(y)*atan2(x, y))
    if (fp32(x) >= nearest(x, 1.0) .or. fp32(x) /= x) error stop "not the native order"
  end do
  print "(a)", "ok"

contains

  subroutine expect(wrapped, native)
    type(fp32), intent(in) :: wrapped
    real(real32), intent(in) :: native
    if (wrapped%value /= transfer(native, 0_int32)) error stop "not the native result"
  end subroutine expect
end program wrapper
