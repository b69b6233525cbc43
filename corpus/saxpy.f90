! y := alpha*x + y for strided vectors. A negative stride walks a vector backwards.
subroutine saxpy(n, alpha, x, incx, y, incy)
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none (type, external)
  integer, intent(in) :: n, incx, incy
  real(real32), intent(in) :: alpha
  real(real32), intent(in) :: x(1 + (n - 1)*abs(incx))
  real(real32), intent(inout) :: y(1 + (n - 1)*abs(incy))
  integer :: k, at_x, at_y

  at_x = merge(size(x), 1, incx < 0)
  at_y = merge(size(y), 1, incy < 0)
  do k = 1, n
    y(at_y) = y(at_y) + alpha*x(at_x)
    at_x = at_x + incx
    at_y = at_y + incy
  end do
end subroutine saxpy
