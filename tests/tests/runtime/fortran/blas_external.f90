! Wide bf16 gemm on small integers, whose sums are exact in any order.
program blas_external
  use, intrinsic :: iso_fortran_env, only: real32
  use lpf_bf16, only: bf16, real
  use lpf_blas_bf16, only: gemm, gemm_fp32
  implicit none (type, external)
  integer, parameter :: shapes(3, 5) = &
    reshape([5, 7, 300, 1, 1, 4, 3, 4, 1, 2050, 2, 3, 2, 2050, 3], [3, 5])
  integer :: s, i, j

  do s = 1, size(shapes, 2)
    do i = 1, 2
      do j = 1, 2
        call check("NT"(i:i), "NT"(j:j), shapes(1, s), shapes(2, s), shapes(3, s))
      end do
    end do
  end do
  print "(a)", "right"

contains

  subroutine check(transa, transb, m, n, k)
    character, intent(in) :: transa, transb
    integer, intent(in) :: m, n, k
    real(real32) :: a(m, k), b(k, n), c(m, n), expected(m, n)
    type(bf16), allocatable :: left(:, :), right(:, :), narrow(:, :)

    call draw(a)
    call draw(b)
    call draw(c)
    expected = 2*matmul(a, b) - c
    left = bf16(a)
    right = bf16(b)
    narrow = bf16(c)
    if (transa == "T") left = bf16(transpose(a))
    if (transb == "T") right = bf16(transpose(b))
    call gemm(transa, transb, m, n, k, bf16(2), left, size(left, 1), right, size(right, 1), &
              bf16(-1), narrow, m)
    if (any(real(narrow) /= real(bf16(expected)))) error stop "gemm is wrong"
    call gemm_fp32(transa, transb, m, n, k, 2.0_real32, left, size(left, 1), right, &
                   size(right, 1), -1.0_real32, c, m)
    if (any(c /= expected)) error stop "gemm_fp32 is wrong"
  end subroutine check

  subroutine draw(x)
    real(real32), intent(out) :: x(:, :)

    call random_number(x)
    x = anint(20*x - 10)
  end subroutine draw
end program blas_external
