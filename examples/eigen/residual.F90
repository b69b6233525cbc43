! Hands a matrix of type DT to C++, and checks in real64 the factors that come back.
program residual
  use, intrinsic :: iso_c_binding, only: c_int
  use, intrinsic :: iso_fortran_env, only: real64
  use lpf_generic, only: DT, dble, epsilon
  implicit none (type, external)

  interface
    subroutine factorise(n, a, rows, columns) bind(c, name="factorise_"//DT_NAME)
      import :: c_int, DT
      implicit none (type, external)
      integer(c_int), value :: n
      type(DT), intent(inout) :: a(n, n)
      integer(c_int), intent(out) :: rows(n), columns(n)
    end subroutine factorise
  end interface

  integer, parameter :: n = 8
  type(DT) :: a(n, n)
  real(real64) :: original(n, n), lower(n, n), upper(n, n), error
  integer(c_int) :: rows(n), columns(n)
  integer :: i, j

  a = DT(reshape([(sin(real(i*i, real64)), i = 1, n*n)], [n, n]))
  original = dble(a)
  call factorise(n, a, rows, columns)

  upper = dble(a)
  lower = 0
  do j = 1, n
    lower(j, j) = 1
    lower(j + 1:, j) = upper(j + 1:, j)
    upper(j + 1:, j) = 0
  end do
  error = norm2(original(rows, columns) - matmul(lower, upper))/norm2(original)
  print "(a, ': residual', es9.2)", DT_NAME, error
  if (.not. error <= dble(epsilon(a))) error stop "the residual exceeds epsilon"
end program residual
