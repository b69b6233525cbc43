!> Where real32 is not correctly rounded, fp32 follows it all the same.
program wrapper
  use, intrinsic :: iso_fortran_env, only: int64
  use lpf_fp32, only: fp32, operator(**)
  implicit none (type, external)
  real :: x, y
  integer :: i, n

  do i = 1, 5000
    x = 0.001*i - 1
    y = 0.37*mod(i, 41) - 7
    n = mod(i, 61) - 30
    call expect(fp32(abs(x))**fp32(y), abs(x)**y)
    call expect(fp32(x)**n, x**n)
    call expect(fp32(x)**int(n, int64), x**int(n, int64))
    call expect(i**fp32(y), i**y)
  end do
  print "(a)", "ok"

contains

  subroutine expect(wrapped, native)
    type(fp32), intent(in) :: wrapped
    real, intent(in) :: native
    if (wrapped%value /= transfer(native, 0)) error stop "not the native result"
  end subroutine expect
end program wrapper
