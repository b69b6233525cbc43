! Stands in for OpenBLAS's routine, which Debian's build lacks, and tells of each call.
! allow(C092)
subroutine cblas_sbgemm(layout, transa, transb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) &
  bind(c)
  use, intrinsic :: iso_c_binding, only: c_float, c_int, c_int16_t
  implicit none (type, external)
  integer(c_int), value :: layout, transa, transb, m, n, k, lda, ldb, ldc
  real(c_float), value :: alpha, beta
  integer(c_int16_t), intent(in) :: a(lda, k + m), b(ldb, k + n)
  real(c_float), intent(inout) :: c(ldc, n)
  integer(c_int), parameter :: column_major = 102, as_stored = 111
  integer :: i, j

  if (layout /= column_major .or. ldc < m) error stop "illegal C"
  if (lda < merge(m, k, transa == as_stored)) error stop "illegal lda"
  if (ldb < merge(k, n, transb == as_stored)) error stop "illegal ldb"
  do j = 1, n
    do i = 1, m
      c(i, j) = beta*c(i, j) + alpha*dot_product(line(a, i, transa == as_stored), &
                                                 line(b, j, transb /= as_stored))
    end do
  end do
  print "(a)", "cblas_sbgemm"

contains

  function line(x, index, is_row)
    integer(c_int16_t), intent(in) :: x(:, :)
    integer, intent(in) :: index
    logical, intent(in) :: is_row
    real(c_float) :: line(k)

    if (is_row) then
      line = transfer(65536*int(x(index, :k)), line)
    else
      line = transfer(65536*int(x(:k, index)), line)
    end if
  end function line
end subroutine cblas_sbgemm
