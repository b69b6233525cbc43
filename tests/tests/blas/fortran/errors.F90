! What only the runtime refuses, the names that it reports, and the names of single formats.
program errors
  use, intrinsic :: iso_fortran_env, only: int64, real32
  use checks, only: check, check_report, remember
  use lpf_blas_bf16, only: axpy, bf16_dot, bf16_gemv, copy_b2s, copy_s2b, gemm, gemv, &
      lacpy, lacpy_b2s, lacpy_s2b, rotmg, scale_diag, spr
  use lpf_blas_fp16, only: gemv
  use lpf_blas_fp8_e4m3, only: gemv
  use lpf_generic, only: bf16, fp16, fp8_e4m3, assignment(=), operator(==), operator(/), isinf
  use lpf_xerbla, only: xerbla_set_function_f77
  implicit none (type, external)

  integer(int64), parameter :: vast = huge(1_int64), two = 2
  type(bf16) :: a(3, 3), x(3), y(3), one, param(5)
  type(fp16) :: half(1)
  type(fp8_e4m3) :: byte(1)
  real(real32) :: wide(3)
  integer :: info

  call xerbla_set_function_f77(remember)
  one = 1
  a = 1
  x = 1
  y = 5
  call gemv("N", -1, 1, fp16(1), fp16(1), 1, fp16(1), 1, fp16(1), half, 1)
  call check_report("HGEMV ", 2, "the name in fp16")
  call gemv("N", 1, 1, fp8_e4m3(1), fp8_e4m3(1), 1, fp8_e4m3(1), 0, fp8_e4m3(1), byte, 1)
  call check_report("FP8_E4M3_GEMV", 8, "the name in fp8")
  call gemv("N", 3, 3, one, a, 4, x, 1, one, y, 1)
  call check_report("BGEMV ", 5, "a matrix that is too small")
  call gemv("N", 3, 3, one, a, 3, a(1, :), -2, one, y, 1)
  call check_report("BGEMV ", 7, "a row that is too short")
  call gemv("N", 3, 3, one, a, 3, x, 1, one, y(:2), 1)
  call check_report("BGEMV ", 10, "a result that is too short")
  call gemv("N", 3, 3, one, a, 4, x, 1, one, y, 0)
  call check_report("BGEMV ", 11, "the reference's checks come first")
  call gemv("N", 0, 3, one, a(:0, :), 1, x(:0), 1, one, y(:0), 1)
  call check_report("", 0, "an empty call")
  call axpy(1, one, x(:0), 1, y, 1)
  call check_report("BAXPY ", 3, "an empty array")
  call axpy(two, one, x(1), vast, y(1), two)
  call check_report("BAXPY ", 3, "a stride that overflows")
  call spr("U", vast, one, x(1), two, y(1))
  call check_report("BSPR  ", 4, "a size that overflows")
  call gemm("N", "N", two, two, two, one, a, two, a, two, one, y(1), vast)
  call check_report("BGEMM ", 12, "a leading dimension that overflows")
  call lacpy("A", 2, 2, a, 3, y, 1)
  call check_report("BLACPY", 7, "lacpy")
  call scale_diag(3, 1, y, 3, x(:2), a, info)
  call check_report("BSCALE_DIAG", 5, "scale_diag")
  call check(info == -5 .and. all(y == 5) .and. all(x == 1) .and. all(a == 1), "nothing written")

  call through_externals(bf16_gemv, bf16_dot)
  call copy_b2s(3, y, 1, wide, 1)
  call copy_s2b(3, wide + 1, 1, x, 1)
  call lacpy_b2s("A", 3, 1, x, 3, wide, 3)
  call lacpy_s2b("A", 3, 1, wide + 1, 3, y, 3)
  call check(all(y == 10), "the aliases")
  x = [one/0, one, one]
  call rotmg(x(1), x(2), x(3), one, param)
  call check(isinf(x(1)), "rotmg with an infinite weight")
  print "(a)", "ok"

contains

  subroutine through_externals(multiply, inner)
    ! allow(external-procedure)
    external :: multiply
    ! allow(external-procedure)
    type(bf16), external :: inner
    call multiply("Transpose", 3, 3, one, a, 3, x, 1, one, y, 1)
    call check(inner(3, x, 1, y, 1) == 24, "specifics as actual arguments")
  end subroutine through_externals
end program errors
