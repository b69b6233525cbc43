! Writes the results of scalar operations, and of BLAS calls that span several blocks.
program bits
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  implicit none (type, external)
#ifdef DOUBLE
  integer, parameter :: wp = real64
#else
  integer, parameter :: wp = real32
  external :: sgemm, sgemv, srot, ssymm, ssymv, ssyr2k, strmm, strsm
#endif
  integer, parameter :: n = 270, m = 19
  character(len=1), parameter :: triangles(2) = ["U", "L"], transposes(2) = ["N", "T"]
  real(wp), allocatable :: a(:, :), b(:, :), c(:, :)
  real(wp) :: x(n), y(n)
  integer(int64) :: seed = 7
  integer :: unit, i, j

  allocate (a(n, n), b(n, n), c(n, n))
  call fill(a, 0.125_wp)
  call fill(b, 1.0_wp)
  x = b(:, 1)
  y = b(:, 2)
  open (newunit=unit, file="scalars", form="unformatted")
  write (unit) x + y, x - 3, x*y, 0.3_wp/x, abs(x)**y, x**3, sqrt(abs(x)), exp(9*x), atan2(x, y), dim(x, y)
  write (unit) scale(x, -12), modulo(x, 0.3_wp), sum(b, 1), product(b(:3, :), 1), norm2(x), dot_product(x, y)
  write (unit) matmul(a(:m, :), b(:, :m)), matmul(x, a)
  close (unit)

#ifndef DOUBLE
  do i = 1, n
    a(i, i) = 1.5_wp
  end do
  open (newunit=unit, file="blas", form="unformatted")
  do i = 1, 2
    do j = 1, 2
      c = b
      call sgemm(transposes(i), transposes(j), n, m, n, 0.7_wp, a, n, b, n, 1.3_wp, c, n)
      call sgemm(transposes(i), transposes(j), m, n, n, 1.0_wp, a, n, b, n, 0.0_wp, c, n)
      call ssyr2k(triangles(i), transposes(j), n, m, -0.7_wp, a, n, b, n, 0.5_wp, c, n)
      call ssymm("L", triangles(i), m, n, 0.7_wp, a, n, b, n, 1.0_wp, c, n)
      call ssymm("R", triangles(i), n, m, 0.7_wp, a, n, b, n, 1.0_wp, c, n)
      call strmm("L", triangles(i), transposes(j), "N", m, n, 0.7_wp, a, n, c, n)
      call strmm("R", triangles(i), transposes(j), "N", n, m, 0.7_wp, a, n, c, n)
      call strsm("L", triangles(i), transposes(j), "N", n, m, 0.7_wp, a, n, c, n)
      call strsm("R", triangles(i), transposes(j), "N", n, m, 0.7_wp, a, n, c, n)
      call sgemv(transposes(i), n, n, 0.7_wp, a, n, x, 1, 0.5_wp, c(j, 1), n)
      call ssymv(triangles(i), n, 0.7_wp, a, n, x, 1, 0.5_wp, y, 1)
      call srot(n, c, n, y, 1, 0.6_wp, 0.8_wp)
      write (unit) c, y
    end do
  end do
  close (unit)
#endif

contains

  subroutine fill(matrix, bound)
    real(wp), intent(out) :: matrix(n, n)
    real(wp), intent(in) :: bound
    integer :: row, column
    do column = 1, n
      do row = 1, n
        seed = mod(48271*seed, 2147483647_int64)
        matrix(row, column) = bound*(real(mod(seed, 401_int64) - 200, wp)/200)
      end do
    end do
  end subroutine fill
end program bits
