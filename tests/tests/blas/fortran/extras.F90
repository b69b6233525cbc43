! The routines that the reference BLAS lacks, on numbers whose results are exact.
program extras
  use, intrinsic :: iso_fortran_env, only: int64, real32
  use checks, only: check
  use lpf_blas_generic, only: axpby, copy, gemm_fp32, lacpy, laset, lpf_set_accumulate, nrm2_fp32, &
      scale_diag, scale_diag_right
  use lpf_generic, only: DT, assignment(=), operator(==), operator(/), huge, tiny, real
  implicit none (type, external)

  type(DT) :: a(2, 3), b(2, 3), rows(2), columns(3)
  real(real32) :: wide(2, 3)
  integer :: info
  integer(int64) :: long_info

  a = 7
  call laset("U", 2, 3, DT(1), DT(2), a, 2)
  call check(all([a] == [2, 7, 1, 2, 1, 1]), "laset U")
  call laset("l", 2, 3, DT(3), DT(4), a, 2)
  call check(all([a] == [4, 3, 1, 4, 1, 1]), "laset L")
  call laset("Full", 2, 3, DT(0), DT(5), b, 2)
  call laset("Full", -1, 3, DT(9), DT(9), b, 2)
  call check(all([b] == [5, 0, 0, 5, 0, 0]), "laset")
  call lacpy("L", 2, 3, a, 2, b, 2)
  call check(all([b] == [4, 3, 0, 4, 0, 0]), "lacpy L")
  wide = 8
  call lacpy("U", 2, 3, a, 2, wide, 2)
  call check(all([wide] == [4, 8, 1, 4, 1, 1]), "lacpy to real32")
  wide = wide/3
  call lacpy("A", 2, 3, wide, 2, b, 2)
  call check(all(b == DT(wide)), "lacpy from real32")
  call copy(3, wide(2, :), 1, columns, -1)
  call check(all(columns == DT(wide(2, 3:1:-1))), "copy from real32")
  call copy(3, a, 2, wide(2, :), 1)
  call check(all(wide(2, :) == [4, 1, 1]), "copy to real32")

  rows = [1, 2]
  call axpby(2, DT(2), a, 1, DT(-3), rows, -1)
  call check(all(rows == [3, 2]), "axpby")
  rows = [3000, 4000]
  call check(nrm2_fp32(2, rows, 1) == 5000, "nrm2_fp32")

  a = reshape([2, 1, -8, 2, 0, -4], [2, 3])
  call scale_diag(2, 3, a, 2, rows, columns, info)
  call check(info == 0 .and. all(8*real(rows) == [1, 2]) .and. all(columns == [4, 1, 1]), "factors")
  call check(all(2*real([a]) == [2, 2, -2, 1, 0, -2]), "scale_diag")
  a = reshape([2, -8, 0, 0, 0, 0], [2, 3])
  a(1, 3) = tiny(a)/64
  call scale_diag_right(2_int64, 3_int64, a, 2_int64, columns, long_info)
  call check(long_info == 0 .and. all(columns == [DT(1)/8, DT(1), huge(a)]), "factors of columns")
  call check(all(4*real([a(:, :2)]) == [1, -4, 0, 0]), "scale_diag_right")

  call mixed_product()
  call lpf_set_accumulate("wide")
  call mixed_product()
  print "(a)", "ok"

contains

  ! The sums are integers that only real32 holds.
  subroutine mixed_product()
    integer, parameter :: m = 37, n = 19, k = 300
    integer :: left(k, m), right(k, n), i
    real(real32) :: c(m + 1, n)
    left = reshape([(mod(i*i, 23), i = 1, k*m)], shape(left))
    right = reshape([(mod(i*i, 29), i = 1, k*n)], shape(right))
    c = 1
    call gemm_fp32("T", "N", m, n, k, 2.0_real32, DT(left), k, DT(right), k, &
        4097.0_real32, c, m + 1)
    call check(all(c(:m, :) == 2*matmul(transpose(left), right) + 4097), "gemm_fp32")
    call check(all(c(m + 1, :) == 1), "gemm_fp32 between columns")
  end subroutine mixed_product
end program extras
